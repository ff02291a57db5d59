"""Flexures as pins with torsion springs. The stiffness is 1 / integral of dx / EI(x), over the real profile."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

import numpy as np

from fem import Outline
from fem._edges import Array, stations
from rigid import Linkage

from .._errors import GeometryError
from .._flexures import Flexure
from .._widen import Widening, flexure_group

_SHORT = 0.1  # of the shortest link beside it, up to which a flexure turns about its middle
_GREATEST_TURN = math.radians(90)  # an arc's chord is then a tenth short of the pinned halves
_STIFFER = 20.0  # a bar must be this many times as stiff as the flexure, to count as rigid
_CUTS = 300
_FINE = 0.01  # radians between the points of a curved edge


@dataclass(frozen=True)
class Pivot:
    """A torsion spring of `stiffness` (N mm/rad), relaxed when its joint has turned by `rest` from the drawing.

    `stress` is the bending stress for each radian, and `length` that of the uniform strip with the same neck and
    stiffness. `doubts` says why the flexure is not a small-length pivot, if it is not.
    """

    stiffness: float
    rest: float = 0.0
    stress: float = 0.0
    length: float = 0.0
    doubts: tuple[str, ...] = ()
    _squat: float = field(default=0.0, repr=False)  # (t / length)^2

    def __post_init__(self) -> None:
        if not (0 <= self.stiffness < math.inf and math.isfinite(self.rest)):
            raise GeometryError("a pivot needs a stiffness that is not negative, and a finite rest angle")

    @classmethod
    def strip(cls, length: float, t: float, thickness: float, E: float, link: float = math.inf) -> Pivot:
        """The small-length flexural pivot: a strip `t` thick, next to a rigid `link` of this length."""
        if not all(0 < value < math.inf for value in (length, t, thickness, E)):
            raise GeometryError("a pivot's sizes and modulus must be above zero")
        long = f"it bends over {length / link:.0%} of the link beside it; a small-length pivot has at most {_SHORT:.0%}"
        doubts = (long,) if length > _SHORT * link else ()
        return cls(E * thickness * t**3 / (12 * length), 0.0, E * t / (2 * length), length, doubts, (t / length) ** 2)

    @classmethod
    def of(cls, flexure: Flexure, bar_width: float, thickness: float, E: float) -> Pivot:
        """A flexure of any shape, in a straight bar."""
        reach = 20 * max(bar_width, *(size or 0.0 for size in vars(flexure).values()))
        bar = Linkage({"a": (-reach, 0), "o": (0, 0), "b": (reach, 0)}, {"a": "ao", "b": "ob"}, "a")
        widening = Widening(bar, bar_width, flexure)
        length = bending_length(widening, widening.outline(), "o")
        return cls.strip(length, flexure.t, thickness, E)

    @property
    def _give(self) -> float:
        """Its stretch for each newton (mm/N), or zero for an ideal pin."""
        return self._squat * self.length**2 / (12 * self.stiffness) if self.length and self.stiffness else 0.0

    def _doubts(self, turn: float) -> list[str]:
        far = f"it turns {math.degrees(turn):.0f} degrees; a flexure's middle stays put to about 90"
        return [*self.doubts, *([far] if self.length and turn > _GREATEST_TURN * 1.001 else [])]


def pivots_of(widening: Widening, outline: Outline, thickness: float, E: float) -> dict[str, Pivot]:
    """The pivot at each joint of a widened linkage."""
    linkage, found = widening.linkage, {}
    for joint, at in linkage.joints.items():
        if len(links := linkage.links_at(joint)) < 2:
            continue
        spans = [
            max(math.dist(at, linkage.joints[other]) for other in linkage.links[link])
            for link in links
            if link != linkage.ground and len(linkage.links[link]) > 1
        ]
        length, t = bending_length(widening, outline, joint), widening.flexures[joint].t
        pivot = Pivot.strip(length, t, thickness, E, min(spans, default=math.inf))
        if _STIFFER * max(spans, default=0.0) / (3 * widening.bars.width**3) > length / t**3:
            doubt = f"the bars beside it are under {_STIFFER:g} times as stiff, and the PRBM takes them as rigid"
            pivot = replace(pivot, doubts=(*pivot.doubts, doubt))
        found[joint] = pivot
    return found


def bending_length(widening: Widening, outline: Outline, joint: str) -> float:
    """The integral of (t / width)^3 through a flexure. Where more than two links meet, twice the mean of its necks."""
    lines = [e.at(stations(e, _FINE)) @ [1, 1j] for e in outline.edges if e.name == flexure_group(joint)]
    sides = np.concatenate([np.c_[line[:-1], line[1:]] for line in lines]) - complex(*widening.linkage.joints[joint])
    ends, t = widening.bars.ends["joint", joint], widening.flexures[joint].t
    return 2 * float(np.mean([_half_length(sides / widening.bars.axis(end), t) for end in ends]))


def _half_length(sides: Array, t: float) -> float:
    """`sides` are the flanks' short straight pieces, with the neck along +x from the origin."""
    bounds = sides.real.max() * np.linspace(0, 1, _CUTS + 1) ** 2  # closer near the neck, which counts most
    x = (bounds[:-1, None] + bounds[1:, None]) / 2
    start, run = sides[:, 0], sides[:, 1] - sides[:, 0]
    share = (x - start.real) / np.where(run.real, run.real, np.nan)
    y = np.where((share >= 0) & (share <= 1), start.imag + share * run.imag, np.nan)
    width = np.where(y > 0, y, np.inf).min(axis=1) + np.where(y <= 0, -y, np.inf).min(axis=1)
    return float(np.diff(bounds) @ (t / np.maximum(width, t)) ** 3)
