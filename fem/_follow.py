"""The path follower: Newton's method on equilibrium plus one constraint that says how far to go."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ._edges import Array
from ._system import System

# A correction this small beside the displacement ends the iteration. It is still applied, and Newton's
# method squares the error, so the state is good to far more digits than this.
_TOLERANCE = 1e-5
_MAX_ITERATIONS = 14
_EASY_ITERATIONS = 6
_SMALLEST_STEP = 2.0**-12  # of a regular step
_MAX_POINTS_PER_STEP = 200
# A correction beyond this share of the step has probably landed on another branch.
_MAX_DRIFT = 0.6


class PathLostError(RuntimeError):
    """No equilibrium was found beyond the last state."""


@dataclass(frozen=True, eq=False)
class State:
    """One point of equilibrium."""

    u: Array
    force: float
    stroke: float
    energy: float
    compliance: Array  # du / d force along the path
    flexibility: float  # d stroke / d force
    negative_pivots: int

    @property
    def stability(self) -> str:
        """'stable'; 'held' if stable only while the drive keeps its stroke; or 'unstable'."""
        if self.negative_pivots == 0:
            return "stable"
        return "held" if self.negative_pivots == 1 and self.flexibility < 0 else "unstable"


@dataclass(frozen=True)
class Control:
    """The constraint `on_force` * force + `on_stroke` * stroke = target."""

    on_force: float
    on_stroke: float

    def reading(self, state: State) -> float:
        return self.on_force * state.force + self.on_stroke * state.stroke

    def rate(self, flexibility: float) -> float:
        """d reading / d force."""
        return self.on_force + self.on_stroke * flexibility


FORCE, STROKE = Control(1.0, 0.0), Control(0.0, 1.0)


def follow(system: System, control: Control, end: float, steps: int) -> Iterator[State]:
    """The states from rest to `end`: one at each of `steps` equal steps, and more where a step was cut."""
    state = _at_rest(system)
    yield state
    previous, done, size = None, 0.0, 1.0
    for _ in range(steps * _MAX_POINTS_PER_STEP):
        goal = min(done + size, math.floor(done) + 1)
        found = _advance(system, control, previous, state, end * goal / steps)
        if found is None:
            previous, size = None, (goal - done) / 2
            if size < _SMALLEST_STEP:
                break
            continue
        previous, (state, iterations), done = state, found, goal
        yield state
        if done == steps:
            return
        if iterations <= _EASY_ITERATIONS:
            size = min(2 * size, 1.0)
    raise PathLostError(f"no equilibrium was found beyond a stroke of {state.stroke:.5g} at {state.force:.5g} N")


def _at_rest(system: System) -> State:
    u = np.zeros(system.size)
    system.linearise(u, 0.0)
    system.backend.factorise()
    load = system.drive_load(u)
    compliance = system.backend.solve(load)
    return State(u, 0.0, 0.0, 0.0, compliance, float(load @ compliance), system.backend.negative_pivots)


def _advance(
    system: System, control: Control, previous: State | None, state: State, target: float
) -> tuple[State, int] | None:
    """One step, or None if it must be cut."""
    gain = (target - control.reading(state)) / control.rate(state.flexibility)
    step = gain * state.compliance
    u, force = state.u + step, state.force + gain
    if previous is not None:
        bend, force_bend = _bend(control, previous, state, target)
        if np.abs(bend).max() < _MAX_DRIFT * np.abs(step).max():
            u, force, step = u + bend, force + force_bend, np.zeros(system.size)
    found = _correct(system, control, target, u, force, step, state.stroke)
    if found is None or np.abs(found[0].u - u).max() > _MAX_DRIFT * np.abs(u - state.u).max():
        return None
    return found


def _bend(control: Control, previous: State, state: State, target: float) -> tuple[Array, float]:
    """What the cubic through the last two states and their tangents adds to the tangent's prediction."""
    span = control.reading(state) - control.reading(previous)
    s = (target - control.reading(state)) / span
    before, now = span / control.rate(previous.flexibility), span / control.rate(state.flexibility)
    chord, old, new = -(s**2) * (3 + 2 * s), s**2 * (1 + s) * before, s**2 * (2 + s) * now
    return (
        chord * (state.u - previous.u) + old * previous.compliance + new * state.compliance,
        chord * (state.force - previous.force) + old + new,
    )


def _correct(
    system: System, control: Control, target: float, u: Array, force: float, step: Array, near: float
) -> tuple[State, int] | None:
    """Newton's method on the bordered system, from a prediction. `near` is a stroke close by."""
    backend, first = system.backend, math.inf
    for iteration in range(1, _MAX_ITERATIONS + 1):
        residual = system.linearise(u, force, step)
        try:
            backend.factorise()
        except RuntimeError:  # an exactly singular tangent
            return None
        load = system.drive_load(u)
        step, compliance = backend.solve(-residual), backend.solve(load)
        flexibility = float(load @ compliance)
        stroke = system.drive.value(u, near) + load @ step
        gain = (target - control.on_force * force - control.on_stroke * stroke) / control.rate(flexibility)
        if not math.isfinite(gain):
            return None
        step += gain * compliance
        # The energy was summed before this last correction.
        energy = system.energy + (force + gain / 2) * (load @ step) + residual @ step / 2
        u, force, size = u + step, force + gain, np.abs(step).max()
        first = size if iteration == 1 else first
        if size <= _TOLERANCE * np.abs(u).max() and abs(residual @ step) <= _TOLERANCE**1.5 * system.energy:
            if system.least_volume <= 0:
                return None
            stroke = system.drive.value(u, near)
            state = State(u, float(force), stroke, float(energy), compliance, flexibility, backend.negative_pivots)
            return state, iteration
        if not size < 100 * first:
            return None
    return None
