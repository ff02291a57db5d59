"""The shape of least energy of a linkage with springs, for any number of degrees of freedom.

Each link has three coordinates, and the pins' forces are unknowns beside them. The pins give a little, as real
flexures do, which carries the linkage through singular poses and lets redundant links share their load.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

import numpy as np

from fem._edges import Array, Point
from rigid import LinkageError
from rigid.kinematics import Travel, Turn
from rigid.kinematics._drivers import Driver, drive_text, size_of

if TYPE_CHECKING:
    from ._spring_linkage import SpringLinkage

_PIN = 1e9  # how much stiffer an ideal pin is than the springs
_TOLERANCE = 1e-9
_MAX_ITERATIONS = 12
_MAX_HALVINGS = 12
_MAX_TURN = 0.1  # radians in one step; more has probably landed on another branch


class Poses(Protocol):
    def angle(self, link: str, order: int = 0) -> Array: ...
    def point(self, link: str, at: Point, order: int = 0) -> Array: ...


@dataclass(frozen=True, eq=False)
class Settled:
    """Each link's (x, y, angle) at each stroke, as a motion about `centre`. The force is known, so no rates are."""

    links: dict[str, Array]
    centre: complex
    force: Array
    energy: Array
    doubts: list[str]

    def angle(self, link: str, order: int = 0) -> Array:
        return self.links[link][:, 2] * (order == 0)

    def point(self, link: str, at: Point, order: int = 0) -> Array:
        x, y, angle = self.links[link].T
        z = self.centre + x + 1j * y + (complex(*at) - self.centre) * np.exp(1j * angle)
        return np.c_[z.real, z.imag] * (order == 0)


class _Equations:
    """The unknowns are the coordinates of all links, the ground's first, and then the constraints' forces."""

    def __init__(self, model: SpringLinkage, driver: Driver) -> None:
        linkage, self.model, self.driver = model.linkage, model, driver
        self.names = [linkage.ground, *(link for link in linkage.links if link != linkage.ground)]
        self.count, self.size = 3 * len(self.names), size_of(linkage)
        self.centre = complex(*np.mean(list(linkage.joints.values()), axis=0))
        self.twisting, self.preload, self.stored = np.zeros((self.count, self.count)), np.zeros(self.count), 0.0
        pivots = model._pivots()
        for joint, pivot in pivots.items():
            rows = [3 * self.names.index(link) + 2 for link in linkage.links_at(joint)]
            block = 2 * pivot.stiffness * (np.eye(len(rows)) - 1 / len(rows))
            rest = pivot.rest * (np.arange(len(rows)) > 0)
            self.twisting[np.ix_(rows, rows)] += block
            self.preload[rows] -= block @ rest
            self.stored += rest @ block @ rest / 2
        rates = [abs(s.law.response(np.array([s.law.length]))[2][0]) for s in model.springs.values()]
        ideal = 1 / (_PIN * (max([self.twisting.max() / self.size**2, *rates]) or 1.0))
        self.pins, give = [], []
        for joint, at in linkage.joints.items():
            first, *others = linkage.links_at(joint)
            self.pins += [((first, at), (other, at)) for other in others]
            give += [pivots[joint]._give or ideal if joint in pivots else ideal] * 2 * len(others)
        self.give = np.array([*give, 0.0])

    def _place(self, q: Array, link: str, at: Point) -> tuple[complex, Array, int, complex]:
        """A point, its derivatives by all coordinates, and its only second derivative with that row."""
        i = 3 * self.names.index(link)
        arm = (complex(*at) - self.centre) * np.exp(1j * q[i + 2])
        slope = np.zeros(self.count, complex)
        slope[i : i + 3] = 1, 1j, 1j * arm
        return self.centre + complex(q[i], q[i + 1]) + arm, slope, i + 2, -arm

    def _span(self, q: Array, start: tuple[str, Point], end: tuple[str, Point]) -> tuple[complex, Array, Array]:
        (a, da, i, dda), (b, db, k, ddb) = self._place(q, *start), self._place(q, *end)
        bend = np.zeros(self.count, complex)
        bend[i] -= dda
        bend[k] += ddb
        return b - a, db - da, bend

    def _constraints(self, q: Array, stroke: float) -> list[tuple[float, Array, Array]]:
        rows = []
        for pin in self.pins:
            gap, slope, bend = self._span(q, *pin)
            rows += [(gap.real, slope.real, bend.real), (gap.imag, slope.imag, bend.imag)]
        driver = self.driver
        if isinstance(driver, Travel):
            gap, slope, bend = self._span(q, (self.names[0], driver.at), (driver.link, driver.at))
            return [*rows, ((gap / driver.unit).real - stroke, (slope / driver.unit).real, (bend / driver.unit).real)]
        assert isinstance(driver, Turn)
        slope = np.zeros(self.count)
        slope[[3 * self.names.index(link) + 2 for link in (driver.link, driver.against or self.names[0])]] = 1, -1
        return [*rows, (float(slope @ q) - stroke, slope, np.zeros(self.count))]

    def linearised(self, state: Array, stroke: float) -> tuple[Array, Array, float]:
        """The residual and its Jacobian, without the ground's coordinates, and the energy."""
        q, forces = state[: self.count], state[self.count :]
        gaps, slopes, bends = map(np.array, zip(*self._constraints(q, stroke), strict=True))
        gradient = self.twisting @ q + self.preload + forces @ slopes
        hessian = self.twisting + np.diag(forces @ bends)
        energy = q @ (self.twisting @ q / 2 + self.preload) + self.stored + self.give @ forces**2 / 2
        for spring in self.model.springs.values():
            span, slope, bend = self._span(q, spring.start, spring.end)
            stored, tension, rate = (float(value[0]) for value in spring.law.response(np.array([abs(span)])))
            along, curving = slope * abs(span) / span, bend * abs(span) / span
            energy, gradient = energy + stored, gradient + tension * along.real
            hessian += rate * np.outer(along.real, along.real)
            hessian += tension * (np.outer(along.imag, along.imag) / abs(span) + np.diag(curving.real))
        jacobian = np.block([[hessian, slopes.T], [slopes, -np.diag(self.give)]])
        return np.r_[gradient, gaps - self.give * forces][3:], jacobian[3:, 3:], float(energy)

    def solved(self, start: Array, stroke: float) -> tuple[Array, float, bool] | None:
        """The equilibrium near `start`, its energy, and whether it is a minimum."""
        state = start.copy()
        for _ in range(_MAX_ITERATIONS):
            residual, jacobian, energy = self.linearised(state, stroke)
            try:
                step = np.linalg.solve(jacobian, -residual)
            except np.linalg.LinAlgError:
                return None
            state[3:] += step
            if not np.abs(state - start)[2 : self.count : 3].max() < _MAX_TURN:
                return None
            if np.abs(step[: self.count - 3]).max() < _TOLERANCE * self.size:
                return state, energy, self._is_minimum(jacobian)
        return None

    def _is_minimum(self, jacobian: Array) -> bool:
        free = self.count - 3
        pins, drive = jacobian[free:-1, :free], jacobian[-1:, :free]
        across = np.linalg.svd(drive)[2][1:]
        stiffness = np.linalg.eigvalsh(across @ (jacobian[:free, :free] + pins.T / self.give[:-1] @ pins) @ across.T)
        return bool(stiffness[0] > -1e-14 * stiffness[-1])

    def advanced(self, state: Array, start: float, end: float, depth: int = 0) -> tuple[Array, float, bool] | None:
        if (found := self.solved(state, end)) or depth == _MAX_HALVINGS or start == end:
            return found
        half = self.advanced(state, start, middle := (start + end) / 2, depth + 1)
        return half and self.advanced(half[0], middle, end, depth + 1)


def settle(model: SpringLinkage, driver: Driver, strokes: Array, why: str) -> Settled:
    """`why` is the reason that kinematics alone did not serve."""
    equations = _Equations(model, driver)
    state, reached, found = np.zeros(equations.count + len(equations.give)), 0.0, []
    for stroke in strokes.tolist():
        if (step := equations.advanced(state, reached, stroke)) is None:
            raise LinkageError(f"{why}, and its springs give it no equilibrium beyond {drive_text(driver, reached)}")
        state, reached = step[0], stroke
        found.append(step)
    states, energy, stable = map(np.array, zip(*found, strict=True))
    doubts = []
    if not stable.all():
        doubts.append(f"the PRBM is unstable from {drive_text(driver, strokes[np.argmin(stable)])}: it would buckle")
    if (stretched := states[:, equations.count :] ** 2 @ equations.give / 2).max() > energy.max() / 2:
        at = drive_text(driver, strokes[np.argmax(stretched > energy.max() / 2)])
        if not all(pivot._give for pivot in model._pivots().values()) or not model.pivots:
            raise LinkageError(f"{why}, and it is locked by {at}")
        doubts.append(f"by {at} the linkage is locked, and moves by stretching its flexures; the PRBM is rough there")
    links = {name: states[:, 3 * i : 3 * i + 3] for i, name in enumerate(equations.names)}
    return Settled(links, equations.centre, -states[:, -1], energy, doubts)
