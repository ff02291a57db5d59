"""From a file to a validated study, with every fault reported at its line."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from ._errors import BadKey, Key, StudyError, is_refusal
from ._kinds import kind, kind_names
from ._schema import Study, fold_case, suggestion
from ._yaml import Document, read_yaml


@contextmanager
def opened(path: Path) -> Iterator[Study]:
    """The study in a file. A refusal while it is in use becomes a `StudyError` that names the file."""
    document = read_yaml(path)
    study = _validated(document)
    try:
        yield study
    except ValueError as error:
        if is_refusal(error) and not isinstance(error, StudyError):
            raise StudyError(document.message(getattr(error, "key", ()), str(error))) from None
        raise


def _validated(document: Document) -> Study:
    name = fold_case(document.data.get("study"))
    if name not in kind_names():
        cause = "missing" if name is None else f"'{name}' is not a kind of study"
        raise StudyError(document.message(("study",), f"{cause}; {suggestion(str(name), kind_names())}"))
    faults = list(document.faults)
    try:
        study = kind(name).model_validate(document.data, context={"folder": document.path.parent})
    except ValidationError as error:
        faults += [_fault(detail) for detail in error.errors()]
    if faults:
        raise StudyError("\n".join(dict.fromkeys(document.message(*fault) for fault in faults)))
    return study


def _fault(detail: Any) -> tuple[Key, str]:
    # A tag in angle brackets names the member of a union, and is no key of the file.
    key = tuple(part for part in detail["loc"] if not str(part).startswith("<"))
    cause = detail.get("ctx", {}).get("error")
    if cause is not None:
        return key + (cause.key if isinstance(cause, BadKey) else ()), str(cause)
    words = {"missing": "missing", "extra_forbidden": "unknown key", "model_type": "needs keys and values"}
    return key, words.get(detail["type"], detail["msg"].replace("Input should", "should"))
