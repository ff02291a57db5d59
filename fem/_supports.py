"""Which unknowns the supports hold, and whether that is enough."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray

from ._edges import Indices, Point
from ._errors import ModelError, place
from ._mesh import Mesh
from ._model import Support
from ._outline import Outline


def group_nodes(mesh: Mesh, name: str) -> Indices:
    """The nodes of a named group, or an error that lists the groups there are."""
    if not len(mesh.groups.get(name, ())):
        known = ", ".join(key for key, nodes in mesh.groups.items() if len(nodes)) or "none"
        raise ModelError(f"the mesh has no group '{name}'; its groups are: {known}")
    return mesh.groups[name]


def selected_nodes(mesh: Mesh, support: Support) -> Indices:
    if support.box is None:
        return group_nodes(mesh, str(support.group))
    low, high, slack = np.array(support.box[:2]), np.array(support.box[2:]), 1e-9 * np.ptp(mesh.points)
    nodes = np.flatnonzero(((mesh.points >= low - slack) & (mesh.points <= high + slack)).all(axis=1))
    if not len(nodes):
        nearest = mesh.points[np.argmin(np.hypot(*(mesh.points - (low + high) / 2).T))]
        raise ModelError(
            f"the support's box from {place(low)} to {place(high)} selects nothing; "
            f"the nearest node is at {place(nearest)}"
        )
    return nodes


def held_unknowns(mesh: Mesh, supports: Sequence[Support]) -> NDArray[np.bool_]:
    """(node, 2): true where a support holds the node. Raises `ModelError` if the part is free to move."""
    held = np.zeros(mesh.points.shape, dtype=bool)
    for support in supports:
        nodes = selected_nodes(mesh, support)
        for axis in support.fix:
            held[nodes, "xy".index(axis)] = True
    centre, size = mesh.points.mean(axis=0), np.ptp(mesh.points)
    x, y = ((mesh.points - centre) / size).T
    one, zero = np.ones_like(x), np.zeros_like(x)
    rigid_motions = np.stack([np.c_[one, zero, -y], np.c_[zero, one, x]], axis=1)[held]
    stiffness, motions = np.linalg.eigh(rigid_motions.T @ rigid_motions)
    if stiffness[0] <= 1e-13 * stiffness[-1]:
        dx, dy, turn = motions[:, 0]
        how = (
            f"turn about {place(np.round(centre + size * np.array([-dy, dx]) / turn, 9))}"
            if abs(turn) > 1e-6
            else f"slide along {place(np.round(np.abs([dx, dy]), 6))}"
        )
        raise ModelError(f"the supports leave the part free to {how}")
    return held


def support_marks(outline: Outline, supports: Sequence[Support]) -> list[Point]:
    """Where the supports' boxes cut the outline. A node there makes the clamp end where the user drew it."""
    boundary = outline.polygon().boundary
    marks: list[Point] = []
    for support in supports:
        if support.box is not None:
            cuts = shapely.get_coordinates(shapely.box(*support.box).boundary.intersection(boundary))
            marks.extend((x, y) for x, y in cuts.tolist())
    return marks
