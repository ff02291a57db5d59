"""Every way to tie a set of backbones down to one freedom."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from itertools import combinations
from typing import Any

import numpy as np

from ..kinematics import Turn
from ._backbone import Chains, bar_motion
from ._rr import Roots, relative, solve_rr
from ._task import Task
from ._topology import TIES, Tie, Topology, topologies

COINCIDENT = 1e-3  # of the size; pivots this near a link's joint are that joint, found again
# For each backbone, where the ties are a family. A four-bar has nothing else to vary.
_SAMPLES = {"four-bar": 12, "six-bar": 4, "eight-bar": 2}


def tied(task: Task, backbones: Chains, rng: np.random.Generator) -> Iterator[tuple[Topology, Chains]]:
    """For each topology, all its linkages through the poses."""
    count, drawn = backbones.shift.shape[1], task._places[task._drawn_at]
    centre = complex(np.mean([*task._backbone, drawn]))

    def solve(chains: Chains, tie: Tie) -> Roots:
        a, b = tie
        shift, turn = relative(chains.shift[:, a], chains.turn[:, a], chains.shift[:, b], chains.turn[:, b])
        roots = solve_rr(shift, turn, centre, task._size, _SAMPLES[task.topology], rng)
        known = chains.joints[roots.problem]
        gaps = (np.abs(known - pivot[:, None]).min(axis=1, initial=np.inf) for pivot in (roots.first, roots.second))
        return roots.where(np.maximum(*gaps) > COINCIDENT * task._size)

    @cache
    def first_tie(tie: Tie) -> tuple[Roots, Chains]:
        roots = solve(backbones, tie)
        return roots, _with_tie(backbones, tie, roots)

    for topology in topologies(task.topology, task.to_ground):
        one, other = topology.ties
        roots, chains = first_tie(one)
        if count in other:
            seconds = solve(chains, other)
        else:
            seconds = _paired(roots, first_tie(other)[0], one == other, task._driver == Turn(TIES[0]))
        chains = _with_tie(chains, other, seconds)
        yield topology, chains.take(_joints_apart(topology, chains, COINCIDENT * task._size))


def _with_tie(chains: Chains, tie: Tie, roots: Roots) -> Chains:
    joints, shift, turn = chains.take(roots.problem)
    ends = (shift[:, k] + turn[:, k] * at[:, None] for k, at in zip(tie, (roots.first, roots.second), strict=True))
    own_shift, own_turn = bar_motion(*ends)
    return Chains(
        np.column_stack([joints, roots.first, roots.second]),
        np.concatenate([shift, own_shift[:, None]], axis=1),
        np.concatenate([turn, own_turn[:, None]], axis=1),
    )


def _paired(ones: Roots, others: Roots, same: bool, ordered: bool) -> Roots:
    """Each of `others` with each of `ones` on the same backbone, as solutions of the problems that `ones` pose."""
    one, other = np.nonzero(ones.problem[:, None] == others.problem)
    if same:
        wanted = one != other if ordered else one < other
        one, other = one[wanted], other[wanted]
    return others.where(other)._replace(problem=one)


def _joints_apart(topology: Topology, chains: Chains, least: float) -> Any:
    a, b = _neighbours(topology)
    return np.abs(chains.joints[:, a] - chains.joints[:, b]).min(axis=1) > least


@cache
def _neighbours(topology: Topology) -> Any:
    pins = topology.pins
    return np.array([(a, b) for a, b in combinations(range(len(pins)), 2) if set(pins[a]) & set(pins[b])]).T
