"""From a linkage to the outline of a one-piece part. Lengths are in mm."""

from ._errors import GeometryError
from ._flexures import Circular, Elliptical, Leaf, Notch
from ._widen import widen

__all__ = ["Circular", "Elliptical", "GeometryError", "Leaf", "Notch", "widen"]
