"""Position, velocity and acceleration of any planar linkage with one degree of freedom."""

from ._drivers import Slide, Travel, Turn
from ._motion import Motion, MotionError, Stop
from ._simulate import simulate

__all__ = ["Motion", "MotionError", "Slide", "Stop", "Travel", "Turn", "simulate"]
