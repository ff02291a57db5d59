"""The format that each suffix names."""

from __future__ import annotations

from pathlib import Path

from .._errors import StudyError
from .._folder import whole
from .._part_study import PartStudy
from . import ExportOptions
from .contours import outline_of
from .dxf import dxf_text
from .inp import write_inp
from .vtu import write_vtu


def cut_files(study: PartStudy | None) -> dict[str, str | bytes]:
    """What a result folder holds of the part that its study made."""
    return {} if study is None else {"part.dxf": dxf_text([outline_of(study.shape().geometry)])}


def write_dxf(study: PartStudy, out: Path) -> None:
    out.write_text(dxf_text([outline_of(study.shape().geometry)]), encoding="utf-8")


_WRITERS = {".dxf": write_dxf, ".inp": write_inp, ".vtu": write_vtu}


def export_part(study: PartStudy, out: Path, options: ExportOptions) -> None:
    if (write := _WRITERS.get(out.suffix.lower())) is None:
        raise StudyError(f"{out}: the suffix must be one of {', '.join(_WRITERS)}")
    with whole(out) as draft:
        write(study, draft)
