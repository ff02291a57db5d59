"""The kinds of study. Each is a module or package here, named after it, whose `STUDY` is its schema."""

from __future__ import annotations

import importlib

from .._plugins import module_names
from .._schema import Study


def kind_names() -> list[str]:
    return [name.replace("_", "-") for name in module_names(__name__)]


def kind(name: str) -> type[Study]:
    return importlib.import_module(f"{__name__}.{name.replace('-', '_')}").STUDY
