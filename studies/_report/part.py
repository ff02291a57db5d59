"""The pictures and tables of an analysed part."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from fem import Mesh, Model, Outline, Path
from fem._mesh import _CHILDREN
from fem._supports import held_unknowns

from .._analysis import Analysis, MeshCheck, unit_of
from .._measures import known_metrics, reported
from .blocks import Section, picture, table, text
from .figures import GREY, ORANGE, PALE, RED, draw_outline, figure, plan


def analysis_sections(analysis: Analysis) -> list[Section]:
    path, known = analysis.path, known_metrics()
    rows = [(name, value, unit_of(name), known[name].meaning) for name, value in reported(analysis.figures).items()]
    return [
        Section("Figures", [table(["metric", "extreme over the path", "unit", "meaning"], rows)]),
        *part_sections(analysis),
        Section("Curves", [picture(curves_figure(path), "Along the stroke.")]),
        mesh_check_section(analysis.check),
    ]


def part_sections(analysis: Analysis) -> list[Section]:
    path = analysis.path
    drawn = picture(model_figure(path.model, analysis.study.shape().geometry), "As cut, with supports and drive.")
    stressed = picture(stress_figure(path), "At its greatest stress, to scale. The ring marks the maximum.")
    return [Section("The part", [drawn, stressed])]


def mesh_check_section(check: MeshCheck) -> Section:
    if not check.other_figures:
        return Section("Mesh check", [text(f"None was possible. The mesh has {check.elements:,} elements.")])
    header = [
        "metric",
        f"{check.elements:,} elements (reported)",
        f"{check.other_elements:,} elements",
        "change",
        "unit",
    ]
    rows = [(k, check.figures[k], check.other_figures[k], f"{v:.2g}", unit_of(k)) for k, v in check.changes().items()]
    return Section("Mesh check", [table(header, rows)])


def model_figure(model: Model, geometry: Outline | Mesh) -> Figure:
    made, axes = plan()
    points = model.mesh.points
    if isinstance(geometry, Outline):
        draw_outline(axes, geometry)
        for name, point in geometry.points.items():
            axes.annotate(name, point, xytext=(7, 7), textcoords="offset points", fontsize=9)
    else:
        axes.triplot(*points.T, model.mesh.triangles[:, :3], color=GREY, linewidth=0.3)
    held = held_unknowns(model.mesh, model.supports).any(axis=1)
    axes.plot(*points[held].T, ".", color=ORANGE, markersize=3, label="held")
    _draw_drive(axes, model)
    axes.legend(frameon=False)
    return made


def _draw_drive(axes: Any, model: Model) -> None:
    drive = model.drive
    arrow = np.array(drive.direction) / np.hypot(*drive.direction) * np.sign(drive.force or drive.stroke or 1)
    tip = drive.at + 0.1 * np.ptp(model.mesh.points, axis=0).max() * arrow
    axes.annotate("", tip, drive.at, arrowprops={"arrowstyle": "-|>", "color": RED, "linewidth": 1.5})
    axes.plot(*drive.at, "o", color=RED, markersize=4, label="drive")
    axes.update_datalim([tip])


def stress_figure(path: Path) -> Figure:
    made, axes = plan()
    mesh, worst = path.model.mesh, int(np.argmax(path.peak_stress))
    moved = mesh.points + path.displacement[worst]
    axes.add_collection(LineCollection(list(mesh.points[mesh.boundary]), colors=PALE, linewidths=0.8))
    cells, top = mesh.triangles[:, _CHILDREN].reshape(-1, 3), path.peak_stress[worst] or 1.0
    field = axes.tripcolor(*moved.T, cells, path.von_mises[worst], shading="gouraud", cmap="turbo", vmin=0, vmax=top)
    peak = moved[np.argmin(np.hypot(*(mesh.points - path.peak_place).T))]
    axes.plot(*peak, "o", markersize=16, markerfacecolor="none", color=RED)
    made.colorbar(field, label="von Mises stress (MPa)", shrink=0.8)
    return made


def curves_figure(path: Path) -> Figure:
    made, axes = figure(2, 2, height=5.6)
    curves = {
        "force (N)": path.force,
        "von Mises stress (MPa)": path.peak_stress,
        "sideways motion (µm)": path.deviation * 1e3,
        "rotation (mrad)": path.rotation * 1e3,
    }
    for plot, (label, values) in zip(axes, curves.items(), strict=True):
        plot.plot(path.stroke, values, ".-")
        plot.set(xlabel="stroke (mm)", ylabel=label)
    return made
