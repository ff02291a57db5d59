"""Profiles made by known chains, with geometry written apart from the product's."""

import numpy as np
import shapely


def walk(pieces, start=(0.0, 0.0), heading=0.0, step=0.1):
    """Points along (turn, length, curvature) pieces. The curvature is a number, or a function of 0 to 1."""
    points = [complex(*start)]
    for turn, length, curvature in pieces:
        heading += turn
        count = max(round(length / step), 2)
        for u in (np.arange(count) + 0.5) / count:
            bend = (curvature(u) if callable(curvature) else curvature) * length / count
            points.append(points[-1] + length / count * np.exp(1j * (heading + bend / 2)))
            heading += bend
    return np.c_[np.real(points), np.imag(points)]


def random_profiles(design, seed, count=3, turn=0.5):
    """Profiles about 8 long for each letter, which a chain of this design fits exactly."""
    rng = np.random.default_rng(seed)
    shapes = []
    for letter in design:
        a, b, waves = rng.uniform(-0.12, 0.12), rng.uniform(-0.15, 0.15), rng.uniform(2, 7)
        wavy = lambda u, a=a, b=b, waves=waves: a + b * np.sin(waves * u)  # noqa: E731
        lengths = np.full(count, rng.uniform(5, 11)) if letter == "M" else rng.uniform(4, 13, count)
        shapes.append((lengths, {"M": wavy, "C": a, "S": 0.0}[letter]))
    return [
        walk([(rng.uniform(-turn, turn), lengths[j], bend) for lengths, bend in shapes], rng.uniform(-5, 5, 2))
        for j in range(count)
    ]


def steady_profiles(design, seed, count):
    """Profiles about 22 long for each letter, from a chain whose joints move on smoothly from each to the next."""
    rng, q = np.random.default_rng(seed), len(design)
    turns, lengths = rng.uniform(-0.3, 0.3, (3, q)), rng.uniform(15, 30, q)
    growth = rng.uniform(0.1, 0.3, q) * [letter != "M" for letter in design]
    bends = rng.uniform(-0.03, 0.03, q) * [letter != "S" for letter in design]
    return [
        walk(
            zip([1, u, 0.3 * u * u] @ turns, lengths * (1 + growth * u), bends, strict=True),
            (5 * u, 4 * u * u),
            step=0.5,
        )
        for u in np.linspace(0, 1, count)
    ]


def apart(points, other):
    """The Hausdorff distance of two polylines, by shapely."""
    return shapely.hausdorff_distance(shapely.LineString(points), shapely.LineString(other))
