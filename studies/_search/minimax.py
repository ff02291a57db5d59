"""The local method: sequential quadratic programming on the samples, in a trust region.

A step that the curvature of the samples spoils is corrected on the same slopes before it is given up. That lets
the method follow the narrow, bent valley in which a path's error cancels.
"""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import replace

import numpy as np

from fem._edges import Array

from .._measures import figures_of
from .analysed import Samples
from .goal import Constraint, Objective, value_of
from .step import Merit, Step, best_step, predicted
from .trial import Outcome, Request

Chain = Generator[Request, Outcome, None]

MARGIN = 2e-3  # inside each constraint, so that what is left of the mesh's error does not break it
_LEAST_RADIUS, _GREATEST_RADIUS = 2e-5, 0.3
_FIRM = 100.0  # the penalty that makes a step meet the limits first
_CORRECTIONS = 2
_REMESH = 1.8  # the factor by which an element may grow or shrink
_SETTLED = 1e-4  # a step that promises less gain in merit is not tried
_PATIENCE, _STALLED = 5, 3e-3  # so many steps that together gain less end the descent


class Descent:
    """`request` holds the start. With the `truth` of a finer mesh there, all samples are shifted to match it."""

    def __init__(
        self,
        request: Request,
        objective: Objective,
        constraints: tuple[Constraint, ...],
        radius: float = 0.1,
        margin: float = MARGIN,
        truth: Samples | None = None,
    ) -> None:
        self.request, self.radius, self.truth = request, radius, truth or {}
        self.best = request.point
        self.offsets: Samples = {}
        limits = tuple(constraint.term(margin) for constraint in constraints)
        self.merit = Merit(objective, limits, 1.0, np.full(len(limits), 2.0))
        self.here = Outcome(request.point, "not analysed yet")

    def _samples(self, outcome: Outcome) -> Samples:
        return {name: values + self.offsets.get(name, 0.0) for name, values in outcome.samples.items()}

    def _merit(self, outcome: Outcome) -> float:
        if outcome.failure or any(len(v) != len(outcome.samples[k]) for k, v in self.here.samples.items()):
            return np.inf
        return self.merit.of(figures_of(self._samples(outcome)))

    def steps(self) -> Chain:
        """Yields analyses until there is nothing more to gain."""
        anchor = self.best
        gains: list[float] = []
        while len(gains) < _PATIENCE or sum(gains[-_PATIENCE:]) > _STALLED:
            found = yield replace(self.request, point=self.best, anchor=anchor, slopes=True)
            if found.failure:
                return
            self.here = found
            self.offsets = self.offsets or {name: true - found.samples[name] for name, true in self.truth.items()}
            scale = abs(value_of(self.merit.objective, figures_of(self._samples(found)))) or 1.0
            self.merit = replace(self.merit, scale=scale)
            better = None
            while better is None:
                step = self._priced(self._step(self._samples(found)))
                if self.radius < _LEAST_RADIUS or self._merit(found) - step.merit < _SETTLED:
                    return
                better = yield from self._attempt(step, anchor)
            gains.append(self._merit(found) - self._merit(better))
            self.best = better.point
            anchor = self.best if better.distortion > _REMESH and not self.truth else anchor

    def _step(self, samples: Samples) -> Step:
        here = self.here
        assert here.low is not None and here.high is not None
        low, high = (
            np.maximum(here.low - here.point, -self.radius),
            np.minimum(here.high - here.point, self.radius),
        )
        curvature = np.eye(len(low)) * 0.02 / self.radius**2
        firm = replace(self.merit, penalties=np.full(len(self.merit.limits), _FIRM))
        return best_step(firm, samples, here.slopes, low, high, curvature)

    def _priced(self, step: Step) -> Step:
        """Set each penalty above its limit's price (Powell's rule), so that no gain pays for a broken limit."""
        wanted = np.minimum(2 * step.prices + 0.1, _FIRM)
        self.merit = replace(self.merit, penalties=np.maximum(wanted, (wanted + self.merit.penalties) / 2))
        hoped = predicted(self._samples(self.here), self.here.slopes, step.move)
        return replace(step, merit=self.merit.of(figures_of(hoped)))

    def _attempt(self, step: Step, anchor: Array) -> Generator[Request, Outcome, Outcome | None]:
        """The better design that a step leads to, if any. Adjusts the trust region."""
        here, before = self.here, self._merit(self.here)
        hoped, best, size = before - step.merit, None, np.abs(step.move).max()
        lowest = np.inf
        for _ in range(1 + _CORRECTIONS):
            tried = yield replace(self.request, point=here.point + step.move, anchor=anchor)
            if (merit := self._merit(tried)) >= lowest:
                break
            best, lowest = tried, merit
            if before - merit > 0.7 * hoped:
                break
            moved = tried.point - here.point
            step = self._step({k: v - here.slopes[k] @ moved for k, v in self._samples(tried).items()})
        share = (before - lowest) / hoped
        if share > 0.6:
            self.radius = min(1.6 * self.radius, _GREATEST_RADIUS)
        elif share < 0.25:
            self.radius = min(self.radius, 2 * size) / 2
        return best if share > 0.02 else None
