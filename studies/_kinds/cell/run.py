"""Search for a cell's linkage, and hand the best to the over-constraint stage."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from rigid.cells import CellLinkage, search_cell
from rigid.cells._repeat import morph, repeated
from rigid.kinematics import Travel

from ..._errors import is_refusal
from ..._job import Job
from ..._linkage import LinkageKeys
from ..._report import Section, picture, table, text
from ..._result import Result
from ..over_constrain import OverConstrainStudy
from .keys import CellStudy
from .pictures import motion_picture, states_figure

_ROOM_FOR_BARS, _ROOM_FOR_FLEXURES = 3.0, math.radians(30)  # a clearance in bar widths, and an angle
_REPORTED = 10
_MOST_SCREENED, _MOST_ANALYSED = 20, 4  # linkages in which an elastic link is sought, and those given to FEA
_TRIES = 2  # placements in each


def cell_result(study: CellStudy, job: Job) -> Result:
    room: dict[str, Any] = {}
    if study.bistable:
        room = {"clearance": _ROOM_FOR_BARS * study.bistable.bar_width, "sharpest": _ROOM_FOR_FLEXURES}
    room |= {key: value for key in ("clearance", "sharpest") if (value := getattr(study, key)) is not None}
    with job.progress("Searching the chains", study.attempts) as show:
        found = search_cell(
            study.cell(), links=study.links, attempts=study.attempts, seed=study.seed, progress=show, **room
        )
    if not found:
        return Result(
            f"No linkage was found in {study.attempts:,} attempts. Try a smaller change of shape, less clearance"
            f"{' or narrower bars' if study.bistable else ''}, a sharper angle or more attempts.",
            {"candidates": []},
            [Section("The cell", [picture(states_figure(study), "As given.")])],
            failed=True,
        )
    return _bistable_result(study, found, job) if study.bistable else _linkage_result(study, found)


def _linkage_result(study: CellStudy, found: Sequence[CellLinkage]) -> Result:
    best, shown = found[0], found[:_REPORTED]
    fields: dict[str, Any] = {"metrics": _figures(best), "candidates": [_candidate(design) for design in shown]}
    if study.repeat > 1:
        fields["copies"] = [
            [{name: [path[state].real, path[state].imag] for name, path in copy.items()} for state in (0, -1)]
            for copy in repeated(study.cell(), morph(best), study.repeat)
        ]
    rows = [
        [i, len(d.linkage.links), math.degrees(max(d.swings.values())), d.clearance] for i, d in enumerate(shown, 1)
    ]
    blocks = [picture(states_figure(study, best), "The grey link is the ground."), motion_picture(study, best)]
    joints = [
        [name, *best.linkage.joints[name], *at, ", ".join(best.linkage.links_at(name))]
        for name, at in best.second.items()
    ]
    blocks.append(table(["joint", "first x", "first y", "second x", "second y", "links"], joints))
    ranking = table(["", "links", "largest turn of a joint (degrees)", "least gap on the way (mm)"], rows)
    return Result(
        f"A linkage of {len(best.linkage.links)} bars stays inside the cell and does not cross itself. Its joints "
        f"turn by up to {rows[0][2]:.0f} degrees.",
        fields,
        [Section("The linkage", blocks), Section("Candidates", [text(f"{len(found)} were found."), ranking])],
        warnings=list(_warnings(study, best)),
    )


def _warnings(study: CellStudy, best: CellLinkage) -> Iterator[str]:
    if not isinstance(best.motion.driver, Travel):
        yield "a straight push on a corner meets a dead point, so this linkage must be turned at one of its joints"
    if study.repeat > 1:
        yield f"each of the {study.repeat} copies has its own freedom, so each must be driven or be bistable"


def _figures(design: CellLinkage) -> dict[str, float]:
    links, swing = len(design.linkage.links), max(design.swings.values())
    return {"links": links, "largest_turn": swing, "clearance": design.clearance}


def _candidate(design: CellLinkage) -> dict[str, Any]:
    linkage = design.linkage
    fields = {"links": linkage.links, "ground": linkage.ground, "configurations": [linkage.joints, design.second]}
    return fields | {"drive": _drive(design), "turns": design.swings, "clearance": design.clearance}


def _drive(design: CellLinkage) -> dict[str, Any]:
    driver = design.motion.driver
    return vars(driver) | {"stroke" if isinstance(driver, Travel) else "rotation": float(design.motion.values[-1])}


def _bistable_result(study: CellStudy, found: list[CellLinkage], job: Job) -> Result:
    """The first linkage that takes an elastic link, and that FEA then confirms."""
    faults, analysed = [], 0
    pushed = [(i, design) for i, design in enumerate(found, 1) if isinstance(design.motion.driver, Travel)]
    for number, design in pushed[:_MOST_SCREENED]:
        step = _over_constraining(study, design)
        if fault := _screened(step):
            faults.append(f"linkage {number}: {fault}")
            continue
        made = step.run(job)
        if not made.failed:
            return _joined(
                study, _linkage_result(study, [design, *(d for d in found if d is not design)]), made, faults
            )
        faults += [f"linkage {number}: {fault}" for fault in made.warnings or [made.verdict]]
        if (analysed := analysed + 1) == _MOST_ANALYSED:
            break
    rigid = _linkage_result(study, found)
    verdict = f"None of the {len(found)} linkages that were found gave a bistable part. Try narrower bars, thinner or "
    verdict += "longer flexures, a smaller change of shape, or another seed."
    fields, tried = rigid.fields | {"bistable": False, "rejected": faults}, Section("Rejected", list(map(text, faults)))
    return replace(rigid, verdict=verdict, fields=fields, sections=[*rigid.sections, tried], failed=True)


def _over_constraining(study: CellStudy, design: CellLinkage) -> OverConstrainStudy:
    assert study.bistable
    keys = {key: value for key, value in study.bistable.data().items() if key not in ("bar_width", "flexure")}
    corners = np.array([design.motion.joint(name)[[0, -1]] for name in study.first]).transpose(1, 0, 2)
    keys |= {"part": study.bistable.part(LinkageKeys.of(design.linkage).data()), "second_state": _drive(design)}
    return OverConstrainStudy.model_validate(
        keys | {"study": "over-constrain", "within": corners.tolist(), "tries": _TRIES}
    )


def _screened(step: OverConstrainStudy) -> str | None:
    """Why a linkage is not worth an analysis."""
    try:
        return None if next(step.problem().designs(), None) else "no elastic link fits in it and beats the hinges"
    except ValueError as error:
        if is_refusal(error):
            return str(error)
        raise


def _joined(study: CellStudy, rigid: Result, made: Result, faults: list[str]) -> Result:
    assert study.bistable and study.bistable.material.strength
    stress, strength = made.fields["metrics"]["max_von_mises"], study.bistable.material.strength
    metrics = rigid.fields["metrics"] | made.fields["metrics"] | {"share_of_yield": stress / strength}
    return replace(
        made,
        verdict=f"{made.verdict} Its stress reaches {stress:.3g} MPa, {stress / strength:.0%} of the yield stress.",
        fields=rigid.fields | made.fields | {"metrics": metrics, "rejected": faults + made.fields["rejected"]},
        sections=[rigid.sections[0], *made.sections, *rigid.sections[1:]],
        warnings=rigid.warnings + made.warnings,
    )
