"""The pseudo-rigid-body model of any linkage with springs. The drive force is the slope of the stored energy."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from fem._edges import Array, Point
from rigid import Linkage, LinkageError
from rigid.kinematics import simulate
from rigid.kinematics._drivers import Driver, driven_links

from ._curve import PrbmCurve, RestState
from ._pivots import Pivot
from ._settle import Poses, settle
from ._struts import Coil, Strut

_MAX_POINTS = 100_000
_NO_FORCE = 1e-9  # of the peak


@dataclass(frozen=True)
class Spring:
    """A `member` pinned between a point of one link and a point of another, each as (link, place as drawn).

    A number is the stiffness (N/mm) of a linear spring that is relaxed as drawn.
    """

    start: tuple[str, Point]
    end: tuple[str, Point]
    member: float | Coil | Strut

    @property
    def law(self) -> Coil | Strut:
        if isinstance(self.member, Coil | Strut):
            return self.member
        return Coil(self.member, math.dist(self.start[1], self.end[1]))


@dataclass(frozen=True)
class SpringLinkage:
    """A linkage with `pivots` at its joints and named `springs` between its links.

    A number as a pivot is its stiffness (N mm/rad). Joints without one are ideal pins.
    """

    linkage: Linkage
    pivots: Mapping[str, Pivot | float] = field(default_factory=dict)
    springs: Mapping[str, Spring] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for joint in self.pivots:
            if len(self.linkage.links_at(joint)) < 2 or joint in self.linkage.slides:
                raise LinkageError(f"'{joint}' is not a pin between links, so it cannot have a pivot")
        for name, spring in self.springs.items():
            for link, _ in (spring.start, spring.end):
                if link not in self.linkage.links:
                    raise LinkageError(f"spring '{name}' names '{link}', which is not one of the links")
            if not math.dist(spring.start[1], spring.end[1]) > 0:
                raise LinkageError(f"the ends of spring '{name}' are at the same place")

    def _pivots(self) -> dict[str, Pivot]:
        return {joint: pivot if isinstance(pivot, Pivot) else Pivot(pivot) for joint, pivot in self.pivots.items()}

    def curve(self, driver: Driver, stroke: float, points: int = 200) -> PrbmCurve:
        """From the drawn pose to `stroke`. For a `Turn`, the stroke is an angle and the force a torque.

        A linkage with one degree of freedom follows its kinematics. Any other, and one that its kinematics cannot
        carry through a singular pose, takes the shape of least energy at each stroke.
        """
        if not (2 <= points <= _MAX_POINTS and 0 < abs(stroke) < math.inf):
            raise LinkageError(f"a curve needs a stroke other than zero, and 2 to {_MAX_POINTS:,} points")
        driven_links(self.linkage, driver)
        strokes = np.linspace(0, stroke, points)
        try:
            return self._along(simulate(self.linkage, driver, strokes), strokes, [])
        except LinkageError as error:
            if self.linkage.slides:
                raise
            settled = settle(self, driver, strokes, str(error))
        return self._along(settled, strokes, settled.doubts, (settled.force, settled.energy))

    def _along(
        self, poses: Poses, strokes: Array, doubts: list[str], solved: tuple[Array, Array] | None = None
    ) -> PrbmCurve:
        energy, force, stress = np.zeros_like(strokes), np.zeros_like(strokes), {}
        for joint, pivot in self._pivots().items():
            links = self.linkage.links_at(joint)
            twist = twists(np.array([poses.angle(link) for link in links]), pivot.rest)
            energy += pivot.stiffness * (twist**2).sum(axis=0)
            if not solved:
                force += 2 * pivot.stiffness * (twist * [poses.angle(link, 1) for link in links]).sum(axis=0)
            turn = 2 * np.abs(twist).max(axis=0)
            stress |= {f"flexure {joint}": pivot.stress * turn} if pivot.stress else {}
            doubts += [f"flexure '{joint}': {doubt}" for doubt in pivot._doubts(float(turn.max()))]
        for name, spring in self.springs.items():
            span, law = poses.point(*spring.end) - poses.point(*spring.start), spring.law
            chord = np.maximum(np.hypot(*span.T), np.finfo(float).tiny)
            stored, tension, _ = law.response(chord)
            energy += stored
            if not solved:
                rate = poses.point(*spring.end, 1) - poses.point(*spring.start, 1)
                force += tension * ((span * rate).sum(axis=1) / chord)
            stress |= {f"spring {name}": law.stress(chord)} if isinstance(law, Strut) else {}
            doubts += [f"spring '{name}': {doubt}" for doubt in law.doubts(chord)]
        force, energy = solved or (force, energy)
        return PrbmCurve(strokes, force, energy, stress, rest_states(strokes, force, energy), tuple(doubts))


def twists(angles: Array, rest: float) -> Array:
    """How far each link at a joint has turned against the flexure's middle. Each half has twice the stiffness."""
    turned = angles - rest * (np.arange(len(angles)) > 0).reshape(-1, *[1] * (angles.ndim - 1))
    return turned - turned.mean(axis=0)


def rest_states(stroke: Array, force: Array, energy: Array) -> tuple[RestState, ...]:
    """The minima of the energy along a curve of one degree of freedom, in the order of the path."""
    push = force * np.sign(stroke[-1])
    push = np.where(np.abs(push) > _NO_FORCE * np.abs(push).max(), push, 0.0)
    found = [RestState(0.0, float(energy[0]))] if push[0] == 0 and push[1] > 0 else []
    for i in np.flatnonzero((push[:-1] < 0) & (push[1:] >= 0)):
        pair = sorted((i, i + 1), key=lambda k: stroke[k])
        cubic = CubicHermiteSpline(stroke[pair], energy[pair], force[pair])
        at = min([*cubic.derivative().roots(extrapolate=False), *stroke[pair]], key=cubic)
        found.append(RestState(float(at), max(float(cubic(at)), 0.0)))
    return tuple(found)
