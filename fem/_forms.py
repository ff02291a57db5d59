"""The physics, stated as scikit-fem's weak forms, and the back end that solves them with SuperLU.

F = I + grad u      E = (F^T F - I) / 2      S = lambda tr(E) I + 2 mu E
internal work       S : dE(v),  with dE(v) = sym(F^T grad v)
tangent             dE(v) : C : dE(w)  +  S : (grad v^T grad w)
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import splu
from skfem import Basis, BilinearForm, ElementVector, LinearForm, MeshTri2
from skfem.helpers import ddot, det, grad, identity, mul, trace, transpose

from ._edges import Array, Indices
from ._element import ELEMENT, QUADRATURE_ORDER
from ._gauges import unknowns_of
from ._model import Model


def _product(a: Array, b: Array) -> Array:
    """a^T b, symmetrised."""
    full = mul(transpose(a), b)
    return (full + transpose(full)) / 2


def _hooke(strain: Array, lam: float, mu: float) -> Array:
    return lam * trace(strain) * identity(strain) + 2 * mu * strain


@LinearForm
def _internal_work(v: Any, w: Any) -> Array:
    return ddot(w.S, _product(w.F, grad(v)))


@BilinearForm
def _tangent(du: Any, v: Any, w: Any) -> Array:
    material = ddot(_product(w.F, grad(v)), _hooke(_product(w.F, grad(du)), w.lam, w.mu))
    return material + ddot(w.S, _product(grad(v), grad(du)))


class FormsBackend:
    """Plain Newton on the forms above: slow, short, and the reference for the compiled kernel."""

    def __init__(self, model: Model, cliques: Sequence[Indices], held: NDArray[np.bool_]) -> None:
        mesh = MeshTri2(model.mesh.points.T.copy(), model.mesh.triangles.T.copy())
        self._basis = Basis(mesh, ElementVector(ELEMENT), intorder=QUADRATURE_ORDER)
        self._ours = np.empty(self._basis.N, dtype=np.int64)  # scikit-fem numbers the corners first
        self._ours[self._basis.element_dofs] = unknowns_of(model.mesh.triangles).T
        self._lame, self._thickness = model.material._lame(model.plane), model.thickness
        self._held = held.ravel().astype(float)
        self._tangent: Any = None
        self._lu: Any = None

    def assemble(self, u: Array, step: Array, forces: Array) -> tuple[float, float]:
        lam, mu = self._lame
        h = grad(self._basis.interpolate(u[self._ours]))
        f = h + identity(h)
        strain = (h + transpose(h) + _product(h, h)) / 2
        stress = _hooke(strain, lam, mu)
        forces[self._ours] += self._thickness * _internal_work.assemble(self._basis, F=f, S=stress)
        k = _tangent.assemble(self._basis, F=f, S=stress, lam=lam, mu=mu).tocoo()
        self._tangent = sparse.csc_matrix((self._thickness * k.data, (self._ours[k.row], self._ours[k.col])))
        return self._thickness * float((ddot(stress, strain) * self._basis.dx).sum()) / 2, det(f).min()

    def add(self, nodes: Indices, block: Array) -> None:
        unknowns = unknowns_of(nodes)
        where = np.repeat(unknowns, len(unknowns)), np.tile(unknowns, len(unknowns))
        self._tangent += sparse.csc_matrix((block.ravel(), where), self._tangent.shape)

    def tocsc(self) -> sparse.csc_matrix:
        free = sparse.diags(1 - self._held)
        return (free @ self._tangent @ free + sparse.diags(self._held)).tocsc()

    def factorise(self) -> None:
        # Diagonal pivots in a symmetric order make U's diagonal show the inertia.
        self._lu = splu(self.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})

    def solve(self, load: Array) -> Array:
        return self._lu.solve(load)

    @property
    def negative_pivots(self) -> int:
        return int((self._lu.U.diagonal() < 0).sum())
