"""Parts with known answers, for the tests and the benchmark of the path follower."""

import math

import numpy as np

from fem import Arc, Drive, Line, Material, Model, Outline, Support, mesh_outline

STEEL, PLASTIC = Material(2e5, 0.3), Material(2000, 0.3)
LENGTH, DEPTH = 100, 10
EI = STEEL.E * DEPTH / 12  # of a strip 1 mm wide
ROOT = Support(box=(-1, -1, 0, 1))
PINS = (Support(at=(0, 0), kind="pin"), Support(at=(LENGTH, 0), kind="pin", along=(1, 0)))


def strip(supports, drive, length=LENGTH, material=STEEL, angle=0.0, **options):
    """1 mm wide, from the origin. Its ends are the groups `root` and `tip`."""
    turned = [complex(*p) * np.exp(1j * angle) for p in ((0, -0.5), (length, -0.5), (length, 0.5), (0, 0.5))]
    corners = [(z.real, z.imag) for z in turned]
    edges = map(Line, corners, corners[1:] + corners[:1], ("", "tip", "", "root"))
    return Model(mesh_outline(Outline((tuple(edges),)), 1), material, DEPTH, supports, drive, **options)


def toggle(**end):
    corners = [(-328.75, -3.087), (0, 6.717), (328.75, -3.087), (328.75, 3.087), (0, 12.891), (-328.75, 3.087)]
    ends = (Support(box=(-329, -4, -328.7, 4)), Support(box=(328.7, -4, 329, 4)))
    mesh = mesh_outline(Outline.from_corners(corners), 1)
    return Model(mesh, Material(71016, 0.3), 19.126, ends, Drive((0, 9.804), (0, -1), **end))


def lee_frame(mirror=1, sign=1):
    corners = [(-10, 0), (10, 0), (10, 1190), (1200, 1190), (1200, 1210), (-10, 1210)]
    mesh = mesh_outline(Outline.from_corners([(mirror * x, y) for x, y in corners]), 1)
    pins = (Support(at=(0, 0), kind="pin"), Support(at=(mirror * 1200, 1200), kind="pin"))
    return Model(mesh, Material(71740, 0.3), 30, pins, Drive((mirror * 240, 1200), (0, -sign), stroke=sign * 930))


def deep_arch():
    """215 degrees, of radius 100 and width 1."""
    sweep = math.radians(215)
    (a, b), (c, d) = (
        [(side * r * math.sin(sweep / 2), r * math.cos(sweep / 2)) for side in (1, -1)] for r in (100.5, 99.5)
    )
    outline = Outline(((Arc(a, b, sweep), Line(b, d, "hinge"), Arc(d, c, -sweep), Line(c, a, "clamp")),))
    supports = (Support(group="clamp"), Support(group="hinge", kind="pin"))
    return Model(mesh_outline(outline, 1), STEEL, DEPTH, supports, Drive((0, 100), (0, -1), stroke=125))


def cosine_beam(ratio, centre, width=0.5, span=LENGTH, mirror=1):
    """Of rise `ratio` times its width. The `centre` is 'free', 'guided', or 'half' for one side and its symmetry."""
    rise, x = ratio * width, np.linspace(0, span, 81)[: 41 if centre == "half" else None]
    y = rise / 2 * (1 - np.cos(2 * np.pi * x / span))
    corners = np.c_[mirror * np.r_[x, x[::-1]], np.r_[y - width / 2, y[::-1] + width / 2]]

    def at(x, **kind):
        return Support(box=(mirror * x - 1e-6, -99, mirror * x + 1e-6, 99), **kind)

    supports = [at(0), at(span / 2, kind="symmetry") if centre == "half" else at(span)]
    supports += [at(span / 2, kind="slider", along=(0, 1))] * (centre == "guided")
    drive = Drive((mirror * span / 2, rise), (0, -1), stroke=2.2 * rise)
    return Model(mesh_outline(Outline.from_corners(corners), 1), PLASTIC, DEPTH, tuple(supports), drive)
