"""The `sweep` study: one design analysed at each of several values of its parameters."""

from .keys import SweepStudy

STUDY = SweepStudy
