"""A part, written for another program."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class ExportOptions:
    kerf: float = 0.0  # mm; the contours of a cut file move half of it into the waste
    solid: bool = False  # a deck is extruded to 3D
