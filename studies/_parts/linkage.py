"""A part made by widening a linkage."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import MISSING, asdict, fields
from typing import Annotated, Any, Literal, Self

from pydantic import model_validator

from compliant import Circular, Elliptical, GeometryError, Leaf, Notch
from compliant._flexures import Flexure
from compliant._widen import Widening, link_group
from fem import Support

from .._errors import BadKey
from .._linkage import LinkageKeys
from .._part import Dimension, Part, Shape
from .._schema import AnyCase, Keys, suggestion
from .._units import Size, Unit

SHAPES: dict[str, Any] = {"notch": Notch, "circular": Circular, "elliptical": Elliptical, "leaf": Leaf}
_SIZE, _PLACE = Unit("mm", positive=True), Unit("mm")


class FlexureKeys(Keys):
    """A flexure's shape and sizes."""

    shape: Annotated[Literal["notch", "circular", "elliptical", "leaf"], AnyCase] | None = None
    """A notch, unless `default` says otherwise."""
    t: Size | None = None
    """The width of the neck."""
    l: Size | None = None
    """Notch: from the bars' outer corner to the end of the outside arc."""
    d: Size | None = None
    """Notch: from the bars' inner corner to the end of the inside arc."""
    radius: Size | None = None
    """Circular: of the cuts. Leaf: of the corner fillets."""
    a: Size | None = None
    """Elliptical: the semi-axis along the neck."""
    b: Size | None = None
    """Elliptical: the semi-axis across the neck."""
    length: Size | None = None
    """Leaf: its length, fillets included."""


class LinkagePart(Part):
    """A linkage widened into bars, with the neck of a flexure on each joint."""

    key = "linkage"
    linkage: LinkageKeys
    bar_width: Size
    """The width of the bars."""
    fillet: Size | None = None
    """The radius where an arm meets its bar; 0.3 bar widths if left out."""
    flexures: dict[str, FlexureKeys]
    """By joint. What a joint leaves out comes from `default`."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        hinges = self.hinges()
        for name in self.flexures.keys() - {"default", *hinges}:
            raise BadKey(f"no joint between links has this name; {suggestion(name, hinges)}", "flexures", name)
        self.built_flexures()
        return self

    def hinges(self) -> list[str]:
        links = self.linkage.links.values()
        return [joint for joint in self.linkage.joints if sum(joint in link for link in links) > 1]

    def _shape_at(self, joint: str) -> str:
        return next((k.shape for n in (joint, "default") if (k := self.flexures.get(n)) and k.shape), "notch")

    def _sizes_at(self, joint: str) -> dict[str, float]:
        shape, blamed = self._shape_at(joint), joint if joint in self.flexures else "default"
        own, default = (vars(self.flexures.get(name) or _NO_SIZES) for name in (joint, "default"))
        wanted = {field.name: field.default is MISSING for field in fields(SHAPES[shape])}
        for name, value in own.items():
            if value is not None and name not in (*wanted, "shape"):
                raise BadKey(f"a {shape} flexure has only {', '.join(wanted)}", "flexures", joint, name)
        sizes = {name: own[name] or default[name] for name in wanted}
        if missing := [name for name, needed in wanted.items() if needed and sizes[name] is None]:
            raise BadKey(f"the {shape} flexure at '{joint}' needs {' and '.join(missing)}", "flexures", blamed)
        return sizes

    def built_flexures(self) -> dict[str, Flexure]:
        return {joint: SHAPES[self._shape_at(joint)](**self._sizes_at(joint)) for joint in self.hinges()}

    def widening(self) -> Widening:
        return Widening(self.linkage.built(), self.bar_width, self.built_flexures(), self.fillet)

    @contextmanager
    def _blaming(self) -> Iterator[None]:
        try:
            yield
        except GeometryError as error:
            joint = error.joint if error.joint in self.flexures else "default"
            key = ("flexures", joint, *filter(None, [error.size])) if error.joint else ("linkage",)
            raise BadKey(str(error), "part", *key) from None

    def shape(self) -> Shape:
        with self._blaming():
            outline = self.widening().outline()
        return Shape(outline, (Support(group=link_group(self.linkage.ground)),))

    def dimensions(self) -> dict[str, Dimension]:
        found = {"bar_width": Dimension(self.bar_width, _SIZE)}
        if self.fillet is not None:
            found["fillet"] = Dimension(self.fillet, _SIZE)
        for joint, (x, y) in self.linkage.joints.items():
            found |= {f"joints.{joint}.x": Dimension(x, _PLACE), f"joints.{joint}.y": Dimension(y, _PLACE)}
        with self._blaming():
            widening = self.widening()
            for joint in self.hinges():
                ranges = widening.ranges(joint)
                for size, value in asdict(widening.fitted(joint)).items():
                    found[f"flexures.{joint}.{size}"] = Dimension(value, _SIZE, *ranges.get(size, ()))
        return found

    def resized(self, values: Mapping[str, float]) -> Self:
        joints = {
            name: (values.get(f"joints.{name}.x", x), values.get(f"joints.{name}.y", y))
            for name, (x, y) in self.linkage.joints.items()
        }
        sizes = {
            joint: {size: values.get(f"flexures.{joint}.{size}", old) for size, old in self._sizes_at(joint).items()}
            for joint in self.hinges()
        }
        update: dict[str, Any] = {name: values[name] for name in ("bar_width", "fillet") if name in values}
        update["linkage"] = self.linkage.model_copy(update={"joints": joints})
        with self._blaming():
            widening = self.model_copy(update=update | {"flexures": self._flexure_keys(sizes)}).widening()
            for joint, own in sizes.items():
                for size, (low, high) in widening.ranges(joint).items():
                    own[size] = own[size] and min(max(own[size], low), high)
        return self.model_copy(update=update | {"flexures": self._flexure_keys(sizes)})

    def _flexure_keys(self, sizes: dict[str, dict[str, Any]]) -> dict[str, FlexureKeys]:
        return {
            joint: _NO_SIZES.model_copy(update={"shape": self._shape_at(joint), **own}) for joint, own in sizes.items()
        }


_NO_SIZES = FlexureKeys()
PART = LinkagePart
