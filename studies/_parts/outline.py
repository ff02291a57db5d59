"""A part drawn as a polygon."""

from __future__ import annotations

from fem import Outline

from .._errors import blame
from .._part import Part, Shape
from .._schema import Keys
from .._units import Point


class OutlineKeys(Keys):
    """Corners, in either sense."""

    exterior: list[Point]
    """The corners of the outer edge."""
    holes: list[list[Point]] = []
    """The corners of each hole."""


class OutlinePart(Part):
    """A polygon."""

    key = "outline"
    outline: OutlineKeys

    def shape(self) -> Shape:
        with blame("part", "outline"):
            outline = Outline.from_corners(self.outline.exterior, self.outline.holes)
            outline.check()
        return Shape(outline)


PART = OutlinePart
