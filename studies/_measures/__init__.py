"""The metrics that can be reported, constrained or optimised. Each module here offers some, as its `MEASURE`."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from fem import Model, Path, solve
from fem._edges import Array

from .._plugins import modules
from .._units import Unit

if TYPE_CHECKING:
    from .._part_study import PartStudy

Samples = Mapping[str, float | Array]


@dataclass(frozen=True)
class Metric:
    """The largest of its samples, or the `least`. A `flag` is true when that figure, its margin, is above zero."""

    unit: Unit
    meaning: str
    least: bool = False
    flag: bool = False
    turned: Unit | None = None  # under a rotary drive, a stroke is an angle and a force is a torque

    def unit_when(self, turning: bool) -> Unit:
        return (turning and self.turned) or self.unit

    def of(self, samples: float | Array) -> float:
        return float(np.min(samples) if self.least else np.max(samples))


@dataclass(frozen=True)
class Measure:
    """Metrics that are read off a path together.

    `read` gives finite samples of at least the wanted metrics. They vary smoothly with the design and keep their
    number, so that a search can steer by them. `follow` replaces the plain path where a measure needs another.
    A measure `of_curve` reads only the path's stroke, force, deviation and rotation, which makes its slopes cheap.
    """

    metrics: Mapping[str, Metric]
    read: Callable[[PartStudy, Path, set[str]], Samples]
    follow: Callable[[PartStudy, Model], Path] | None = None
    of_curve: bool = False


@cache
def _measures() -> list[Measure]:
    return [module.MEASURE for module in modules(__name__)]


@cache
def known_metrics() -> dict[str, Metric]:
    return {name: metric for measure in _measures() for name, metric in measure.metrics.items()}


def percentile_of(name: str) -> tuple[str, int]:
    """`path_deviation_p95` gives that metric and 95; a plain metric gives itself and 0."""
    found = re.fullmatch(r"(.+)_p([1-9]\d?)", name)
    return (found[1], int(found[2])) if found else (name, 0)


def metric_named(name: str) -> Metric:
    return known_metrics()[percentile_of(name)[0]]


def measures_for(names: Iterable[str]) -> list[Measure]:
    return [measure for measure in _measures() if measure.metrics.keys() & set(names)]


def path_for(study: PartStudy, model: Model, names: Iterable[str]) -> Path:
    """The path from which these metrics can be read."""
    for measure in measures_for(names):
        if measure.follow:
            return measure.follow(study, model)
    return solve(model, steps=study.solver.steps, backend=study.solver.backend)


def samples_of(study: PartStudy, path: Path, names: Iterable[str]) -> dict[str, Array]:
    wanted = set(names)
    read = {k: v for measure in measures_for(wanted) for k, v in measure.read(study, path, wanted).items()}
    return {name: np.atleast_1d(np.asarray(read[name], dtype=float)) for name in names}


def figures_of(samples: Samples) -> dict[str, float]:
    return {name: metric_named(name).of(values) for name, values in samples.items()}


def reported(figures: Mapping[str, float]) -> dict[str, float | bool]:
    """As result.json holds them."""
    return {name: value > 0 if metric_named(name).flag else value for name, value in figures.items()}
