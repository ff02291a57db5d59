"""What is analysed: a mesh, its material, its supports and its drive. Units are mm, N and MPa."""

from __future__ import annotations

import math
from dataclasses import KW_ONLY, dataclass
from typing import Literal

from ._edges import Point
from ._errors import ModelError
from ._mesh import Mesh

Plane = Literal["plane-stress", "plane-strain"]


@dataclass(frozen=True)
class Material:
    """An isotropic St Venant-Kirchhoff solid: linear in the strain, at any rotation."""

    E: float
    nu: float

    def __post_init__(self) -> None:
        if not (0 < self.E < math.inf and -1 < self.nu < 0.5):
            raise ModelError("a material needs E above 0, and nu between -1 and 0.5")

    def _lame(self, plane: Plane) -> tuple[float, float]:
        """The in-plane constants of S = lambda tr(E) I + 2 mu E."""
        mu = self.E / (2 * (1 + self.nu))
        return 2 * mu * self.nu / (1 - (self.nu if plane == "plane-stress" else 2 * self.nu)), mu


@dataclass(frozen=True, kw_only=True)
class Support:
    """Holds the nodes of a mesh `group`, or those in a `box` (xmin, ymin, xmax, ymax), along `fix`."""

    group: str | None = None
    box: tuple[float, float, float, float] | None = None
    fix: tuple[Literal["x", "y"], ...] = ("x", "y")

    def __post_init__(self) -> None:
        if (self.group is None) == (self.box is None):
            raise ModelError("a support needs either a group or a box")


@dataclass(frozen=True)
class Drive:
    """Pushes the material point `at` along `direction`, up to a `force` or a `stroke`.

    The point is free to turn and to move sideways. The reported rotation is that of the mesh group `body`,
    or without one that of the material round the point.
    """

    at: Point
    direction: Point
    _: KW_ONLY
    force: float | None = None
    stroke: float | None = None
    body: str | None = None

    def __post_init__(self) -> None:
        if (self.force is None) == (self.stroke is None):
            raise ModelError("the drive needs either a force or a stroke")
        if not 0 < abs(self.force or self.stroke or 0) < math.inf:
            raise ModelError("the drive's force or stroke must be a number other than zero")
        if not 0 < math.hypot(*self.direction) < math.inf:
            raise ModelError("the drive's direction must not be zero")

    @property
    def _units(self) -> tuple[str, str]:
        """Of the stroke and the force."""
        return "mm", "N"

    @property
    def _by_stroke(self) -> bool:
        return self.force is None

    def _spoken(self, stroke: float, force: float) -> str:
        return f"a stroke of {stroke:.5g} {self._units[0]} and {force:.5g} {self._units[1]}"


@dataclass(frozen=True, eq=False)
class Model:
    """A flat part of constant `thickness`, supported and driven."""

    mesh: Mesh
    material: Material
    thickness: float
    supports: tuple[Support, ...]
    drive: Drive
    _: KW_ONLY
    plane: Plane = "plane-stress"

    def __post_init__(self) -> None:
        if not 0 < self.thickness < math.inf:
            raise ModelError("the thickness must be above zero")
        if self.plane not in ("plane-stress", "plane-strain"):
            raise ModelError("plane must be 'plane-stress' or 'plane-strain'")

    @property
    def _plain(self) -> bool:
        """St Venant-Kirchhoff, held along x and y only, under a linear drive and no other load."""
        return True
