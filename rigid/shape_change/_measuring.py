"""The points at which a segment is drawn, and its error. `bounds` (profile, 2) are those of one segment."""

from __future__ import annotations

import math

import numpy as np

from ._boundaries import stretches
from ._fit import Array, Complexes, turning
from ._profiles import Profiles

_FEWEST_PIECES = 16
_CORNER = math.radians(5)  # a sharper point of a profile becomes a point of its rigid segment
_MOST_CORNERS = 200
_APART = 0.01  # of a piece


def _design_shares(profiles: Profiles, bounds: Array, sharper_than: float = -1.0) -> Array:
    """The shares of the segment's length at which any design profile has a point."""
    found = []
    for curve, stations, (first, last) in zip(profiles._curves, profiles._stations, bounds, strict=True):
        shares = (stations[:-1] - first) % stations[-1] / (last - first)
        found.append(shares[(shares < 1) & (np.abs(turning(np.r_[curve[-2], curve])) > sharper_than)])
    return np.concatenate(found)


def drawn_shares(profiles: Profiles, bounds: Array, rigid: bool) -> Array:
    """About a piece length apart, from 0 to 1. A rigid segment also keeps the profiles' corners."""
    pieces = max(math.ceil(np.diff(bounds).max() / profiles.piece_length - _APART), _FEWEST_PIECES)
    shares = np.arange(pieces) / pieces
    if rigid and len(corners := _design_shares(profiles, bounds, _CORNER)) <= _MOST_CORNERS:
        shares = np.sort(np.r_[shares, corners[corners < 1 - _APART / pieces]])
    return np.r_[shares[np.r_[True, np.diff(shares) > _APART / pieces]], 1.0]


def errors_of(profiles: Profiles, bounds: Array, points: Complexes, shares: Array) -> Array:
    """On each profile, the largest distance from a point of the segment to its point of the design profile.

    Two polylines are furthest apart at a corner of one of them, so this is exact, and not a sample.
    """
    every = np.r_[shares, _design_shares(profiles, bounds)]
    segment = np.array([np.interp(every, shares, row) for row in points])
    return np.abs(segment - stretches(profiles, bounds, every)[:, 0]).max(axis=-1)
