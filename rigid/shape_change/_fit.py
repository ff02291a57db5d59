"""Rigid fits and arcs. A point is a complex number, and a curve lies along an array's last axis."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Indices = NDArray[np.intp]


class ShapeError(ValueError):
    """Profiles that cannot be used, or a chain that cannot be made for them."""


def xy(points: Any) -> Array:
    return np.stack([np.real(points), np.imag(points)], axis=-1)


def unit(z: Any) -> Complexes:
    """The direction of each number, and 1 for zero."""
    size = np.abs(z)
    return np.where(size > 0, z / np.where(size > 0, size, 1), 1)


def centred(curves: Complexes) -> Complexes:
    return curves - curves.mean(axis=-1, keepdims=True)


def rotation_onto(moving: Complexes, fixed: Complexes) -> Complexes:
    """The rotation that brings one centred curve nearest to another: the phase of sum(conj(moving) fixed)."""
    return unit((moving.conj() * fixed).sum(axis=-1, keepdims=True))


def placed(moving: Complexes, fixed: Complexes) -> Complexes:
    """A curve, moved rigidly to the least sum of squared distances from the same points of another."""
    moving = centred(moving)
    return moving * rotation_onto(moving, centred(fixed)) + fixed.mean(axis=-1, keepdims=True)


def arc(curvature: Any, along: Any) -> Complexes:
    """The points at these distances `along` an arc that leaves the origin along x. It may be straight."""
    half = curvature * along / 2
    return along * np.sinc(half / np.pi) * np.exp(1j * half)


def turning(curves: Complexes) -> Array:
    """The signed angle through which a polyline turns at each inner point."""
    pieces = np.diff(curves)
    return np.angle(pieces[..., 1:] * pieces[..., :-1].conj())


def common_curvature(stretches: Complexes, spans: Array) -> Array:
    """The curvature of the one arc that best fits evenly sampled (..., profile, point) stretches of these `spans`.

    A least-squares fit of the points weighs the turning by (u (1 - u))^2. A kink at an end, where a joint
    belongs, then counts for nothing, and a long stretch counts for more than a short one.
    """
    pieces = stretches.shape[-1] - 1
    u = np.arange(1, pieces) / pieces
    bump = (u * (1 - u)) ** 2
    sweep = turning(stretches) @ (bump * pieces / bump.sum())
    return (sweep * spans**2).sum(axis=-1) / (spans**3).sum(axis=-1)


def spread(angles: Array) -> Array:
    """The range of each column of angles, each step from row to row being taken the short way round."""
    return np.ptp(np.unwrap(angles, axis=0), axis=0)


def on_left(curve: Complexes, points: Complexes) -> NDArray[np.bool_]:
    """Whether each point lies to the left of the nearest part of a finely drawn curve."""
    nearest = np.argmin(np.abs(points[:, None] - curve), axis=1)
    return ((points - curve[nearest]) * np.gradient(curve)[nearest].conj()).imag > 0
