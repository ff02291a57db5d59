"""Members that act along the line between two pins: a linear spring, and a pinned-pinned strip."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from fem._edges import Array

from .._errors import GeometryError
from ._constants import C_THETA, END_FORCE_LIMIT, GAMMA, K_THETA

if TYPE_CHECKING:
    from ._beams import Beam

_FITTED = 0.5, 1.5  # half the arc's sweep, over which Edwards fitted it; shallower arcs blend into the straight beam
_FLATTEST = 0.5  # of the link's angle as cut; an arc pulled flatter stiffens faster than the model
_TAUT = 0.05  # the same share, at which the model's force would run away


@dataclass(frozen=True)
class Coil:
    """A linear spring of `stiffness` (N/mm), relaxed at `length`."""

    stiffness: float
    length: float

    def __post_init__(self) -> None:
        if not (0 < self.stiffness < math.inf and 0 <= self.length < math.inf):
            raise GeometryError("a spring needs a stiffness above zero, and a length that is not negative")

    def response(self, chord: Array) -> tuple[Array, Array, Array]:
        """The energy, the tension and its rate, with the pins this far apart."""
        stretch = chord - self.length
        return self.stiffness * stretch**2 / 2, self.stiffness * stretch, np.full_like(chord, self.stiffness)

    def doubts(self, chord: Array) -> list[str]:
        return []


class Strut:
    """A beam between two pins, straight or cut as an arc that turns through `sweep`.

    Each half is a cantilever from the middle. A straight strut shortens elastically until it buckles.
    """

    def __init__(self, beam: Beam, sweep: float = 0.0) -> None:
        if not 0 <= sweep < math.tau:
            raise GeometryError("a strut's sweep must lie between 0 and 360 degrees", size="sweep")
        self.beam, self.sweep, half, curvature = beam, sweep, beam.length / 2, sweep / 2
        fitted = max(curvature, _FITTED[0])
        share = curvature / fitted
        gamma = GAMMA + share * (0.8005 - 0.0173 * fitted - GAMMA)
        k_theta = K_THETA + share * (2.568 - 0.028 * fitted + 0.137 * fitted**2 - K_THETA)
        tip = half * np.sinc(curvature / math.tau) * np.exp(0.5j * curvature)
        self._stub = (1 - gamma) * half
        self._link, self._angle = float(abs(tip - self._stub)), float(np.angle(tip - self._stub))
        self._spring = self._link * k_theta * beam.rigidity / half**2
        self._axial = beam.E * beam.thickness * beam.width / beam.length
        self.length = 2 * float(tip.real)
        # Bending takes over from a straight strut's compression here; an arc's gives way to stretching when taut.
        self._thrust = self._spring / self._link
        self._slack = 0.0 if sweep else self._thrust / self._axial
        self._least = _TAUT * self._angle or 1e-6
        self._taut = 2 * (self._stub + self._link * math.cos(self._least)) - self._slack

    @classmethod
    def spanning(cls, chord: float, sweep: float, width: float, thickness: float, E: float) -> Strut:
        from ._beams import Beam

        return cls(Beam(chord / float(np.sinc(sweep / math.tau)), width, thickness, E), sweep)

    def _link_angle(self, chord: Array) -> Array:
        cosine = ((chord + self._slack) / 2 - self._stub) / self._link
        return np.arccos(np.clip(cosine, -0.999, math.cos(self._least)))

    def response(self, chord: Array) -> tuple[Array, Array, Array]:
        """The energy, the tension and its rate, with the pins this far apart."""
        angle, beyond = self._link_angle(chord), np.maximum(chord - self._taut, 0)
        turn, sine = angle - self._angle, np.sin(angle)
        tension = -self._thrust * turn / sine
        energy = self._spring * turn**2 + self._thrust * self._slack / 2 + (tension + self._axial * beyond / 2) * beyond
        rate = self._thrust * (sine - turn * np.cos(angle)) / (2 * self._link * sine**3)
        return energy, tension + self._axial * beyond, np.where(beyond > 0, self._axial, rate)

    def height(self, chord: Array) -> Array:
        """Of its middle, above the line between the pins."""
        return self._link * np.sin(self._link_angle(chord))

    def end_turn(self, chord: Array) -> Array:
        """How far each end has turned against the line between the pins."""
        return C_THETA * (self._link_angle(chord) - self._angle)

    def _end_turn_rate(self, chord: Array) -> Array:
        return np.where(chord < self._taut, -C_THETA / (2 * self.height(chord)), 0.0)

    def stress(self, chord: Array) -> Array:
        """In its middle, from bending and from the force itself."""
        force = self.response(chord)[1]
        return self.beam._stress(force * self.height(chord)) + np.abs(force) / (self.beam.width * self.beam.thickness)

    def doubts(self, chord: Array) -> list[str]:
        """Where these chords take the model outside its range."""
        angle = self._link_angle(chord)
        found = self.beam._doubts("pinned-pinned", float(angle.max()) - self._angle, END_FORCE_LIMIT)
        if self.sweep / 2 > _FITTED[1]:
            found.append(f"the pinned-pinned model holds for arcs of up to {math.degrees(2 * _FITTED[1]):.0f} degrees")
        if angle.min() < _FLATTEST * self._angle:
            found.append("the arc is pulled so flat that it is stiffer than the pinned-pinned model")
        return found
