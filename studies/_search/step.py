"""One step of the local method: the best move on a linear model of every sample."""

from __future__ import annotations

import math
from dataclasses import dataclass

import clarabel
import numpy as np
from scipy import sparse

from fem._edges import Array, Indices

from .._measures import figures_of, metric_named
from .analysed import Samples
from .goal import Figures, Objective, Term, value_of


@dataclass(frozen=True)
class Merit:
    """The objective in units of `scale`, plus a penalty on each limit that is exceeded."""

    objective: Objective
    limits: tuple[Term, ...]
    scale: float
    penalties: Array

    def of(self, figures: Figures) -> float:
        excess = [max(0.0, limit.of(figures)) for limit in self.limits]
        return value_of(self.objective, figures) / self.scale + float(self.penalties @ excess)


@dataclass(frozen=True)
class Step:
    move: Array
    merit: float  # as the linear model predicts it
    prices: Array  # what the objective would gain from each limit, were it eased
    weights: Samples  # of each sample in the Lagrangian


def predicted(samples: Samples, slopes: Samples, move: Array) -> Samples:
    return {name: values + slopes[name] @ move for name, values in samples.items()}


def best_step(merit: Merit, samples: Samples, slopes: Samples, low: Array, high: Array, curvature: Array) -> Step:
    """Minimise the merit plus move . curvature . move / 2, with the move between `low` and `high`."""
    n = len(low)
    groups = [*merit.objective, *((limit,) for limit in merit.limits)]
    scales = [merit.scale] * len(merit.objective) + [1.0] * len(merit.limits)
    reach, levels = np.maximum(-low, high), np.eye(len(groups))
    rows, bounds, sources = [], [], []
    for g, (group, scale) in enumerate(zip(groups, scales, strict=True)):
        for term in group:
            chosen = _may_matter(term, samples[term.metric], slopes[term.metric], reach, g >= len(merit.objective))
            gradients = term.weight / scale * slopes[term.metric][chosen]
            rows.append(np.c_[gradients, np.tile(-levels[g], (len(chosen), 1))])
            bounds.append(-(term.weight * samples[term.metric][chosen] + term.offset) / scale)
            sources.append((g, term, chosen, scale))
    unit = np.eye(n + len(groups))
    rows += [unit[:n], -unit[:n], -unit[n + len(merit.objective) :]]
    bounds += [high, -low, np.zeros(len(merit.limits))]
    costs = np.r_[np.zeros(n), np.ones(len(merit.objective)), merit.penalties]
    solution, duals = _quadratic_program(np.pad(curvature, (0, len(groups))), costs, np.vstack(rows), np.hstack(bounds))
    move = np.clip(solution[:n], low, high)
    prices, weights = np.zeros(len(groups)), {name: np.zeros(len(values)) for name, values in samples.items()}
    for (g, term, chosen, scale), dual in zip(
        sources, np.split(duals, np.cumsum([len(b) for b in bounds])), strict=False
    ):
        prices[g] += dual.sum()
        weights[term.metric][chosen] += dual * term.weight / scale
    return Step(move, merit.of(figures_of(predicted(samples, slopes, move))), prices[len(merit.objective) :], weights)


def _may_matter(term: Term, samples: Array, slopes: Array, reach: Array, is_limit: bool) -> Indices:
    """The samples that could set a term's value within the reach of a step."""
    values, swing = term.weight * samples + term.offset, abs(term.weight) * (np.abs(slopes) @ reach)
    if (term.weight < 0) != metric_named(term.metric).least:  # to raise a maximum, raise its highest sample
        return np.array([np.argmin(values)])
    floor = max((values - swing).max(), 0.0 if is_limit else -math.inf)
    return np.flatnonzero(values + swing >= floor)


def _quadratic_program(hessian: Array, costs: Array, rows: Array, bounds: Array) -> tuple[Array, Array]:
    """Minimise x . hessian . x / 2 + costs . x with rows x <= bounds. Returns x and the multipliers."""
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads, settings.direct_solve_method = False, 1, "qdldl"
    cones = [clarabel.NonnegativeConeT(len(bounds))]
    upper = sparse.csc_matrix(np.triu(hessian))
    found = clarabel.DefaultSolver(upper, costs, sparse.csc_matrix(rows), bounds, cones, settings).solve()
    return np.nan_to_num(found.x), np.nan_to_num(found.z)
