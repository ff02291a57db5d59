"""From a file to a validated study, with every fault reported at its line."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, get_args

from pydantic import ValidationError

from ._errors import BadKey, Key, StudyError, is_refusal
from ._kinds import kind, kind_names
from ._schema import Keys, Study, fold_case, suggestion
from ._yaml import Document, read_yaml

_MOST_FAULTS = 30
_STIFFEST = 1.3e6  # MPa; diamond
_SOFTEST_SOLID, _RUBBER_NU = 450.0, 0.45  # a softer modulus in MPa is a rubber's, whose nu is near a half
_GREATEST_STRAIN = 0.25  # at yield


@contextmanager
def opened(path: Path, warnings: list[str] | None = None) -> Iterator[Study]:
    """The study in a file. A refusal while it is in use becomes a `StudyError` that names the file.

    What looks like a slip, but could be meant, is added to `warnings`.
    """
    document = read_yaml(path)
    study = _validated(document)
    if warnings is not None:
        warnings += _doubts(document, study)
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
        faults += [_fault(kind(name), detail) for detail in error.errors()[: 10 * _MOST_FAULTS]]
    if faults:
        # A misspelt key is one fault, though it leaves the right one missing.
        meant = {(*key[:-1], cause.split("'")[-2]) for key, cause in faults if cause.startswith("unknown key; did")}
        faults = [fault for fault in dict.fromkeys(faults) if not (fault[0] in meant and fault[1] == "missing")]
        lines = [document.message(*fault) for fault in sorted(faults, key=lambda fault: document.line(fault[0]) or 0)]
        raise StudyError("\n".join(lines[:_MOST_FAULTS] + ["and more"] * (len(lines) > _MOST_FAULTS)))
    return study


def _fault(root: type[Keys], detail: Any) -> tuple[Key, str]:
    # A tag in angle brackets names the member of a union, and is no key of the file.
    key = tuple(part for part in detail["loc"] if not str(part).startswith("<") and part != "[key]")
    cause, given = detail.get("ctx", {}).get("error"), detail.get("input")
    if cause is not None:
        return key + (cause.key if isinstance(cause, BadKey) else ()), str(cause)
    if detail["type"] == "extra_forbidden":
        return key, f"unknown key; {suggestion(str(key[-1]), _keys_at(root, detail['loc'][:-1]))}"
    if detail["type"] == "missing":
        return (key[:-1], f"needs more than {len(given)} values") if isinstance(key[-1], int) else (key, "missing")
    if detail["type"] == "part" and isinstance(given, dict):
        return key, f"{detail['msg']}; it has {', '.join(map(str, given)) or 'nothing'}"
    mapping, listing = "needs keys and values", "needs a list, such as [1, 2]"
    words = {"model_type": mapping, "dict_type": mapping, "list_type": listing, "tuple_type": listing}
    cause = words.get(detail["type"], detail["msg"].replace("Input should", "should").replace(" after validation", ""))
    return key, f"{cause}, not '{given[:40]}'" if isinstance(given, str) else cause


def _keys_at(root: type[Keys], place: Key) -> list[str]:
    """The keys that the schema allows at a place."""
    sections = [root]
    for part in place:
        tagged = [section for section in sections if f"<{getattr(section, 'key', '')}>" == part]
        fields = [f for s in sections for name, f in s.model_fields.items() if part == (f.alias or name)]
        sections = tagged or [inner for field in fields for inner in _sections_in(field.annotation)] or sections
    return [field.alias or name for section in sections for name, field in section.model_fields.items()]


def _sections_in(annotation: Any) -> list[type[Keys]]:
    if isinstance(annotation, type) and not get_args(annotation):
        return [annotation] if issubclass(annotation, Keys) else []
    return [section for inner in get_args(annotation) for section in _sections_in(inner)]


def _doubts(document: Document, study: Study) -> Iterator[str]:
    """A bare modulus that looks like pascals or gigapascals."""
    material = getattr(study, "material", None)
    with suppress(KeyError, TypeError, ValueError):  # there is none, or it has a unit
        modulus = float(document.data["material"]["E"])
        assert material is not None
        soft = modulus < _SOFTEST_SOLID or (material.strength or 0) > _GREATEST_STRAIN * modulus
        if unit := "Pa" if modulus > _STIFFEST else "GPa" if soft and material.nu < _RUBBER_NU else None:
            advice = f"a bare modulus is in MPa, and this looks like {unit}; if so, write '{modulus:g} {unit}'"
            yield document.message(("material", "E"), advice)
