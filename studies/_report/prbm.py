"""Force and energy curves of several models, on shared axes."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from compliant.prbm import PrbmCurve
from fem import Curve, Path
from fem._edges import Array

from .blocks import Html, picture, table
from .figures import GREY, figure


def curves_figure(curves: Mapping[str, Curve], turning: bool = False, measured: Array | None = None) -> Figure:
    """`measured` has a row of stroke and force for each point."""
    made, (forces, energies) = figure(1, 2)
    scale = np.degrees(1) if turning else 1
    for name, curve in curves.items():
        style = ".-" if isinstance(curve, Path) else "--" if "ideal" in name else "-"
        forces.plot(scale * curve.stroke, curve.force, style, label=name)
        energies.plot(scale * curve.stroke, curve.energy, style)
    if measured is not None:
        forces.plot(scale * measured[:, 0], measured[:, 1], "x", color="#27313d", markersize=3, label="measured")
    along = "turn (degrees)" if turning else "stroke (mm)"
    forces.axhline(0, color=GREY, linewidth=0.6)
    forces.set(xlabel=along, ylabel="torque (N mm)" if turning else "force (N)")
    energies.set(xlabel=along, ylabel="energy (N mm)")
    forces.legend(frameon=False)
    return made


def curves_picture(curves: Mapping[str, Curve], turning: bool = False, measured: Array | None = None) -> Html:
    return picture(curves_figure(curves, turning, measured), "The drive's load, and the stored energy.")


def stress_table(curve: PrbmCurve) -> Html:
    rows = [(name, float(stress.max()), float(curve.stroke[stress.argmax()])) for name, stress in curve.stress.items()]
    return table(["member", "greatest stress by PRBM (MPa)", "at a stroke of"], rows)
