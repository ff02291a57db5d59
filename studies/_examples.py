"""The example studies, which ship inside the wheel."""

from __future__ import annotations

from pathlib import Path

from ._errors import StudyError
from ._folder import write_whole


def examples_folder() -> Path:
    packaged = Path(__file__).with_name("_example_files")
    return packaged if packaged.is_dir() else Path(__file__).parents[1] / "examples"


def copy_examples(target: Path) -> int:
    """Returns the number of files. A file that the user has changed is never replaced."""
    root = examples_folder()
    files = {target / path.relative_to(root): path.read_bytes() for path in root.rglob("*") if path.is_file()}
    for path, content in files.items():
        if path.exists() and path.read_bytes() != content:
            raise StudyError(f"{path}: is there already, and differs from the example; choose another folder")
    for path, content in files.items():
        write_whole(path, content)
    return len(files)
