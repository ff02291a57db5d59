"""A chain as rigid bodies and the joints between them, drawn on the first profile.

An arc that slides along itself turns about its centre, so a curved slide is a pin there. A straight one is prismatic.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ._chain import Chain
from ._fit import Array, Complexes, ShapeError, unit
from ._morph import between

GROUND = "ground"


@dataclass(frozen=True)
class Pair:
    """A joint between two bodies; `along` is a slide's direction, and 0 for a pin."""

    name: str
    first: str
    second: str
    at: complex
    along: complex = 0j


@dataclass(frozen=True, eq=False)
class Poses:
    """A body's `heading` from where it is drawn, and the `path` of its point drawn at `anchor`."""

    anchor: complex
    path: Complexes
    heading: Array

    def point(self, drawn: complex | Complexes) -> Complexes:
        """(pose, ...): where points of the body go."""
        lead = (slice(None), *[None] * np.ndim(drawn))
        return self.path[lead] + np.exp(1j * self.heading)[lead] * (drawn - self.anchor)

    def at(self, places: Array) -> Poses:
        return Poses(self.anchor, between(self.path, places), between(self.heading, places))


def joint_name(chain: Chain, k: int) -> str:
    return f"J{k % len(chain.segments) if chain.profiles.closed else k}"


class Bodies:
    """`halves[e]` names the bodies at the start and the end of segment e, which differ if it slides."""

    def __init__(self, chain: Chain) -> None:
        self.chain, self.size = chain, float(chain.profiles.lengths.min())
        self.halves = self._halves()
        still = np.zeros(len(chain.profiles))
        self.poses = {GROUND: Poses(0j, still.astype(complex), still)}
        skins: dict[str, list[Complexes]] = {}
        for segment, (first, second) in zip(chain.segments, self.halves, strict=True):
            points, middle = segment._points, segment._points.shape[1] // 2
            for body, heading, anchor, skin in (
                (first, segment._headings, points[:, 0], points[0, : middle + 1]),
                (second, segment._end_headings, points[:, -1], points[0, middle:]),
            ):
                self.poses.setdefault(body, Poses(anchor[0], anchor, np.unwrap(heading) - heading[0]))
                skins.setdefault(body, []).append(skin)
        self.skins = {body: np.concatenate(parts) for body, parts in skins.items()}
        self.moving = [body for body in self.poses if body != GROUND]
        self.rigid = {first for first, second in self.halves if first == second}  # the bodies with a mean segment
        self.pairs = [*self._pins(), *self._slides()]
        if any(pair.first == pair.second for pair in self.pairs) or not self.moving:
            raise ShapeError("the chain is one rigid body with a joint in it, and cannot move; merge fewer joints")

    def _halves(self) -> list[tuple[str, str]]:
        chain, count = self.chain, len(self.chain.segments)
        names: list[str] = []
        for e, segment in enumerate(chain.segments):
            own = [f"segment_{e + 1}"] * 2 if segment.type == "M" else [f"guide_{e + 1}", f"slider_{e + 1}"]
            if e in chain.fused and (e or not chain.profiles.closed):
                own = [(names[-1] if e else GROUND) if name == own[0] else name for name in own]
            names += own
        if (0 if chain.profiles.closed else count) in chain.fused:
            names = [(names[0] if chain.profiles.closed else GROUND) if name == names[-1] else name for name in names]
        return list(zip(names[::2], names[1::2], strict=True))

    def place(self, k: int) -> complex:
        """Of joint k."""
        segments = self.chain.segments
        return complex(segments[k]._points[0, 0] if k < len(segments) else segments[-1]._points[0, -1])

    def _pins(self) -> list[Pair]:
        before = [self.halves[-1][1] if self.chain.profiles.closed else GROUND, *(pair[1] for pair in self.halves)]
        after = [*(pair[0] for pair in self.halves), GROUND]
        return [Pair(joint_name(self.chain, k), before[k], after[k], self.place(k)) for k in self.chain.joint_ranges]

    def _slides(self) -> list[Pair]:
        slides = []
        for e, segment in enumerate(self.chain.segments):
            start, along = self.place(e), complex(np.exp(1j * segment._headings[0]))
            if segment.curvature == 0:
                slides.append(Pair(f"S{e + 1}", *self.halves[e], start + along * segment.lengths[0] / 2, along))
            elif segment.curvature is not None:
                slides.append(Pair(f"S{e + 1}", *self.halves[e], start + 1j * along / segment.curvature))
        return slides

    def foot(self, body: str, pivots: Complexes) -> Complexes:
        """Where the arm to each pivot leaves a body's skin: at its nearest point. The ground needs no arm."""
        if body == GROUND:
            return pivots
        return self.skins[body][np.argmin(np.abs(pivots[..., None] - self.skins[body]), axis=-1)]

    @cached_property
    def leftward(self) -> complex:
        """Square to the line from the chain's start to its end, and 0 if it has none."""
        return complex(1j * unit(self.place(len(self.halves)) - self.place(0))) * (not self.chain.profiles.closed)

    @cached_property
    def mobility(self) -> int:
        return 3 * len(self.moving) - 2 * len(self.pairs)

    def skin(self, poses: dict[str, Poses]) -> list[Complexes]:
        """Each segment's (pose, point) when the bodies have these poses."""
        curves = []
        for e, (segment, (first, second)) in enumerate(zip(self.chain.segments, self.halves, strict=True)):
            if segment.curvature is None:
                curves.append(poses[first].point(segment._points[0]))
                continue
            start, heading = poses[first].point(self.place(e)), segment._headings[0] + poses[first].heading
            if segment.curvature:
                lengths = segment.lengths[0] + (poses[second].heading - poses[first].heading) / segment.curvature
            else:
                lengths = ((poses[second].point(self.place(e + 1)) - start) * np.exp(-1j * heading)).real
            shapes = np.array([segment._shape(length) for length in lengths])
            curves.append(start[:, None] + shapes * np.exp(1j * heading)[:, None])
        return curves
