"""One trial, as a worker runs it. It needs nothing but its request, so any worker on any machine will do."""

from __future__ import annotations

import time
from dataclasses import dataclass, field, replace

import numpy as np

from fem import Mesh, ModelError, Outline, Path
from fem._edges import Array, Indices
from fem._meshing import FittedMesh

from .._analysis import path_faults
from .._errors import BadKey, is_refusal
from .._measures import figures_of, measures_for, path_for, samples_of
from .._measures.motion import METRICS
from .._part import Shape
from .._part_study import PartStudy
from .samples import motion_samples
from .space import Space

Samples = dict[str, Array]
_NUDGE = 1e-5  # of a variable's range, for differences on a morphed mesh
_KEPT_MESHES = 6
_meshes: dict[str, FittedMesh] = {}


@dataclass(frozen=True)
class Request:
    """Analyse the design at `point`, on the mesh of the design at `anchor` if there is one.

    A new mesh would make the metrics jump by its error, which can be larger than what a step gains.
    """

    study: PartStudy
    space: Space
    metrics: list[str]
    point: Array
    anchor: Array | None = None
    slopes: bool = False


@dataclass(frozen=True)
class Outcome:
    """`point` is the request's, cut to what the geometry allows: from `low` to `high`."""

    point: Array
    failure: str | None = None
    samples: Samples = field(default_factory=dict)
    slopes: Samples = field(default_factory=dict)  # (sample, variable)
    low: Array | None = None
    high: Array | None = None
    distortion: float = 1.0
    elements: int = 0
    seconds: float = 0.0

    @property
    def figures(self) -> dict[str, float]:
        return figures_of(self.samples)


class _Analysed:
    """A design, solved on a mesh that is fitted to it or morphed onto it."""

    def __init__(self, request: Request, design: PartStudy, fitted: FittedMesh | None) -> None:
        shape = design.shape()
        self.design, self.fitted = design, fitted
        self.path = path_for(design, design.model_on(_mesh_for(shape, fitted), shape), request.metrics)
        if self.path.failure:
            raise BadKey(f"diverged: {self.path.failure}")
        self.regions = _regions(fitted, self.path)
        self.stress = self.path.von_mises * self.path._counted
        others = [name for name in request.metrics if name not in METRICS]
        self.samples = motion_samples(self.path, self.stress, self.regions) | samples_of(design, self.path, others)
        if not all(np.isfinite(values).all() for values in self.samples.values()):
            raise BadKey("a metric is not a finite number")


def evaluate(request: Request) -> Outcome:
    started = time.perf_counter()
    try:
        outcome = _evaluate(request)
    except ValueError as error:
        if not is_refusal(error):
            raise
        outcome = Outcome(request.point, str(error))
    return replace(outcome, seconds=time.perf_counter() - started)


def _evaluate(request: Request) -> Outcome:
    space = request.space
    design = space.design(request.study, request.point)
    point, low, high = space.located(design)
    fitted = _fitted(design if request.anchor is None else space.design(request.study, request.anchor))
    analysed = _Analysed(request, design, fitted)
    mesh, faults = analysed.path.model.mesh, search_faults(analysed.path, request.metrics)
    if faults:
        return Outcome(point, faults[0])
    slopes = _differences(request, point, high, analysed) if request.slopes else {}
    distortion = fitted.distortion(mesh) if fitted else 1.0
    return Outcome(point, None, analysed.samples, slopes, low, high, distortion, len(mesh.triangles))


def search_faults(path: Path, metrics: list[str]) -> list[str]:
    """What rules a design out. A measure that follows its own path goes through unstable states on purpose."""
    own_path = any(measure.follow for measure in measures_for(metrics))
    return path_faults(replace(path, stability=()) if own_path else path)


def _fitted(design: PartStudy) -> FittedMesh | None:
    shape = design.shape()
    if not isinstance(shape.geometry, Outline):
        return None
    key = repr((shape.geometry, shape.supports, design.solver.refinement))
    _meshes[key] = _meshes.pop(key) if key in _meshes else design.fitted_mesh(shape, design.solver.refinement)
    if len(_meshes) > _KEPT_MESHES:
        del _meshes[next(iter(_meshes))]
    return _meshes[key]


def _mesh_for(shape: Shape, fitted: FittedMesh | None) -> Mesh:
    if isinstance(shape.geometry, Mesh):
        return shape.geometry
    assert fitted is not None
    if shape.geometry == fitted.outline:
        return fitted.mesh
    shape.geometry.check()
    return fitted.morphed(shape.geometry)


def _regions(fitted: FittedMesh | None, path: Path) -> list[Indices]:
    """The nodes of each edge, then all of them."""
    return [*(fitted.nodes if fitted else []), np.arange(len(path.model.mesh.points))]


def _differences(request: Request, point: Array, high: Array, analysed: _Analysed) -> Samples:
    """Slopes from one more analysis for each variable."""
    slopes = {name: np.zeros((len(values), len(point))) for name, values in analysed.samples.items()}
    for i, unit in enumerate(np.eye(len(point))):
        step = _NUDGE if point[i] + _NUDGE < high[i] else -_NUDGE
        try:
            nudged = _Analysed(request, request.space.design(request.study, point + step * unit), analysed.fitted)
        except (BadKey, ModelError):  # at the very edge of what can be drawn: leave this variable where it is
            continue
        for name, values in nudged.samples.items():
            slopes[name][:, i] = (values - analysed.samples[name]) / step
    return slopes
