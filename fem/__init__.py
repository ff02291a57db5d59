"""Outline to mesh to equilibrium path, with stress and stability. Units are mm, N, MPa and radians."""

from ._curve import Bistability, Curve
from ._dxf import read_dxf
from ._edges import Arc, Line, Spline
from ._errors import MesherMissingError, ModelError
from ._mesh import Mesh
from ._meshfile import read_mesh
from ._meshing import mesh_outline
from ._model import Drive, Load, Material, Model, Support
from ._outline import Outline
from ._path import Metrics, Path, solve

__all__ = [
    "Arc",
    "Bistability",
    "Curve",
    "Drive",
    "Line",
    "Load",
    "Material",
    "Mesh",
    "MesherMissingError",
    "Metrics",
    "Model",
    "ModelError",
    "Outline",
    "Path",
    "Spline",
    "Support",
    "mesh_outline",
    "read_dxf",
    "read_mesh",
    "solve",
]
