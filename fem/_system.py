"""A model's discrete equations: internal forces less the drive, and their factorised tangent."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from . import _kernel
from ._edges import Array, Indices
from ._element import basis
from ._errors import ModelError, place
from ._gauges import Gauge, Travel
from ._ldl import BlockMatrix
from ._model import Model
from ._supports import held_unknowns

Backend = Literal["compiled", "scikit-fem"]


class CompiledBackend(BlockMatrix):
    """The numba kernel, assembling straight into a matrix whose symbolic factorisation is kept."""

    def __init__(self, model: Model, cliques: Sequence[Indices], held: NDArray[np.bool_]) -> None:
        super().__init__([model.mesh.triangles, *cliques], held)
        gradients, areas = basis(model.mesh.points, model.mesh.triangles)
        # The kernel takes an element's nodes in any order. In order of rank, all its blocks are upper ones.
        order = np.argsort(self.rank[model.mesh.triangles], axis=1)
        triangles = np.take_along_axis(model.mesh.triangles, order, axis=1)
        gradients = gradients[np.arange(len(order))[:, None, None], np.arange(3)[:, None], order[:, None, :]]
        lame = model.material._lame(model.plane)
        self._arguments = (triangles, gradients, areas * model.thickness, *lame, self.slots(triangles))

    def assemble(self, u: Array, step: Array, forces: Array) -> tuple[float, float]:
        self.values[:] = 0.0
        return _kernel.assemble(u, step, *self._arguments, forces, self.values)


class System:
    """R(u, force) = internal(u) - force * d stroke / du, with zeros at the held unknowns."""

    def __init__(self, model: Model, backend: Backend = "compiled", drive: Gauge | None = None) -> None:
        mesh = model.mesh
        self.model = model
        self.held = held_unknowns(mesh, model.supports).ravel()
        self.element, self.local = mesh._locate(model.drive.at)
        self.drive = drive or Travel.of(mesh.triangles[self.element], self.local, model.drive.direction)
        self.size = len(self.held)
        self._drive_nodes = self.drive.unknowns[::2] // 2
        self.energy = 0.0  # strain energy and least det F at the last `linearise`
        self.least_volume = 1.0
        self.backend = _backend(backend)(model, [self._drive_nodes[None]], self.held.reshape(-1, 2))
        rest = np.zeros(self.size)
        if np.abs(self.drive_load(rest)).max() < 1e-9 * np.abs(self.drive.gradient(rest)).max():
            raise ModelError(f"the drive at {place(model.drive.at)} pushes on a support")

    @property
    def potential(self) -> float:
        return self.energy

    def remember(self, u: Array) -> None:
        pass

    def drive_load(self, u: Array) -> Array:
        """The nodal forces of a unit drive force."""
        load = np.zeros(self.size)
        load[self.drive.unknowns] = self.drive.gradient(u)
        load[self.held] = 0.0
        return load

    def linearise(self, u: Array, force: float, step: Array | None = None) -> Array:
        """Assemble the tangent, and return the residual. `step` is the Newton step that led to u."""
        residual = np.zeros(self.size)
        step = np.zeros(self.size) if step is None else step
        self.energy, self.least_volume = self.backend.assemble(u, step, residual)
        residual[self.drive.unknowns] -= force * self.drive.gradient(u)
        if (hessian := self.drive.hessian(u)) is not None:
            self.backend.add(self._drive_nodes, -force * hessian)
        residual[self.held] = 0.0
        return residual


def _backend(name: Backend) -> Any:
    if name == "compiled":
        return CompiledBackend
    if name == "scikit-fem":
        from ._forms import FormsBackend

        return FormsBackend
    raise ModelError("backend must be 'compiled' or 'scikit-fem'")
