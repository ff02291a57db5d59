"""A part, written for another program."""

from __future__ import annotations

from pathlib import Path

from .._errors import StudyError
from .._folder import whole
from .._part_study import PartStudy
from .inp import write_inp
from .vtu import write_vtu

_WRITERS = {".inp": write_inp, ".vtu": write_vtu}


def export_part(study: PartStudy, out: Path) -> None:
    if (write := _WRITERS.get(out.suffix.lower())) is None:
        raise StudyError(f"{out}: the suffix must be one of {', '.join(_WRITERS)}")
    with whole(out) as draft:
        write(study, draft)
