"""Chains of rigid links that change from one shape to another. Lengths are in mm and angles in radians."""

from ._chain import Chain, Segment
from ._fit import ShapeError
from ._profiles import Profiles
from ._search import fit_chain

__all__ = ["Chain", "Profiles", "Segment", "ShapeError", "fit_chain"]
