"""Chains of rigid links that change from one shape to another. Lengths are in mm and angles in radians."""

from ._chain import Chain, Segment
from ._fit import ShapeError
from ._mechanise import Mechanism, mechanise
from ._profiles import Profiles
from ._room import Room
from ._search import fit_chain

__all__ = ["Chain", "Mechanism", "Profiles", "Room", "Segment", "ShapeError", "fit_chain", "mechanise"]
