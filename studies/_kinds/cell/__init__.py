"""The `cell` study: a linkage, and if wanted a bistable part, for a unit cell that changes shape."""

from .keys import CellStudy

STUDY = CellStudy
