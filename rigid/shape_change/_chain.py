"""A joined chain of segments, posed on every profile."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from ._fit import Array, Complexes, arc, spread, xy
from ._profiles import Profiles


@dataclass(frozen=True, eq=False)
class Segment:
    """A rigid link of the profiles' mean shape (M), or an arc that slides in and out (C).

    `lengths` (mm) and `errors` (mm) have an entry for each profile. `curvature` (1/mm, positive to the left, 0 when
    straight) is None for a mean segment.
    """

    type: Literal["M", "C"]
    curvature: float | None
    lengths: Array
    errors: Array
    _points: Complexes  # (profile, point)
    _shares: Array  # of its length, at each point
    _headings: Array  # of the body at its start, on each profile

    @property
    def points(self) -> Array:
        """(profile, point, 2), after joining."""
        return xy(self._points)

    @property
    def _end_headings(self) -> Array:
        return self._headings + (self.curvature or 0.0) * self.lengths

    def _shape(self, length: float) -> Complexes:
        """In the frame of its start."""
        if self.curvature is None:
            return (self._points[0] - self._points[0, 0]) * np.exp(-1j * self._headings[0])
        return arc(self.curvature, length * self._shares)


@dataclass(frozen=True, eq=False)
class Chain:
    """Segments pinned end to end. Joint k lies before segment k, counting from 0, and the last after them all.

    `bounds` (profile, joint) are the distances along the profiles that the joints stand for. A `fused` joint is
    rigid, which makes one compound segment of its two; at a held end it is rigid with the ground.
    """

    profiles: Profiles
    segments: tuple[Segment, ...]
    bounds: Array
    fused: frozenset[int] = frozenset()

    @property
    def design(self) -> str:
        """The design vector, such as 'MCM'."""
        return "".join(segment.type for segment in self.segments)

    @property
    def _letters(self) -> str:
        """With S for a straight C."""
        return "".join("S" if segment.curvature == 0 else segment.type for segment in self.segments)

    @property
    def error_matrix(self) -> Array:
        """(profile, segment): the largest distance from a point of the chain to its point of the design profile."""
        return np.transpose([segment.errors for segment in self.segments])

    @cached_property
    def max_error(self) -> float:
        return float(self.error_matrix.max())

    @property
    def joint_ranges(self) -> dict[int, float]:
        """The angle through which each revolute joint turns (eq. 34). A closed chain's seam is joint 0."""
        still = np.zeros(len(self.profiles))
        before = [segment._end_headings for segment in self.segments]
        after = [segment._headings for segment in self.segments]
        turns = np.transpose([*after, still]) - np.transpose([before[-1] if self.profiles.closed else still, *before])
        held = self.profiles._held
        real = [held[0] or self.profiles.closed, *[True] * (len(self.segments) - 1), held[1]]
        return {k: float(angle) for k, angle in enumerate(spread(turns)) if real[k] and k not in self.fused}

    @property
    def joint_count(self) -> int:
        """Revolute and sliding joints."""
        return len(self.joint_ranges) + self.design.count("C")

    @property
    def compounds(self) -> list[list[int]]:
        """The segments, by index, grouped between one revolute joint and the next."""
        groups: list[list[int]] = []
        for e in range(len(self.segments)):
            groups += [[*groups.pop(), e]] if e and e in self.fused else [[e]]
        if self.profiles.closed and 0 in self.fused and len(groups) > 1:
            groups[0] = groups.pop() + groups[0]
        return groups
