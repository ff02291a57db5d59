"""The `analyze` study: one design, followed along its drive."""

from __future__ import annotations

from typing import Annotated

from pydantic import AfterValidator

from .._analysis import Analysis, analyse, curve_columns, spoken
from .._job import Job
from .._measures import known_metrics, reported
from .._part_study import PartStudy
from .._report.part import analysis_sections
from .._result import Result, csv_text
from .._schema import suggestion


def known_metric(name: str) -> str:
    if (folded := name.strip().lower()) not in known_metrics():
        raise ValueError(f"'{name}' is not a metric; {suggestion(name, known_metrics())}")
    return folded


MetricName = Annotated[str, AfterValidator(known_metric)]


class AnalyzeStudy(PartStudy):
    """Follow a part along its drive, and report its stroke, force, deviation and stress."""

    example = "eight_bar_analyze.yaml"

    measure: list[MetricName] = []
    """Metrics to report besides those of the motion."""

    def run(self, job: Job) -> Result:
        with job.progress("Analysing"):
            return analysis_result(analyse(self, self.measure))


def analysis_result(analysis: Analysis) -> Result:
    path, figures = analysis.path, analysis.figures
    verdict = (
        f"{figures['stroke']:.5g} mm at {figures['force']:.4g} N and {figures['max_von_mises']:.4g} MPa, deviating "
        f"by {spoken(figures['path_deviation'], 'mm')} and {spoken(figures['orientation_deviation'], 'rad')}."
    )
    return Result(
        f"The analysis stopped: {path.failure}. The path is kept up to there." if path.failure else verdict,
        {
            "metrics": reported(figures),
            "max_von_mises_at": path.peak_place,
            "mesh_check": analysis.check.fields(),
        },
        analysis_sections(analysis),
        {"curve.csv": csv_text(curve_columns(path))},
        analysis.warnings(),
        failed=path.failure is not None,
        part=analysis.study,
    )


STUDY = AnalyzeStudy
