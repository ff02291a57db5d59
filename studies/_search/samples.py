"""The motion as a search sees it: signed samples of the path, and the stress of each edge.

An extreme has a kink wherever two peaks trade places, and a good design sits on many such kinks at once. Each
sample on its own is smooth.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.interpolate import CubicSpline

from fem import Path
from fem._edges import Array, Indices

SIGNED = {
    "stroke": "stroke",
    "force": "force",
    "path_deviation": "deviation",
    "orientation_deviation": "rotation",
}
_STATIONS = np.linspace(0, 1, 41)[1:]  # a peak between two of them is missed by under 1%


def resampling(path: Path) -> Array:
    """The matrix that takes values at a path's points to fixed shares of its drive, however its steps were cut."""
    along = path.stroke if path.model.drive.force is None else path.force
    share = along / along[-1]
    if not (np.diff(share) > 0).all():  # the path turns back, so go by its length
        share = np.r_[0, np.cumsum(np.abs(np.diff(share)) + 1e-12)]
        return np.array([np.interp(_STATIONS * share[-1], share, unit) for unit in np.eye(len(share))]).T
    return CubicSpline(share, np.eye(len(share)))(_STATIONS)


def signed(values: Array) -> Array:
    """Both signs of resampled values, whose largest is then the metric."""
    return np.concatenate([values, -values])


def hot_spots(stress: Array, regions: Sequence[Indices]) -> Indices:
    """For each region, the point of the path and the node at which `stress` (point, node) is greatest."""
    worst = stress.max(axis=0)
    nodes = np.array([region[np.argmax(worst[region])] for region in regions])
    return np.c_[stress[:, nodes].argmax(axis=0), nodes]


def motion_samples(path: Path, stress: Array, regions: Sequence[Indices]) -> dict[str, Array]:
    matrix = resampling(path)
    samples = {name: signed(matrix @ getattr(path, field)) for name, field in SIGNED.items()}
    return samples | {"max_von_mises": stress[*hot_spots(stress, regions).T]}
