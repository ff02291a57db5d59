"""Signed curvature, its smoothing, the curve rebuilt from it, and the bands that suggest sliding segments."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ._fit import Array, Complexes, placed, turning

_BAND_WIDTH = 0.1  # of the range of curvature
_LEVELS = 81
_MOST_BANDS = 4


def curvature(curve: Complexes, closed: bool = False) -> Array:
    """That of the circle through each point and its neighbours: 2 sin(turn) / chord, positive to the left.

    The ends of an open curve take their neighbours' values.
    """
    curve = np.r_[curve[-2], curve, curve[1]] if closed else curve
    chords = np.abs(curve[2:] - curve[:-2])
    inner = 2 * np.sin(turning(curve)) / np.where(chords > 0, chords, np.inf)
    return inner if closed else np.r_[inner[0], inner, inner[-1]]


def smoothed(values: Array, passes: int, closed: bool = False) -> Array:
    """Each pass weighs a point and its neighbours 1/4, 1/2, 1/4, and an end and its neighbour 2/3, 1/3."""
    for _ in range(passes):
        if closed:
            values = np.convolve(np.r_[values[-2], values, values[1]], [0.25, 0.5, 0.25], "valid")
        else:
            inner = np.convolve(values, [0.25, 0.5, 0.25], "valid")
            values = np.r_[(2 * values[0] + values[1]) / 3, inner, (2 * values[-1] + values[-2]) / 3]
    return values


def rebuilt(curve: Complexes, curvatures: Array) -> Complexes:
    """The curve of the same pieces that has these curvatures, placed on the original."""
    pieces, inner = np.abs(np.diff(curve)), curvatures[1:-1]
    # On a circle, a chord c leaves the tangent at asin(curvature c / 2).
    turns = sum(np.arcsin(np.clip(inner * chords / 2, -1, 1)) for chords in (pieces[:-1], pieces[1:]))
    return placed(np.r_[0, np.cumsum(pieces * np.exp(1j * np.r_[0, np.cumsum(turns)]))], curve)


@dataclass(frozen=True)
class Band:
    """Curvatures from `low` to `high`, in which each profile stays from the first to the last point of its `run`."""

    low: float
    high: float
    curvature: float
    runs: tuple[tuple[int, int], ...]


def common_bands(curvatures: Sequence[Array], least_pieces: int) -> list[Band]:
    """Bands in which every profile has a run of at least `least_pieces`, the longest first. No two share a point."""
    low, high = np.percentile(np.concatenate(curvatures), [2, 98])
    half = _BAND_WIDTH / 2 * max(high - low, abs(low), abs(high)) + 1e-12
    left, bands = [values.copy() for values in curvatures], list[Band]()
    while len(bands) < _MOST_BANDS:
        options = [
            (level, tuple(_longest_run(np.abs(values - level) <= half) for values in left))
            for level in np.linspace(low, high, _LEVELS)
        ]
        options = [(level, runs) for level, runs in options if min(b - a for a, b in runs) >= least_pieces]
        if not options:
            break
        level, runs = max(options, key=lambda option: sum(b - a for a, b in option[1]))
        inside = [values[a : b + 1] for values, (a, b) in zip(left, runs, strict=True)]
        bands.append(Band(float(level - half), float(level + half), float(np.concatenate(inside).mean()), runs))
        for values in inside:
            values[:] = np.inf
    return bands


def _longest_run(inside: np.ndarray) -> tuple[int, int]:
    edges = np.flatnonzero(np.diff(np.r_[False, inside, False])).reshape(-1, 2)
    first, stop = edges[np.argmax(edges[:, 1] - edges[:, 0])] if len(edges) else (0, 1)
    return int(first), int(stop) - 1
