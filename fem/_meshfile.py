"""Read a mesh made elsewhere."""

from __future__ import annotations

import contextlib
import io
import os
from pathlib import Path

import meshio
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ._edges import Indices
from ._errors import ModelError, place
from ._mesh import Mesh, spread_groups, with_middles
from ._meshing import MAX_ELEMENTS

_FLIPPED = [0, 2, 1, 5, 4, 3]


def read_mesh(path: str | os.PathLike[str]) -> Mesh:
    """A flat mesh of three- or six-node triangles, in mm, from any file that meshio reads."""
    source = _read(Path(path))
    kinds = {block.type for block in source.cells if block.dim >= 2}
    if kinds not in ({"triangle"}, {"triangle6"}):
        found = ", ".join(sorted(kinds)) or "no surface elements"
        raise ModelError(f"the mesh must be all three-node or all six-node triangles; it has {found}")
    cells = np.concatenate([block.data for block in source.cells if block.dim == 2]).astype(np.int64)
    if len(cells) > MAX_ELEMENTS:
        raise ModelError(f"the mesh has {len(cells):,} elements; the limit is {MAX_ELEMENTS:,}")
    if cells.min() < 0 or cells.max() >= len(source.points):
        raise ModelError("the mesh has elements whose nodes are missing")
    # Some formats list an element once for each group that holds it.
    cells = cells[np.sort(np.unique(np.sort(cells, axis=1), axis=0, return_index=True)[1])]
    used, numbered = np.unique(cells, return_inverse=True)
    cells, points = numbered.reshape(cells.shape), np.array(source.points[used], dtype=float)
    if not np.isfinite(points).all():
        raise ModelError("the mesh has a coordinate that is not a finite number")
    if points.shape[1] > 2 and np.ptp(points[:, 2]) > 1e-9 * np.ptp(points):
        raise ModelError("the mesh must lie in a plane of constant z")
    points = np.ascontiguousarray(points[:, :2])
    groups = {name: np.flatnonzero(np.isin(used, nodes)) for name, nodes in _groups(source).items()}
    if kinds == {"triangle"}:
        pairs, cells = with_middles(cells, len(points))
        groups = spread_groups(groups, pairs, len(points))
        points = np.concatenate([points, points[pairs].mean(axis=1)])
    clockwise = np.linalg.det(points[cells[:, 1:3]] - points[cells[:, :1]]) < 0
    cells[clockwise] = cells[clockwise][:, _FLIPPED]
    mesh = Mesh(points, cells, groups)
    _check(mesh)
    return mesh


def _read(path: Path) -> meshio.Mesh:
    if not path.is_file():
        raise ModelError(f"there is no mesh file {path}")
    said = io.StringIO()
    try:
        with contextlib.redirect_stdout(said), contextlib.redirect_stderr(said):
            return meshio.read(path)
    except (Exception, SystemExit) as error:  # meshio exits on a damaged file, and its parsers raise anything
        detail = " ".join(said.getvalue().split()) if isinstance(error, SystemExit) else str(error)
        raise ModelError(
            f"{path.name} is damaged or is not a mesh ({detail}). From gmsh, save without Mesh.SaveAll"
        ) from None


def _groups(source: meshio.Mesh) -> dict[str, Indices]:
    groups = {name: np.asarray(nodes) for name, nodes in source.point_sets.items()}
    sets = {name: blocks for name, blocks in source.cell_sets.items() if not name.startswith("gmsh:")}
    if not sets and "gmsh:physical" in source.cell_data:  # format 2.2 has tags in place of sets
        tagged = list(zip(source.cells, source.cell_data["gmsh:physical"], strict=True))
        for name, (tag, dim) in source.field_data.items():
            sets[name] = [np.flatnonzero((tags == tag) & (block.dim == dim)) for block, tags in tagged]
    for name, blocks in sets.items():
        members = [
            block.data[np.asarray(chosen, dtype=int)].ravel()
            for block, chosen in zip(source.cells, blocks, strict=False)
            if chosen is not None
        ]
        if members:
            groups.setdefault(name, np.concatenate(members))
    return groups


def _check(mesh: Mesh) -> None:
    if len(folded := mesh._folded()):
        where = mesh.points[mesh.triangles[folded[0]]].mean(axis=0)
        raise ModelError(f"the mesh has a folded or flat element at {place(where)}")
    middles = mesh.triangles[:, 3:]
    sides = sparse.csr_matrix((np.ones(middles.size), (np.arange(middles.size) // 3, middles.ravel())))
    pieces, piece = connected_components(sides @ sides.T, directed=False)
    if pieces > 1:
        loose = mesh.points[mesh.triangles[np.argmax(piece == np.argmin(np.bincount(piece))), 0]]
        raise ModelError(f"the mesh is in {pieces} pieces that share no side; one is at {place(loose)}")
