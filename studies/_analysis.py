"""An analysis with its mesh check."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fem import Mesh, Model, Path
from fem._collision import first_collision
from fem._errors import place
from fem._meshing import MAX_ELEMENTS

from ._measures import figures_of, known_metrics, path_for, samples_of
from ._measures.motion import METRICS
from ._part_study import PartStudy

# A larger change between the two meshes earns a warning. Stress converges an order more slowly than the rest.
_SETTLED, _SETTLED_STRESS = 0.02, 0.05
# A deviation below this share of the stroke, or this many radians, is too near zero for a relative change.
_NEAR_ZERO = 1e-4


@dataclass(frozen=True)
class MeshCheck:
    """The reported figures, and the same on a mesh of another density."""

    elements: int
    figures: dict[str, float]
    other_elements: int
    other_figures: dict[str, float]

    def changes(self) -> dict[str, float]:
        return {name: abs(self.figures[name] - other) for name, other in self.other_figures.items()}

    def fields(self) -> dict[str, Any]:
        return {"elements": self.elements, "other_elements": self.other_elements, "change": self.changes()}

    def warnings(self) -> list[str]:
        if not self.other_figures:
            return ["there is no mesh check: the second mesh gave no result"]
        floors = {
            "path_deviation": _NEAR_ZERO * self.figures.get("stroke", 0),
            "orientation_deviation": _NEAR_ZERO,
        }
        return [
            f"{name} is {self.figures[name]:.4g} on {self.elements:,} elements and {self.other_figures[name]:.4g} "
            f"on {self.other_elements:,}; refine the mesh before you trust it"
            + (", and round any sharp inside corner, whose stress has no limit" if name == "max_von_mises" else "")
            for name, change in self.changes().items()
            if change > floors.get(name, 0)
            and change > (_SETTLED_STRESS if name == "max_von_mises" else _SETTLED) * abs(self.figures[name])
        ]


@dataclass(frozen=True)
class Analysis:
    study: PartStudy
    path: Path
    check: MeshCheck

    @property
    def figures(self) -> dict[str, float]:
        return self.check.figures

    def warnings(self) -> list[str]:
        return [*path_warnings(self.study, self.path), *([] if self.path.failure else self.check.warnings())]


def analyse(study: PartStudy, names: Sequence[str] = ()) -> Analysis:
    """The five metrics of the motion and those in `names`, on the study's mesh and on a second one."""
    return checked(study, lambda model: measured(study, model, names))


def measured(study: PartStudy, model: Model, names: Sequence[str] = ()) -> tuple[Path, dict[str, float]]:
    """A path that stops short gives the metrics of its motion only."""
    path = path_for(study, model, names)
    return path, figures_of(samples_of(study, path, [*METRICS, *(() if path.failure else names)]))


def checked(study: PartStudy, measure: Callable[[Model], tuple[Path, dict[str, float]]]) -> Analysis:
    """Measure the study's model, and again with half the refinement or, for the user's own mesh, twice."""
    model = study.built()
    path, figures = measure(model)
    check = MeshCheck(len(model.mesh.triangles), figures, 0, {})
    own_mesh = isinstance(study.shape().geometry, Mesh)
    if not path.failure and not (own_mesh and 4 * check.elements > MAX_ELEMENTS):
        other = replace(model, mesh=model.mesh.refined()) if own_mesh else study.built(study.solver.refinement / 2)
        other_path, other_figures = measure(other)
        shared = {} if other_path.failure else {k: v for k, v in other_figures.items() if k in figures}
        check = MeshCheck(check.elements, figures, len(other.mesh.triangles), shared)
    return Analysis(study, path, check)


def path_warnings(study: PartStudy, path: Path) -> list[str]:
    """What the user must know of a path before cutting the part."""
    found = []
    stress, strength = path.metrics.max_von_mises, study.material.strength
    if strength and stress > strength:
        found.append(
            f"the stress reaches {stress:.4g} MPa at {place(path.peak_place)}, "
            f"{stress / strength - 1:.0%} above the yield stress of {strength:g} MPa"
        )
    return found + path_faults(path)


def path_faults(path: Path) -> list[str]:
    """Why the real part would not follow this path."""
    found = []
    if "unstable" in path.stability:
        stroke = path.stroke[path.stability.index("unstable")]
        found.append(f"the path is unstable at a stroke of {stroke:.4g}: the real part would buckle or jump")
    if hit := first_collision(path):
        found.append(f"the part collides with itself at {place(hit[1])} by a stroke of {hit[0]:.4g}")
    return found


def curve_columns(path: Path) -> dict[str, Any]:
    """For curve.csv."""
    columns = {"stroke": path.stroke, "force": path.force, "energy": path.energy, "deviation": path.deviation}
    return columns | {
        "rotation": path.rotation,
        "max_von_mises": path.peak_stress,
        "stability": np.array(path.stability),
    }


def unit_of(name: str) -> str:
    metric = known_metrics().get(name)
    return metric.unit.name if metric else ""


def spoken(value: float, unit: str) -> str:
    """A figure for a sentence, with small lengths in µm and small angles in mrad."""
    small = {"mm": "µm", "rad": "mrad"}
    value, unit = (value * 1e3, small[unit]) if unit in small and abs(value) < 1 else (value, unit)
    return f"{value:.4g} {unit}".strip()
