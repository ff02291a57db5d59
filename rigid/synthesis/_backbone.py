"""Backbones sampled round the task's, and carried through the poses by the inverse kinematics of their RRR legs."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ._rr import Complexes, in_disc
from ._task import Task, TaskError

_LEGS = ((0, 1, 2), (5, 4, 3))  # base, elbow and wrist


class Chains(NamedTuple):
    """Many chains: `joints` (chain, joint) at the first pose, and each link's displacement (chain, link, pose)."""

    joints: Complexes
    shift: Complexes
    turn: Complexes

    def take(self, chosen: Any) -> Chains:
        return Chains(*(column[chosen] for column in self))


def sampled(task: Task, count: int, rng: np.random.Generator, with_own: bool) -> Complexes:
    """Backbones' joints (chain, joint). With `with_own`, the first is the task's as it is."""
    own = task._backbone
    offsets = task._tolerance * in_disc(rng, (count, len(own)))
    if with_own:
        offsets[0] = 0
    joints = own + offsets
    if task.symmetric:  # about the line midway between the feet
        middle, across = (own[0] + own[5]) / 2, (own[5] - own[0]) / abs(own[5] - own[0])
        joints[:, :2:-1] = middle - across * ((joints[:, :3] - middle) / across).conj()
    if task.loop is None and task.topology == "eight-bar":  # the platform's point then needs no arm
        joints += (own[2] + own[3] - joints[:, 2:3] - joints[:, 3:4]) / 2
    return joints


def carried(task: Task, joints: Complexes) -> Chains:
    """The backbones that reach every pose."""
    paths = _paths(task, joints)
    paths = paths[np.isfinite(paths).all(axis=(1, 2))]
    turn = np.exp(1j * task._angles) * np.ones((len(paths), 1))
    ground, platform = (0 * turn, 1 + 0 * turn), (task._places - turn * task._places[0], turn)
    bars = [bar_motion(paths[:, k], paths[:, k + 1]) for k in (0, 1, 3, 4) if k + 1 < paths.shape[1]]
    shifts, turns = zip(ground, *bars[:2], platform, *bars[2:], strict=True)
    return Chains(paths[:, :, 0], np.stack(shifts, axis=1), np.stack(turns, axis=1))


def bar_motion(start: Complexes, end: Complexes) -> tuple[Complexes, Complexes]:
    """The displacement of a link from the paths (chain, pose) of its ends."""
    turn = np.exp(1j * np.angle((end - start) * (end - start)[:, :1].conj()))
    return start - turn * start[:, :1], turn


def out_of_reach(task: Task) -> TaskError:
    """Why the task's own backbone misses a pose."""
    own = sampled(task, 1, np.random.default_rng(0), with_own=True)
    paths = _paths(task, own)[0]
    elbow, pose = np.argwhere(~np.isfinite(paths))[0]
    base, _, wrist = _LEGS[elbow // 3]
    lower, upper = abs(own[0, elbow] - own[0, base]), abs(own[0, wrist] - own[0, elbow])
    advice = f"move C{elbow + 1} to change its lengths, or raise the tolerance" if task.loop else "raise the size"
    return TaskError(
        f"pose {pose + 1} is out of reach: it puts C{wrist + 1} {abs(paths[wrist, pose] - paths[base, pose]):.4g} mm "
        f"from C{base + 1}, and that leg spans only {abs(lower - upper):.4g} to {lower + upper:.4g} mm; {advice}",
        "loop" if task.loop else "size",
    )


def _paths(task: Task, joints: Complexes) -> Complexes:
    """(chain, joint, pose). Each elbow keeps its side, and is NaN where its leg does not reach."""
    drawn = task._drawn_at
    paths = np.repeat(joints[:, :, None], len(task.poses), axis=2)
    for leg in _LEGS[: joints.shape[1] // 3]:
        base, elbow, wrist = (joints[:, k, None] for k in leg)
        moved = task._places + np.exp(1j * (task._angles - task._angles[drawn])) * (wrist - task._places[drawn])
        lower, upper, span = np.abs(elbow - base), np.abs(wrist - elbow), moved - base
        side = np.copysign(1.0, ((wrist - base).conj() * (elbow - base)).imag)
        with np.errstate(invalid="ignore", divide="ignore"):
            cosine = (np.abs(span) ** 2 + lower**2 - upper**2) / (2 * lower * np.abs(span))
            paths[:, leg[1]] = base + lower * np.exp(1j * (np.angle(span) + side * np.arccos(cosine)))
        paths[:, leg[1], drawn], paths[:, leg[2]] = elbow[:, 0], moved
    return paths
