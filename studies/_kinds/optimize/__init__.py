"""The `optimize` study."""

from .keys import OptimizeStudy

STUDY = OptimizeStudy
