"""How a part answers a small disturbance at points of its path: stiffness, vibration and buckling."""

from ._buckling import buckling_load
from ._modes import Modes, modes
from ._tangent import Stiffness, stiffness

__all__ = ["Modes", "Stiffness", "buckling_load", "modes", "stiffness"]
