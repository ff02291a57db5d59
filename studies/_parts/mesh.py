"""A part meshed elsewhere."""

from __future__ import annotations

from fem import read_mesh

from .._errors import blame
from .._part import Part, Shape
from .._schema import File


class MeshPart(Part):
    """The user's own mesh."""

    key = "mesh"
    mesh: File
    """Triangles of three or six nodes, in mm, in any format that meshio reads."""

    def shape(self) -> Shape:
        with blame("part", "mesh"):
            return Shape(read_mesh(self.mesh))


PART = MeshPart
