"""The keys shared by every study of a part, and the finite-element model that they describe."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, model_validator

from compliant._widen import check_clear, link_group
from fem import Drive, Material, Mesh, Model, Outline, Support
from fem._meshing import FittedMesh, fit_mesh
from fem._supports import held_unknowns, selected_nodes, support_marks
from fem._system import System

from ._errors import BadKey, blame
from ._materials import MaterialKeys
from ._part import Shape
from ._parts import AnyPart
from ._schema import AnyCase, Keys, Study, suggestion
from ._units import Direction, Force, Length, Point, PositiveNumber, Size

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class SupportKeys(Keys):
    """Holds the nodes of a `group` or in a `box`."""

    group: str | None = None
    """A group of the mesh. A linkage has `link NAME` and `flexure JOINT`."""
    box: tuple[Length, Length, Length, Length] | None = None
    """xmin, ymin, xmax, ymax."""
    fix: Annotated[tuple[Annotated[Literal["x", "y"], AnyCase], ...], Field(min_length=1)] = ("x", "y")
    """The directions that are held."""

    def built(self) -> Support:
        return Support(group=self.group, box=self.box, fix=self.fix)

    @model_validator(mode="after")
    def _sound(self) -> Self:
        self.built()
        return self


class DriveKeys(Keys):
    """Pushes a material point, which stays free to turn and to move sideways."""

    at: Point
    """The point, on the unloaded part."""
    direction: Direction
    """The direction of the push."""
    force: Force | None = None
    """Push up to this force,"""
    stroke: Length | None = None
    """or up to this stroke."""
    link: str | None = None
    """The link whose rotation is reported; without one, that of the material at the point."""

    def built(self) -> Drive:
        body = None if self.link is None else link_group(self.link)
        return Drive(self.at, self.direction, force=self.force, stroke=self.stroke, body=body)

    @model_validator(mode="after")
    def _sound(self) -> Self:
        self.built()
        return self


class SolverKeys(Keys):
    """How finely the part is analysed."""

    refinement: PositiveNumber = 3.0
    """About this many elements lie across each thin place. The mesh check uses half as many."""
    steps: Annotated[int, Field(ge=1, le=2000)] = 20
    """Load steps, each of which is cut further if it must be."""
    backend: Annotated[Literal["compiled", "scikit-fem"], AnyCase] = "compiled"
    """The compiled kernel, or scikit-fem's forms with SuperLU, which are slow and give the same result."""


class PartStudy(Study):
    """A flat part, its material, and how it is held and driven."""

    material: MaterialKeys
    thickness: Size
    """The depth of the part, out of its plane."""
    model: Annotated[Literal["plane-stress", "plane-strain"], AnyCase] = "plane-stress"
    """Plane strain suits necks that are much deeper than they are long."""
    part: AnyPart
    supports: list[SupportKeys] = []
    """Added to those that the part brings, such as a linkage's clamped ground."""
    drive: DriveKeys | None = None
    """Needed unless the part is a named element with its own."""
    solver: SolverKeys = SolverKeys()

    def shape(self) -> Shape:
        """The part, with the study's supports and drive. An outline is checked when it is meshed."""
        shape = self.part.shape()
        drive = shape.drive if self.drive is None else self.drive.built()
        if drive is None:
            raise BadKey("missing", "drive")
        return replace(shape, supports=(*shape.supports, *(s.built() for s in self.supports)), drive=drive)

    def fitted_mesh(self, shape: Shape, refinement: float) -> FittedMesh:
        assert isinstance(shape.geometry, Outline)
        with blame("part"):
            check_clear(shape.geometry)
            return fit_mesh(shape.geometry, refinement, support_marks(shape.geometry, shape.supports))

    def model_on(self, mesh: Mesh, shape: Shape) -> Model:
        assert shape.drive is not None
        material = Material(self.material.E, self.material.nu)
        return Model(mesh, material, self.thickness, shape.supports, shape.drive, plane=self.model)

    def built(self, refinement: float | None = None) -> Model:
        """The checked model. A part that is a mesh keeps it, whatever the refinement."""
        shape = self.shape()
        mesh = shape.geometry
        if isinstance(mesh, Outline):
            mesh = self.fitted_mesh(shape, refinement or self.solver.refinement).mesh
        model = self.model_on(mesh, shape)
        self._check(model)
        return model

    def _check(self, model: Model) -> None:
        for i, support in enumerate(self.supports):
            with blame("supports", i):
                selected_nodes(model.mesh, support.built())
        with blame("supports"):
            held_unknowns(model.mesh, model.supports)
        if self.drive and self.drive.link and model.drive.body not in model.mesh.groups:
            prefix = link_group("")
            links = [name.removeprefix(prefix) for name in model.mesh.groups if name.startswith(prefix)]
            advice = suggestion(self.drive.link, links) if links else "only a linkage has links"
            raise BadKey(f"there is no link '{self.drive.link}'; {advice}", "drive", "link")
        with blame("drive", "at"):
            System(model)

    def made_part(self) -> PartStudy:
        return self

    def draw(self) -> Figure:
        from ._report.part import model_figure

        return model_figure(self.built(), self.shape().geometry)
