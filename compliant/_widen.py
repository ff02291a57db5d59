"""Widen a linkage into one outline (Liu and McCarthy, 2020, section 5, made general).

The outline is a walk round the bars: in along one bar's left edge, round the corner at its node, and out along
the right edge of the next bar. A corner is two flanks of a flexure, a fillet at a hub, or the cap of a free end.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import numpy as np
import shapely

from fem import Line, Outline
from fem._edges import Edge, stations
from fem._errors import place
from fem._outline import flaw, signed_area
from rigid import Linkage

from ._bars import LEFT, RIGHT, Bars, End
from ._errors import GeometryError
from ._flexures import BarEdge, Flexure
from ._skeleton import Node, skeleton_of
from ._strokes import Stroke, blend, dot

_FILLET = 0.3  # of the bar's width
_SECTOR_USE = 0.8  # of its half of a sector, for a flank where three links meet; the rest is clearance

Corner = tuple[complex, list[Edge], complex]  # from this bar's left edge, to the next bar's right edge


def link_group(link: str) -> str:
    """The name of a link's edges in the outline, and of their nodes in the mesh."""
    return f"link {link}"


def flexure_group(joint: str) -> str:
    return f"flexure {joint}"


def widen(
    linkage: Linkage,
    bar_width: float,
    flexures: Flexure | Mapping[str, Flexure],
    *,
    fillet: float | None = None,
) -> Outline:
    """The one-piece part for a linkage, with the neck of a flexure on each joint between links.

    `flexures` is one flexure for all joints, or one for each by name. `fillet` is the radius where an arm
    meets its bar. Edges are named 'link NAME' and 'flexure JOINT'. Raises `GeometryError` with the cause.
    """
    outline = Widening(linkage, bar_width, flexures, fillet).outline()
    check_clear(outline)
    return outline


class Widening:
    """A linkage with its bars laid out, before the flexures are drawn."""

    def __init__(
        self,
        linkage: Linkage,
        width: float,
        flexures: Flexure | Mapping[str, Flexure],
        fillet: float | None = None,
    ) -> None:
        fillet = _FILLET * width if fillet is None else fillet
        if not (0 < width < math.inf and 0 < fillet < math.inf):
            raise GeometryError("the bar width and the fillet must be above zero")
        hinges = [joint for joint in linkage.joints if len(linkage.links_at(joint)) > 1]
        self.flexures = dict(flexures) if isinstance(flexures, Mapping) else dict.fromkeys(hinges, flexures)
        for joint in hinges:
            if joint not in self.flexures:
                raise GeometryError(f"joint '{joint}' has no flexure", joint)
            if self.flexures[joint].t >= width:
                raise GeometryError(f"flexure '{joint}': its neck must be thinner than the bars", joint, "t")
        self.linkage = linkage
        self.bars = Bars(skeleton_of(linkage, width), width, fillet, self.flexures)

    def ranges(self, joint: str) -> dict[str, tuple[float, float]]:
        """The limits that a joint's geometry puts on its flexure's sizes."""
        with _at_joint(joint):
            return self.flexures[joint]._ranges(self._edges(("joint", joint)))

    def fitted(self, joint: str) -> Flexure:
        """A joint's flexure with every size filled in and checked."""
        with _at_joint(joint):
            return self.flexures[joint]._fitted(self._edges(("joint", joint)))  # type: ignore[return-value]

    def _edges(self, node: Node) -> list[BarEdge]:
        return [self.bars.bar_edge(end, side) for end in self.bars.ends[node] for side in (LEFT, RIGHT)]

    def outline(self) -> Outline:
        """The outline, not yet checked for parts that overlap."""
        corners: dict[End, Corner] = {}
        for node, ends in self.bars.ends.items():
            if not self.bars.is_flexure(node):
                corners.update((end, self._rigid_corner(end)) for end in ends)
            else:
                corners.update(self._flexure_corners(node))
        loops = sorted(_walk(corners), key=signed_area, reverse=True)
        if len(loops) > 1 and signed_area(loops[1]) > 0:
            raise GeometryError(f"the bars fill the opening at {place(loops[1][0].start)}; use a smaller bar_width")
        return Outline(tuple(loops), dict(self.linkage.joints))

    def _rigid_corner(self, end: End) -> Corner:
        station, turn = self.bars.rounding(end)
        a, b = self.bars.edge_point(end, LEFT, station), self.bars.edge_point(end.next, RIGHT, station)
        return (a, [Stroke([a, b], turn).edge(link_group(end.link))], b) if turn else (a, [], a)

    def _flexure_corners(self, node: Node) -> Iterator[tuple[End, Corner]]:
        ends, flexure = self.bars.ends[node], self.fitted(node[1])
        core = _core(ends, flexure.t)
        with _at_joint(node[1]):
            flanks = {(end, side): flank for end in ends for side, flank in self._flanks(end, flexure, core)}
        for end in ends:
            inward, outward = flanks[end, LEFT], flanks[end.next, RIGHT]
            strokes = [stroke.reversed() for stroke in inward[::-1]]
            if core:
                strokes.append(_web(end, inward[0].points[0], outward[0].points[0], core, flexure.t))
            edges = [stroke.edge(flexure_group(node[1])) for stroke in strokes + outward]
            yield end, (inward[-1].points[-1], edges, outward[-1].points[-1])

    def _flanks(self, end: End, flexure: Flexure, core: float) -> Iterator[tuple[int, list[Stroke]]]:
        bars, start = self.bars, 0.0
        if core:  # a straight neck leads out of the core, until the sectors are wide enough for the flanks
            start = core + flexure.t / 2
            for side, sector in ((LEFT, end.sector), (RIGHT, end.previous.sector)):
                points = np.array([z for s in flexure._flank(bars.bar_edge(end, side)) for z in s.points])
                start = max(start, float((points.imag * _spread(sector) - points.real).max()))
        for side in (LEFT, RIGHT):
            edge = bars.bar_edge(end, side, start)
            strokes = flexure._flank(edge)
            if core:
                if edge.distance(strokes[-1].points[-1]) > edge.room:
                    raise GeometryError(f"link '{end.link}' is too short for so narrow an angle between links")
                strokes.insert(0, Stroke([complex(core - start, flexure.t / 2), 0.5j * flexure.t]))
            axis = bars.axis(end)
            yield (
                side,
                [stroke.placed(bars.places[end.node] + start * axis, axis, side) for stroke in strokes],
            )


def _spread(sector: float) -> float:
    """How far along a bar one must go for each unit of width that its half of a sector can take."""
    return max(0.0, 1 / math.tan(sector / 2)) / _SECTOR_USE


def _core(ends: list[End], t: float) -> float:
    """Three or more links meet as a star of necks. This is the radius of its middle, or 0 for two links."""
    return t / 2 * (1 + max(_spread(end.sector) for end in ends)) if len(ends) > 2 else 0.0


def _web(end: End, a: complex, b: complex, core: float, t: float) -> Stroke:
    """The smooth turn from one neck of a star into the next."""
    if end.sector <= math.pi:
        handle = (core - t / 2 / math.tan(end.sector / 2)) / 2
    else:  # it must pass behind the joint
        handle = core * min(1.0, end.sector / math.pi - 0.5)
    return blend(a, a - handle * end.direction, b - handle * end.next.direction, b)


def _walk(corners: dict[End, Corner]) -> Iterator[tuple[Edge, ...]]:
    waiting = dict(corners)
    while waiting:
        end, loop = next(iter(waiting)), []
        while end in waiting:
            _, edges, start = waiting.pop(end)
            bar, end = end.next, end.next.far
            stop = corners[end][0]
            if dot(stop - start, bar.direction) <= 0:
                raise GeometryError(f"link '{bar.link}' is too short for its bar width and its flexures")
            loop += [*edges, Line((start.real, start.imag), (stop.real, stop.imag), link_group(bar.link))]
        yield tuple(loop)


@contextmanager
def _at_joint(joint: str) -> Iterator[None]:
    try:
        yield
    except GeometryError as error:
        raise GeometryError(f"flexure '{joint}': {error}", joint, error.size) from None


def check_clear(outline: Outline) -> None:
    """Raise `GeometryError`, naming the pieces, if any two overlap."""
    if trouble := flaw(outline.polygon()):
        spot = shapely.Point(trouble[1])
        nearest = sorted(outline.edges, key=lambda e: spot.distance(shapely.LineString(e.at(stations(e)))))
        a, b = (edge.name for edge in nearest[:2])
        what = f"{a} cuts through itself" if a == b else f"{a} and {b} overlap"
        raise GeometryError(f"{what} at {place(trouble[1])}; use a smaller bar_width or smaller flexures")
