"""The `bistability` study: will the part stay in a second position, and what does it take to go there and back?"""

from __future__ import annotations

from typing import Self

from pydantic import model_validator

from ..._analysis import curve_columns
from ..._errors import BadKey
from ..._job import Job
from ..._part_study import PartStudy
from ..._result import Result, csv_text
from ..._verdict import judge


class BistabilityStudy(PartStudy):
    """Follow a part through its snap, and find every position in the stroke at which it rests."""

    example = "shuttle.yaml"

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if self.drive and self.drive.back:
            raise BadKey("a verdict needs a drive that goes one way; run a second study for the other", "drive", "back")
        if self.drive and self.drive.held:
            raise BadKey("a verdict needs a path that starts at rest, with the drive free", "drive", "held")
        return self

    def run(self, job: Job) -> Result:
        from .report import sections

        with job.progress("Following the snap"):
            verdict = judge(self)
        return Result(
            verdict.sentence(),
            verdict.fields(),
            sections(verdict),
            {"curve.csv": csv_text(curve_columns(verdict.analysis.path))},
            verdict.warnings(),
            failed=verdict.found is None,
            part=self,
        )


STUDY = BistabilityStudy
