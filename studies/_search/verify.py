"""A search fits its mesh's error. So a design is polished against a finer mesh, and judged on a finer one still."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass, replace

from fem._edges import Array

from .._part_study import PartStudy
from .driver import Search, limited
from .goal import Goal
from .minimax import Chain, Descent
from .trial import Outcome, Request

_POLISH_TRIALS = 12
_ROUNDS = 3
_LEAST_GAIN = 4  # times the search mesh's elements, for the verifying mesh


def at_level(study: PartStudy, refinement: float, steps: int) -> PartStudy:
    solver = study.solver.model_copy(update={"refinement": refinement, "steps": steps})
    return study.model_copy(update={"solver": solver})


@dataclass(frozen=True)
class Verified:
    """A design on the verifying mesh, which has this `refinement`."""

    point: list[float]
    refinement: float
    figures: dict[str, float]
    failure: str | None


def verification(search: Search, name: str, start: Array, goal: Goal, polish: bool) -> tuple[str, Chain]:
    """Leaves a `Verified` in the store. A design that just fails is corrected and judged again."""
    stage, coarse = f"verify {name}", search.request
    solver = coarse.study.solver

    def on(refinement: float, point: Array) -> Request:
        return replace(coarse, study=at_level(coarse.study, refinement, 2 * solver.steps), point=point)

    def chain() -> Chain:
        if search.store.noted(stage):
            return
        point, refinement = start, 4 * solver.refinement
        if polish:
            point = yield from _polished(coarse, (yield on(refinement / 2, point)), goal)
        searched = yield replace(coarse, point=point)
        for attempt in range(1, _ROUNDS + 1):
            fine = yield on(refinement, point)
            while searched.elements < fine.elements < _LEAST_GAIN * searched.elements:
                fine = yield on(refinement := 1.5 * refinement, point)
            if attempt == _ROUNDS or fine.failure or not polish or not goal.violation(fine.figures):
                break
            point = yield from _polished(coarse, fine, goal)
        search.store.note(stage, vars(Verified(point.tolist(), refinement, fine.figures, fine.failure)))

    return stage, chain()


def verified(search: Search, name: str) -> Verified:
    return Verified(**search.store.noted(f"verify {name}"))


def _polished(coarse: Request, fine: Outcome, goal: Goal) -> Generator[Request, Outcome, Array]:
    """Descend on the search mesh with its samples shifted onto the finer mesh's, which costs far less."""
    if fine.failure:
        return fine.point
    request = replace(coarse, point=fine.point)
    rough = yield request
    if rough.failure:
        return fine.point
    offsets = {name: values - rough.samples[name] for name, values in fine.samples.items()}
    (objective,) = goal.objectives.values()
    descent = Descent(request, objective, goal.constraints, radius=0.01, offsets=offsets)
    yield from limited(descent.steps(), _POLISH_TRIALS)
    return descent.here.point
