"""The mesh and its fields, for ParaView."""

from __future__ import annotations

from pathlib import Path

import meshio
import numpy as np

from .._measures import path_for
from .._part_study import PartStudy


def write_vtu(study: PartStudy, out: Path) -> None:
    """The unloaded mesh, with the displacement and stress at the end of the path."""
    path = path_for(study, study.built(), ())
    mesh, flat = path.model.mesh, ((0, 0), (0, 1))
    fields = {"displacement": np.pad(path.displacement[-1], flat), "von_mises": path.von_mises[-1]}
    meshio.write(out, meshio.Mesh(np.pad(mesh.points, flat), [("triangle6", mesh.triangles)], fields), "vtu")
