"""The shapes of a flexure. Each draws one flank: a quarter of itself, from the neck out to a bar's edge.

A flank is drawn with the joint at the origin, x along the neck towards the bar, and y across the neck.
"""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass, fields

import numpy as np
from scipy.optimize import brentq

from fem._edges import Array

from ._errors import GeometryError
from ._strokes import FIT_AT, Complexes, Stroke, blend, cross, dot, fitted

_DEFAULT_NOTCH = 1.5  # l and d, in bar widths
_DEEPEST = 0.75  # of the bar's width, cut by an inside arc
_BLEND_ROOM = 0.95  # of the room, up to the blend's corner
_SNAP = 2e-3  # of the bar's width; a lower shoulder would only make slivers in the mesh


@dataclass(frozen=True)
class BarEdge:
    """The edge that a flank must reach. It leaves (0, `height`) at `slope` radians, and has `room` to spare."""

    height: float
    slope: float
    room: float
    bar_width: float
    inside: bool

    def at(self, distance: float) -> complex:
        return 1j * self.height + cmath.rect(distance, self.slope)

    def depth(self, z: complex) -> float:
        """How far a point lies inside the bar."""
        return cross(z - 1j * self.height, cmath.rect(1, self.slope))

    def distance(self, z: complex) -> float:
        return dot(z - 1j * self.height, cmath.rect(1, self.slope))


@dataclass(frozen=True)
class _Shape:
    t: float

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if value is not None and not 0 < value < math.inf:
                raise GeometryError(f"a flexure's {field.name} must be above zero", size=field.name)


@dataclass(frozen=True)
class Notch(_Shape):
    """Liu and McCarthy's notch: two arcs `t` apart, blended into the bars (their section 5.2).

    The outside arc ends `l` from the bars' outer corner, and the inside arc `d` from their inner corner.
    Left out, each is 1.5 bar widths, or the nearest that the joint allows.
    """

    l: float | None = None
    d: float | None = None

    def _limits(self, edge: BarEdge) -> tuple[float, float]:
        """The least and greatest `d` for an inside edge, or `l` for an outside one."""
        gap, tangent = edge.height - self.t / 2, math.tan(abs(edge.slope) / 2)
        if gap > 0:  # eq. 11, where the arc touches the edge; and the paper's least d
            low = gap if edge.inside else max(gap * tangent, 0.01 * gap)
        elif edge.slope > 0:  # the neck stands proud of the corner, so a short arc would never reach the bar
            low = max(-2 * gap / tangent, self.t / 2)
        else:
            raise GeometryError(f"a neck of {self.t:g} is too thick for bars {edge.bar_width:g} wide", size="t")
        high = min(edge.room, gap / math.sin(-edge.slope) if edge.slope < 0 else math.inf)  # eq. 12: a flat arc
        if high <= low or self._excess(low, edge) > 0:
            raise GeometryError("its bar is too short for a notch; use a longer link or a smaller bar_width")
        return low, brentq(self._excess, low, high, (edge,)) if self._excess(high, edge) > 0 else high

    def _arc(self, size: float, edge: BarEdge) -> tuple[complex, float, complex]:
        """Where the blend leaves the arc, the arc's turn up to there, and where that tangent meets the edge."""
        neck = 0.5j * self.t
        chord = edge.at(size) - neck
        sweep = max(2 * cmath.phase(chord), 1e-9)
        # The paper's share of the arc, or more if its tangent would run too near parallel to the edge.
        turn = max(sweep * (2 / 3 if edge.inside else 1 / 2), edge.slope + (sweep - edge.slope) / 3)
        start = neck + cmath.rect(abs(chord) * math.sin(turn / 2) / math.sin(sweep / 2), turn / 2)
        return start, turn, start + cmath.rect(edge.depth(start) / math.sin(turn - edge.slope), turn)

    def _excess(self, size: float, edge: BarEdge) -> float:
        """Above zero when the blend overruns the bar, or the arc cuts too deep into it."""
        start, turn, corner = self._arc(size, edge)
        overrun = edge.distance(corner) - _BLEND_ROOM * edge.room
        if edge.slope <= 0:
            return overrun
        radius = abs(start - 0.5j * self.t) / (2 * math.sin(turn / 2))
        deepest = edge.depth(0.5j * self.t) + radius * (1 - math.cos(edge.slope))
        return max(overrun, deepest - _DEEPEST * edge.bar_width)

    def _flank(self, edge: BarEdge) -> list[Stroke]:
        size = self.d if edge.inside else self.l
        assert size is not None  # `_fitted` has filled it in
        start, turn, corner = self._arc(size, edge)
        reach = edge.distance(corner)
        tail = min(abs(corner - start), 0.6 * (edge.room - reach))
        return [
            Stroke([0.5j * self.t, start], turn),
            blend(start, (start + corner) / 2, edge.at(reach + tail / 2), edge.at(reach + tail)),
        ]

    def _ranges(self, edges: list[BarEdge]) -> dict[str, tuple[float, float]]:
        ranges = {}
        for size, inside in (("l", False), ("d", True)):
            lows, highs = zip(*(self._limits(edge) for edge in edges if edge.inside == inside), strict=True)
            if max(lows) > min(highs):
                raise GeometryError(f"no {size} suits both of its bars; use a smaller bar_width", size=size)
            ranges[size] = max(lows), min(highs)
        return ranges

    def _fitted(self, edges: list[BarEdge]) -> Notch:
        """With both sizes given and checked."""
        sizes = {}
        for size, (low, high) in self._ranges(edges).items():
            value, margin = getattr(self, size), 0.1 * (high - low)
            if value is None:
                value = min(max(_DEFAULT_NOTCH * edges[0].bar_width, low + margin), high - margin)
            elif not low * (1 - 1e-9) <= value <= high * (1 + 1e-9):
                raise GeometryError(
                    f"{size} is {value:g}, but this joint allows only {low:.4g} to {high:.4g}", size=size
                )
            sizes[size] = value
        return Notch(self.t, **sizes)


@dataclass(frozen=True)
class _Cutout(_Shape):
    """A flat and then a quarter ellipse, cut short where it meets the edge or carried square on to it."""

    def _profile(self) -> tuple[float, float, float]:
        """The flat's half length, and the ellipse's semi-axes along and across the neck."""
        raise NotImplementedError

    def _curve(self, angle: Array | float) -> Complexes:
        flat, a, b = self._profile()
        return np.asarray(flat + a * np.sin(angle) + 1j * (self.t / 2 + b - b * np.cos(angle)))

    def _deepest(self, slope: float) -> float:
        """The angle at which the curve runs parallel to an edge of this slope."""
        _, a, b = self._profile()
        return math.atan2(a * math.sin(max(slope, 0)), b * math.cos(slope))

    def _flank(self, edge: BarEdge) -> list[Stroke]:
        flat, a, b = self._profile()

        def depth(angle: float) -> float:
            return edge.depth(complex(self._curve(angle)))

        first, last = self._deepest(edge.slope), math.pi / 2
        if depth(first) <= 0:
            raise GeometryError(f"a neck of {self.t:g} is too thick for bars {edge.bar_width:g} wide", size="t")
        shoulder = depth(last) / math.cos(edge.slope)
        points = self._curve((last := brentq(depth, first, last, xtol=1e-14) if shoulder < 0 else last) * FIT_AT)
        top = complex(points[-1]) + 1j * max(shoulder, 0)
        if edge.distance(top) > edge.room:
            raise GeometryError("it is too long for its bar; use a shorter flexure or a longer link")
        square = shoulder > _SNAP * edge.bar_width
        if not square:
            points[-1] = top
        start, end = complex(points[0]), complex(points[-1])
        rate = last * complex(a * math.cos(last), b * math.sin(last))
        return [
            *([Stroke([0.5j * self.t, start])] if flat else []),
            Stroke([start, end], last) if a == b else fitted(points, last * a, rate),
            *([Stroke([end, top])] if square else []),
        ]

    def _ranges(self, edges: list[BarEdge]) -> dict[str, tuple[float, float]]:
        return {}

    def _fitted(self, edges: list[BarEdge]) -> _Cutout:
        return self


@dataclass(frozen=True)
class Circular(_Cutout):
    """Two circular cuts of `radius`, `t` apart."""

    radius: float

    def _profile(self) -> tuple[float, float, float]:
        return 0.0, self.radius, self.radius


@dataclass(frozen=True)
class Elliptical(_Cutout):
    """Two elliptical cuts `t` apart, with the semi-axis `a` along the neck and `b` across it."""

    a: float
    b: float

    def _profile(self) -> tuple[float, float, float]:
        return 0.0, self.a, self.b


@dataclass(frozen=True)
class Leaf(_Cutout):
    """A strip `t` thick with corner fillets of `radius`. Its `length` includes the fillets."""

    length: float
    radius: float

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.length < 2 * self.radius:
            raise GeometryError(
                f"a leaf's length includes its two fillets, so it must be at least {2 * self.radius:g}",
                size="length",
            )

    def _profile(self) -> tuple[float, float, float]:
        flat = self.length / 2 - self.radius
        return flat if flat > _SNAP * self.t else 0.0, self.radius, self.radius


Flexure = Notch | Circular | Elliptical | Leaf
