"""A deck for CalculiX or Abaqus, on the very mesh that the study analyses."""

from __future__ import annotations

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from fem import Model
from fem._element import shapes
from fem._supports import held_unknowns

from .._part_study import PartStudy

_TIE = 1e3  # times as stiff as a square of the part's material


def write_inp(study: PartStudy, out: Path) -> None:
    out.write_text(deck(study.built(), study.solver.steps))


def deck(model: Model, steps: int) -> str:
    """It prints U and the load (RF) for the node set DRIVE, in global axes."""
    mesh, held = model.mesh, held_unknowns(model.mesh, model.supports)
    drive, node = model.drive, len(mesh.points) + 1
    element = "CPS6" if model.plane == "plane-stress" else "CPE6"
    lines = [
        "** Written by flexsynth. Units: mm, N, MPa.",
        "*NODE, NSET=NALL",
        *(f"{i}, {x:.13g}, {y:.13g}" for i, (x, y) in enumerate([*mesh.points, drive.at, drive.at], 1)),
        f"*ELEMENT, TYPE={element}, ELSET=PART",
        *(", ".join(map(str, (i, *cell))) for i, cell in enumerate((mesh.triangles + 1).tolist(), 1)),
        *_section(model),
        *_drive_node(model, node, held),
        "*BOUNDARY",
        *(f"{i + 1}, {axis + 1}, {axis + 1}" for i, axis in np.argwhere(held).tolist()),
        "*STEP, NLGEOM, INC=10000",
        "*STATIC",
        f"{1 / steps:.13g}, 1., 1e-6, {1 / steps:.13g}",
        *(
            ("*CLOAD", f"DRIVE, 1, {drive.force:.13g}")
            if drive.force is not None
            else ("*BOUNDARY", f"DRIVE, 1, 1, {drive.stroke:.13g}")
        ),
        "*NODE PRINT, NSET=DRIVE, GLOBAL=YES",
        "U, RF",
        "*END STEP",
    ]
    return "\n".join(lines) + "\n"


def _section(model: Model) -> Iterator[str]:
    e, nu = model.material.E, model.material.nu
    yield from ("*ORIENTATION, NAME=PLANE", "1., 0., 0., 0., 1., 0.", "*MATERIAL, NAME=SOLID")
    if model.plane == "plane-strain":
        yield from ("*ELASTIC", f"{e:.13g}, {nu:.13g}")
    else:
        shear = f"{e / (2 * (1 + nu)):.13g}"
        yield "** CalculiX expands plane elements into solids. With no Poisson effect through the thickness, they"
        yield "** stay in true plane stress at any thickness, and loads and stresses need no scaling."
        yield "*ELASTIC, TYPE=ENGINEERING CONSTANTS"
        yield from (f"{e:.13g}, {e:.13g}, {e:.13g}, {nu:.13g}, 0., 0., {shear}, {shear}", shear)
    yield from ("*SOLID SECTION, ELSET=PART, MATERIAL=SOLID, ORIENTATION=PLANE", f"{model.thickness:.13g}")


def _drive_node(model: Model, node: int, held: np.ndarray) -> Iterator[str]:
    """DRIVE, whose first axis is the drive's direction, and a second node that follows the material point.

    Stiff springs join the two, because CalculiX prints no load for a node that only equations hold.
    """
    element, local = model.mesh._locate(model.drive.at)
    nodes, weights = model.mesh.triangles[element], shapes(local[None])[0][0]
    dx, dy = np.array(model.drive.direction) / math.hypot(*model.drive.direction)
    yield from ("*NSET, NSET=DRIVE", str(node), "*TRANSFORM, NSET=DRIVE")
    yield f"{dx:.13g}, {dy:.13g}, 0., {-dy:.13g}, {dx:.13g}, 0."
    for axis in (1, 2):
        yield f"*ELEMENT, TYPE=SPRING2, ELSET=TIE{axis}"
        yield f"{len(model.mesh.triangles) + axis}, {node}, {node + 1}"
        yield from (f"*SPRING, ELSET=TIE{axis}", f"{axis}, {axis}")
        yield f"{_TIE * model.material.E * model.thickness:.6e}"
        # The first term is eliminated, so it is the largest.
        order = [i for i in np.argsort(-np.abs(weights)) if abs(weights[i]) > 1e-12 and not held[nodes[i], axis - 1]]
        terms = [*(f"{nodes[i] + 1}, {axis}, {weights[i]:.13g}" for i in order), f"{node + 1}, {axis}, -1."]
        yield from (
            "*EQUATION",
            str(len(terms)),
            *(", ".join(terms[i : i + 4]) for i in range(0, len(terms), 4)),
        )
    yield from ("*BOUNDARY", f"{node}, 3, 3", f"{node + 1}, 3, 3")
