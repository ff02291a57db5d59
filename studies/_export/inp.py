"""A deck for CalculiX or Abaqus, on the very mesh that the study analyses."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import MISSING, fields

import numpy as np

from fem import Model
from fem._edges import Array, Indices
from fem._supports import held_unknowns

from .._errors import BadKey
from .elements import Elements

_TIE = 1e3  # times as stiff as a square of the part's material
_NO_WEIGHT = 1e-12
PRINT_DRIVE = ("*NODE PRINT, NSET=DRIVE, GLOBAL=YES", "U, RF")
# The fields of a model that a deck carries. Any other that is in use must be refused, never dropped.
_CARRIED = {
    "Model": {"mesh", "material", "thickness", "supports", "drive", "plane"},
    "Material": {"E", "nu"},
    "Support": {"group", "box", "fix"},
    "Drive": {"at", "direction", "force", "stroke", "body"},
}


def deck(model: Model, steps: int, layers: int = 0) -> str:
    """It prints U and the load (RF) for the node set DRIVE, in global axes. With `layers` it is solid."""
    lines = [*Deck(model, layers).definitions(), *step(steps, drive_load(model), PRINT_DRIVE)]
    return "\n".join(lines) + "\n"


def step(increments: int, loads: Iterable[str], output: Iterable[str]) -> list[str]:
    size = f"{1 / increments:.13g}"
    return ["*STEP, NLGEOM, INC=10000", "*STATIC", f"{size}, 1., 1e-6, {size}", *loads, *output, "*END STEP"]


def drive_load(model: Model) -> list[str]:
    drive = model.drive
    if drive.force is not None:
        return ["*CLOAD", f"DRIVE, 1, {drive.force:.13g}"]
    return ["*BOUNDARY", f"DRIVE, 1, 1, {drive.stroke:.13g}"]


def _row(*values: float) -> str:
    return ", ".join(f"{value:.13g}" for value in values)


def _check_carried(model: Model) -> None:
    for value in (model, model.material, model.drive, *model.supports):
        kind = type(value).__name__
        for field in fields(value):
            unused = field.default is not MISSING and getattr(value, field.name) == field.default
            if field.name not in _CARRIED.get(kind, ()) and not unused:
                raise BadKey(f"a CalculiX deck cannot carry the '{field.name}' of this {kind.lower()}")


class Deck:
    """Everything before the first step. It numbers the nodes and elements that it adds to the mesh's."""

    def __init__(self, model: Model, layers: int = 0) -> None:
        _check_carried(model)
        self.model, self.elements = model, Elements.of(model, layers)
        self._held = self.elements.held(held_unknowns(model.mesh, model.supports))
        self._axes = range(1, self._held.shape[1] + 1)
        self._nodes, self._cells = len(self.elements.points), len(self.elements.cells)

    def definitions(self) -> Iterator[str]:
        yield from ("** Written by flexsynth. Units: mm, N, MPa.", "*NODE, NSET=NALL")
        yield from (_row(i, *point) for i, point in enumerate(self.elements.points.tolist(), 1))
        yield f"*ELEMENT, TYPE={self.elements.kind}, ELSET=PART"
        yield from (_row(i, *cell) for i, cell in enumerate(self.elements.cells.tolist(), 1))
        yield from self._section()
        yield from self._drive()
        if self._held.any():
            yield "*BOUNDARY"
            yield from (_row(node, axis, axis) for node, axis in (np.argwhere(self._held) + 1).tolist())

    def _section(self) -> Iterator[str]:
        model, e, nu = self.model, self.model.material.E, self.model.material.nu
        if self.elements.solid or model.plane == "plane-strain":
            yield from ("*MATERIAL, NAME=SOLID", "*ELASTIC", _row(e, nu), "*SOLID SECTION, ELSET=PART, MATERIAL=SOLID")
        else:
            shear = e / (2 * (1 + nu))
            yield "** CalculiX expands plane elements into solids. With no Poisson effect through the thickness, they"
            yield "** stay in true plane stress at any thickness, and loads and stresses need no scaling."
            yield from ("*ORIENTATION, NAME=PLANE", _row(1, 0, 0, 0, 1, 0), "*MATERIAL, NAME=SOLID")
            yield from ("*ELASTIC, TYPE=ENGINEERING CONSTANTS", _row(e, e, e, nu, 0, 0, shear, shear), _row(shear))
            yield "*SOLID SECTION, ELSET=PART, MATERIAL=SOLID, ORIENTATION=PLANE"
        if not self.elements.solid:
            yield _row(model.thickness)

    def _drive(self) -> Iterator[str]:
        """DRIVE, whose first axis is the drive's direction, and a second node that follows the material point.

        Stiff springs join the two, because CalculiX prints no load for a node that only equations hold.
        """
        drive = self.model.drive
        dx, dy = np.array(drive.direction) / math.hypot(*drive.direction)
        node, follower = self._nodes + 1, self._nodes + 2
        yield from (*self._node(drive.at), *self._node(drive.at))
        yield from ("*NSET, NSET=DRIVE", str(node), "*TRANSFORM, NSET=DRIVE", _row(dx, dy, 0, -dy, dx, 0))
        nodes, weights = self.elements.weights_at(drive.at)
        for axis in self._axes:
            yield from self._spring(node, follower, axis, _TIE * self.model.material.E * self.model.thickness)
            yield from _equation([(follower, axis, -1.0), *self._terms(nodes, weights, axis)])

    def _node(self, at: Sequence[float]) -> list[str]:
        self._nodes += 1
        if self.elements.solid:
            return ["*NODE", _row(self._nodes, *at, self.model.thickness / 2)]
        return ["*NODE", _row(self._nodes, *at), "*BOUNDARY", _row(self._nodes, 3, 3)]

    def _spring(self, first: int, second: int, axis: int, stiffness: float) -> list[str]:
        self._cells += 1
        name = f"SPRING{self._cells}"
        element = [f"*ELEMENT, TYPE=SPRING2, ELSET={name}", _row(self._cells, first, second)]
        return [*element, f"*SPRING, ELSET={name}", _row(axis, axis), f"{stiffness:.9e}"]

    def _terms(self, nodes: Indices, weights: Array, axis: int) -> list[tuple[int, int, float]]:
        kept = (np.abs(weights) > _NO_WEIGHT) & ~self._held[nodes - 1, axis - 1]
        return [(node, axis, weight) for node, weight in zip(nodes[kept], weights[kept], strict=True)]


def _equation(terms: Sequence[tuple[int, int, float]]) -> list[str]:
    """The unknown of the first term is eliminated."""
    rows = [_row(*(number for term in terms[i : i + 4] for number in term)) for i in range(0, len(terms), 4)]
    return ["*EQUATION", str(len(terms)), *rows]
