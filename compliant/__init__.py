"""From a linkage to the outline of a one-piece part. Lengths are in mm."""

from ._design import Bar, Hole
from ._errors import GeometryError
from ._flexures import Circular, Elliptical, Leaf, Notch
from ._widen import widen

__all__ = ["Bar", "Circular", "Elliptical", "GeometryError", "Hole", "Leaf", "Notch", "widen"]
