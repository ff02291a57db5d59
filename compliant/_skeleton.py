"""A linkage as bars: a spine between each link's first two joints, and an arm to each further joint."""

from __future__ import annotations

import cmath
import math
from collections import defaultdict
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import shapely

from fem._errors import place
from rigid import Linkage

from ._errors import GeometryError
from ._strokes import cross, dot

Node = tuple[str, str]  # ("joint", joint), ("hub", link) or ("tip", link)

_FOLDED = math.radians(8)  # bars closer than this have no room for a flexure between them
_STUB = 4.0  # length, in bar widths, of the bar that a link of one joint gets
_USABLE = 0.5  # the least `_hub_score` at which arms stay on the spine's midpoint


@dataclass(frozen=True)
class Bar:
    link: str
    start: Node
    end: Node


@dataclass(frozen=True)
class Skeleton:
    places: dict[Node, complex]
    bars: list[Bar]
    bent: set[str]  # links whose hub is off the spine's midpoint


def skeleton_of(linkage: Linkage, width: float) -> Skeleton:
    """The bars of a linkage. Raises `GeometryError` if any cross or fold onto each other."""
    places: dict[Node, complex] = {("joint", name): complex(*xy) for name, xy in linkage.joints.items()}
    bars = []
    for link, names in linkage.links.items():
        joints: list[Node] = [("joint", name) for name in names]
        if len(joints) == 2:
            bars.append(Bar(link, *joints))
        elif len(joints) > 2:
            places["hub", link] = (places[joints[0]] + places[joints[1]]) / 2
            bars.extend(Bar(link, ("hub", link), joint) for joint in joints)
    skeleton = Skeleton(places, bars, set())
    for link, names in linkage.links.items():
        if len(names) > 2 and _hub_score(skeleton, link, places["hub", link], width)[0] < _USABLE:
            _move_hub(skeleton, link, width)
    for link, names in linkage.links.items():
        if len(names) == 1:
            joint = ("joint", names[0])
            places["tip", link] = places[joint] + _STUB * width * _widest_gap(skeleton, joint)
            bars.append(Bar(link, joint, ("tip", link)))
    _check(skeleton)
    return skeleton


def _headings(skeleton: Skeleton, node: Node, without: str | None = None) -> list[complex]:
    bars = [bar for bar in skeleton.bars if node in (bar.start, bar.end) and bar.link != without]
    return [skeleton.places[bar.end if bar.start == node else bar.start] - skeleton.places[node] for bar in bars]


def _widest_gap(skeleton: Skeleton, node: Node) -> complex:
    angles = sorted(map(cmath.phase, _headings(skeleton, node))) or [0.0]
    gap, start = max((b - a, a) for a, b in zip(angles, [*angles[1:], angles[0] + math.tau], strict=True))
    return cmath.rect(1, start + gap / 2)


def _between(a: complex, b: complex) -> float:
    return abs(math.atan2(cross(a, b), dot(a, b)))


def _hub_score(skeleton: Skeleton, link: str, hub: complex, width: float) -> tuple[float, float]:
    """How much room a hub leaves, 1 being ample: between its own bars, and against the bars at its joints."""
    joints = [bar.end for bar in skeleton.bars if bar.link == link]
    spokes = [skeleton.places[joint] - hub for joint in joints]
    own = neighbours = math.inf
    for i, (joint, spoke) in enumerate(zip(joints, spokes, strict=True)):
        angle = min(_between(spoke, other) for k, other in enumerate(spokes) if k != i)
        own = min(own, (abs(spoke) - 0.8 * width / math.tan(max(angle, 1e-6) / 2)) / (2.5 * width))
        for heading in _headings(skeleton, joint, without=link):
            neighbours = min(neighbours, _between(-spoke, heading) / math.radians(45))
    return own, neighbours


def _move_hub(skeleton: Skeleton, link: str, width: float) -> None:
    """A joint on or near the spine leaves no room for an arm, so the spine bends round it."""
    middle = skeleton.places["hub", link]
    joints = [bar.end for bar in skeleton.bars if bar.link == link]
    first, second, *rest = (skeleton.places[joint] for joint in joints)
    along = (second - first) / abs(second - first)
    others = [bar for bar in skeleton.bars if bar.link != link]

    def score(hub: complex) -> float:
        room = min(*_hub_score(skeleton, link, hub, width), 1.0)
        for joint in joints:
            spoke = _segment(hub, skeleton.places[joint])
            apart = [_line(skeleton, bar) for bar in others if joint not in (bar.start, bar.end)]
            room = min([room, *(spoke.distance(line) / (2 * width) for line in apart)])
        return room - 1e-3 * abs(hub - middle) / width

    centres = [middle, *rest, first, second, sum(rest, first + second) / len(joints)]
    steps = [along * cmath.rect(r * width, k * math.pi / 4) for r in (2, 3.5, 5, 8) for k in range(8)]
    best = max((centre + step for centre in centres for step in (0, *steps)), key=score)
    if best != middle:
        skeleton.places["hub", link] = best
        skeleton.bent.add(link)


def _segment(a: complex, b: complex) -> shapely.LineString:
    return shapely.LineString([(a.real, a.imag), (b.real, b.imag)])


def _line(skeleton: Skeleton, bar: Bar) -> shapely.LineString:
    return _segment(skeleton.places[bar.start], skeleton.places[bar.end])


def _check(skeleton: Skeleton) -> None:
    bars, places = skeleton.bars, skeleton.places
    leaving = defaultdict(list)
    for bar in bars:
        leaving[bar.start].append((bar.link, places[bar.end] - places[bar.start]))
        leaving[bar.end].append((bar.link, places[bar.start] - places[bar.end]))
    for (kind, name), headings in leaving.items():
        for (a, one), (b, other) in combinations(headings, 2):
            if _between(one, other) < _FOLDED:
                raise GeometryError(
                    f"links '{a}' and '{b}' lie on top of each other at joint '{name}'"
                    if kind == "joint"
                    else f"the joints of link '{name}' are too close together for its arms"
                )
    ends = np.array([[places[bar.start], places[bar.end]] for bar in bars])
    lines = shapely.linestrings(np.stack([ends.real, ends.imag], axis=-1))
    for i, j in zip(*np.nonzero(np.triu(shapely.intersects(lines[:, None], lines))), strict=True):
        if not {bars[i].start, bars[i].end} & {bars[j].start, bars[j].end}:
            where = shapely.get_coordinates(lines[i].intersection(lines[j]))[0]
            raise GeometryError(f"links '{bars[i].link}' and '{bars[j].link}' cross at {place(where)}")
