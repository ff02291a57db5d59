"""Pseudo-rigid-body models: rigid links and springs that stand for flexible members. Units are mm, N, MPa, rad."""

from ._beams import Beam
from ._compare import compare_curves
from ._curve import PrbmCurve
from ._pivots import Pivot
from ._spring_linkage import Spring, SpringLinkage
from ._struts import Coil, Strut
from ._validity import ValidityWarning

__all__ = [
    "Beam",
    "Coil",
    "Pivot",
    "PrbmCurve",
    "Spring",
    "SpringLinkage",
    "Strut",
    "ValidityWarning",
    "compare_curves",
]
