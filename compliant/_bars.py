"""Bars of real width: where each one's centre line runs, and how much edge it offers to each of its ends."""

from __future__ import annotations

import cmath
import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

from ._errors import GeometryError
from ._flexures import BarEdge, Flexure, Notch
from ._skeleton import Node, Skeleton
from ._strokes import cross, dot

LEFT, RIGHT = 1, -1  # of a bar, looking along it from one of its ends

_STRAIGHT = math.radians(5)  # a hub's corner that turns less is left sharp
_SHARE = 0.49  # of a bar, for each of two flexures
_COVER = 0.3  # of the bar's width, kept outside the end of a long flexure


@dataclass(eq=False)
class End:
    """One end of a bar. `origin` and `direction` give its centre line."""

    link: str
    node: Node
    heading: complex  # along the skeleton
    origin: complex
    direction: complex = 1
    far: End = field(init=False)
    next: End = field(init=False)  # anticlockwise round the node
    previous: End = field(init=False)

    @property
    def sector(self) -> float:
        """The angle from this bar to the next."""
        return cmath.phase(self.next.heading / self.heading) % math.tau or math.tau


def widening_ratio(angle: float) -> float:
    """The share of a bar's width that lies outside a joint of this included angle (Liu and McCarthy's eq. 6)."""
    return min(1.0, 1.5 - angle / math.pi)


class Bars:
    """The ends of all bars, by node and in anticlockwise order.

    The paper gives a whole chain of bars one widening ratio, which fails where the chain zig-zags. Here each
    joint has its own, and a bar whose two ends differ runs slightly askew at its full width.
    """

    def __init__(self, skeleton: Skeleton, width: float, fillet: float, flexures: Mapping[str, Flexure]) -> None:
        self.width, self.fillet, self.places = width, fillet, skeleton.places
        self.ends: dict[Node, list[End]] = defaultdict(list)
        for bar in skeleton.bars:
            a, b = self.places[bar.start], self.places[bar.end]
            heading = (b - a) / abs(b - a)
            start, end = End(bar.link, bar.start, heading, a), End(bar.link, bar.end, -heading, b)
            start.far, end.far = end, start
            self.ends[bar.start].append(start)
            self.ends[bar.end].append(end)
        for ends in self.ends.values():
            ring = sorted(ends, key=lambda end: cmath.phase(end.heading))
            for end, following in zip(ring, ring[1:] + ring[:1], strict=True):
                end.next, following.previous = following, end
        for (kind, name), ends in self.ends.items():
            if kind == "joint" and len(ends) == 2:
                self._offset(ends, flexures[name])
        for (kind, name), ends in self.ends.items():
            if kind == "hub" and name not in skeleton.bent:
                for end in ends:
                    end.origin = (ends[0].far.origin + ends[1].far.origin) / 2
        for end in (end for ends in self.ends.values() for end in ends):
            span = end.far.origin - end.origin
            if dot(span, end.heading) < abs(span) * math.cos(math.pi / 4) or not span:
                raise GeometryError(f"link '{end.link}' is too short for bars {width:g} wide")
            end.direction = span / abs(span)

    def is_flexure(self, node: Node) -> bool:
        return node[0] == "joint" and len(self.ends[node]) > 1

    def inside(self, end: End) -> int:
        """The side of a bar that faces into its joint's angle. At a straight joint, the first link's left."""
        first = self.ends[end.node][0]
        if len(self.ends[end.node]) > 2:
            return LEFT
        side = LEFT if first.sector < math.pi + 1e-9 else RIGHT
        return side if end is first else -side

    def _offset(self, ends: list[End], flexure: Flexure) -> None:
        """Shift both bars outwards, so that the neck on the joint has material at both of its ends."""
        angle = min(end.sector for end in ends)
        offset, slope = (widening_ratio(angle) - 0.5) * self.width, (math.pi - angle) / 2
        if not isinstance(flexure, Notch):  # a cut-out keeps its shape, so the bars make way for it
            deepest = complex(flexure._curve(flexure._deepest(slope)))
            depth = cross(deepest, cmath.rect(1, slope))
            offset = max(0.0, min(offset, self.width / 2 + depth - flexure.t / 4))
            reach = sum(flexure._profile()[:2]) * math.sin(slope)
            offset = max(offset, reach - (0.5 - _COVER) * self.width)
        for end in ends:
            end.origin -= 1j * end.heading * self.inside(end) * offset

    def axis(self, end: End) -> complex:
        """The direction in which the neck runs towards this bar."""
        if len(self.ends[end.node]) > 2:
            return end.direction
        return end.heading * cmath.rect(1, (end.sector - math.pi) / 2)

    def edge_point(self, end: End, side: int, station: float) -> complex:
        return end.origin + end.direction * complex(station, side * self.width / 2)

    def rounding(self, end: End) -> tuple[float, float]:
        """For the rigid corner between this bar and the next: how far along them it starts, and its turn."""
        turn = cmath.phase(end.next.direction / end.direction) % math.tau - math.pi
        if end.next is end:
            return 0.0, math.pi
        if abs(turn) < _STRAIGHT:
            return -self.width / 2 * math.tan(turn / 2), 0.0
        return max(0.0, (self.width / 2 + self.fillet) * math.tan(-turn / 2)), turn

    def bar_edge(self, end: End, side: int, start: float = 0.0) -> BarEdge:
        """A bar's edge as the flank sees it, from a neck that ends `start` along the axis."""
        length = abs(end.far.origin - end.origin)
        if self.is_flexure(end.far.node):
            station = _SHARE * length
        else:
            station = 0.97 * (length - self.rounding(end.far if side == RIGHT else end.far.previous)[0])
        axis = self.axis(end)
        stop = (self.edge_point(end, side, station) - self.places[end.node]) / axis - start
        slope = side * cmath.phase(end.direction / axis)
        if stop.real <= 0 or abs(slope) > math.radians(88):
            raise GeometryError(f"link '{end.link}' leaves it no room; use a smaller bar_width or a wider angle")
        height = side * stop.imag - stop.real * math.tan(slope)
        return BarEdge(height, slope, stop.real / math.cos(slope), self.width, side == self.inside(end))
