"""How wide the material is: the measure that grades the mesh and bounds a load's local stress."""

from __future__ import annotations

import numpy as np
from numba import njit

from ._edges import Array, Indices, Point
from ._mesh import Mesh

_FACING = -0.5  # the far wall counts when it faces back within 60 degrees


@njit(cache=True, fastmath=True)
def widths(starts: Array, ends: Array, asked: Indices) -> tuple[Array, Indices]:
    """From the middle of each asked segment, inwards to the facing wall: the distance and that segment.

    The material lies to the left of each segment. Without a facing wall the distance is 1e300.
    """
    width, wall = np.full(len(asked), 1e300), np.full(len(asked), -1)
    dx, dy = ends[:, 0] - starts[:, 0], ends[:, 1] - starts[:, 1]
    length = np.sqrt(dx * dx + dy * dy)
    for k in range(len(asked)):
        i = asked[k]
        tx, ty = dx[i] / length[i], dy[i] / length[i]
        x, y = starts[i, 0] + dx[i] / 2, starts[i, 1] + dy[i] / 2
        for j in range(len(starts)):
            along = dx[j] * tx + dy[j] * ty
            before = (starts[j, 0] - x) * tx + (starts[j, 1] - y) * ty
            if before >= 0 and before + along <= 0 and along < _FACING * length[j]:
                s = -before / along
                depth = (starts[j, 1] + s * dy[j] - y) * tx - (starts[j, 0] + s * dx[j] - x) * ty
                if 0 < depth < width[k]:
                    width[k], wall[k] = depth, j
    return width, wall


def width_near(mesh: Mesh, point: Point | Array) -> float:
    """The width of the material at a point, or less if a thinner place is close by."""
    starts, ends = mesh.points[mesh.boundary[:, 0]], mesh.points[mesh.boundary[:, 2]]
    along = ends - starts
    s = np.clip(((point - starts) * along).sum(axis=1) / (along**2).sum(axis=1), 0, 1)
    distance = np.hypot(*(starts + s[:, None] * along - point).T)
    near = np.argsort(distance)[:200]
    width = widths(starts, ends, near)[0]
    return float(min((width + distance[near]).min(), np.ptp(mesh.points, axis=0).min()))
