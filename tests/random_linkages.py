"""Seeded random flat linkages and flexures, for the tests of widening."""

import cmath
import math
from itertools import combinations

import shapely

from compliant import Circular, Elliptical, Leaf, Notch
from rigid import Linkage

CHAINS = {
    "four-bar": ["AB", "BC", "CD", "DA"],
    "coupler point": ["AB", "BCE", "CD", "DA"],
    "five-bar": ["AB", "BC", "CD", "DE", "EA"],
    "open chain": ["AB", "BC", "CD", "DE"],
    "three on a joint": ["AD", "AB", "BC", "CD", "CE", "EF", "FD"],
    "Watt": ["ADG", "AB", "BC", "CDE", "EF", "FG"],
    "Stephenson": ["ADG", "AB", "BCE", "CD", "EF", "FG"],
}


def random_linkage(rng, shortest=50.0, sharpest=20.0):
    """Links that do not cross, as lines and triangles, with joints `shortest` apart and no sharper angle (degrees)."""
    chain = list(CHAINS.values())[rng.integers(len(CHAINS))]
    names = sorted(set("".join(chain)))
    while True:
        joints = {}
        while len(joints) < len(names):
            point = rng.uniform(0, 5 * shortest, 2).round(2).tolist()
            if all(math.dist(point, other) > shortest for other in joints.values()):
                joints[names[len(joints)]] = point
        if _flat(chain, joints, math.radians(sharpest)):
            return Linkage(joints, {link.lower(): link for link in chain}, chain[0].lower())


def _flat(chain, joints, sharpest):
    at = {name: complex(*point) for name, point in joints.items()}
    for a, b in combinations(chain, 2):
        for p, q, r, s in ((*one, *other) for one in combinations(a, 2) for other in combinations(b, 2)):
            shared = {p, q} & {r, s}
            if shared:
                (j,), (u, v) = shared, {p, q} ^ {r, s}
                if abs(cmath.phase((at[u] - at[j]) / (at[v] - at[j]))) < sharpest:
                    return False
            elif _parted(at[p], at[q], at[r], at[s]) and _parted(at[r], at[s], at[p], at[q]):
                return False
    triangles = {link: shapely.Polygon([joints[j] for j in link]) for link in chain if len(link) == 3}
    return not any(shapely.contains_xy(shape, *joints[j]) for shape in triangles.values() for j in joints)


def _parted(p, q, r, s):
    """Whether r and s lie on opposite sides of the line through p and q."""
    return ((r - p) / (q - p)).imag * ((s - p) / (q - p)).imag < 0


def random_flexure(rng, width):
    t = width * rng.uniform(0.03, 0.15)
    size, other = width * rng.uniform(0.3, 0.9), rng.uniform(0.2, 0.8)
    shapes = [Notch(t), Circular(t, size), Elliptical(t, size, other * size), Leaf(t, 2 * size, other * size / 2)]
    return shapes[rng.integers(len(shapes))]
