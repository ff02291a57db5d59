"""Study files as plain data that knows its line numbers.

Every scalar stays text until the schema says what it is, so `1e-3` is a number where one is wanted, and a
joint may be called `on` or `010`. Tags construct nothing.
"""

from __future__ import annotations

import io
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode

from ._errors import Key, StudyError
from ._text import UnreadableFile, read_text

MAX_BYTES = 2_000_000
MAX_DEPTH = 30
MAX_VALUES = 200_000  # after aliases are expanded


@dataclass
class Document:
    """A study file's `data`, the line of each key, and the `faults` found in reading it."""

    path: Path
    data: Any = None
    lines: dict[Key, int] = field(default_factory=dict)
    faults: list[tuple[Key, str]] = field(default_factory=list)

    def message(self, key: Key, cause: str) -> str:
        line = next((self.lines[key[:n]] for n in range(len(key), 0, -1) if key[:n] in self.lines), None)
        name = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in key).removeprefix(".")
        return ": ".join(filter(None, [f"{self.path}:{line}" if line else str(self.path), name, cause]))

    def _convert(self, node: Node, key: Key) -> Any:
        if len(key) > MAX_DEPTH or len(self.lines) > MAX_VALUES:
            limits = f"the limits are {MAX_DEPTH} levels and {MAX_VALUES:,} values"
            raise StudyError(self.message(key[:1], f"nested too deep, or too large once expanded; {limits}"))
        self.lines.setdefault(key, node.start_mark.line + 1)
        if isinstance(node, ScalarNode):
            return None if str(node.tag).endswith(":null") else node.value
        if not isinstance(node, MappingNode):
            return [self._convert(item, (*key, i)) for i, item in enumerate(node.value)]
        return {name: self._convert(value, (*key, name)) for name, value in self._entries(node, key).items()}

    def _entries(self, node: MappingNode, key: Key, depth: int = 0) -> dict[str, Node]:
        own: dict[str, Node] = {}
        merged: dict[str, Node] = {}
        for name, value in node.value:
            if not isinstance(name, ScalarNode):
                self.faults.append((key, "a key must be a name"))
            elif str(name.tag).endswith(":merge"):
                for source in [value] if isinstance(value, ScalarNode | MappingNode) else value.value:
                    if not isinstance(source, MappingNode) or depth > 4:
                        raise StudyError(self.message(key, "'<<' takes mappings, merged up to five deep"))
                    merged = self._entries(source, key, depth + 1) | merged
            else:
                if name.value in own:
                    self.faults.append(
                        ((*key, name.value), f"given twice, first on line {self.lines[*key, name.value]}")
                    )
                own[name.value] = value
                if not depth or (*key, name.value) not in self.lines:
                    self.lines[*key, name.value] = name.start_mark.line + 1
        return merged | own


def read_yaml(path: Path) -> Document:
    document = Document(path)
    try:
        root = YAML(typ="safe", pure=True).compose(read_text(path, MAX_BYTES))
    except UnreadableFile as error:
        raise StudyError(str(error)) from None
    except RecursionError:
        raise StudyError(f"{path}: nested more than {MAX_DEPTH} levels deep") from None
    except YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        where = f"{path}:{mark.line + 1}" if mark else path
        raise StudyError(f"{where}: not valid YAML: {getattr(error, 'problem', None) or error}") from None
    if not isinstance(root, MappingNode):
        raise StudyError(f"{path}: a study file is a list of keys and values, such as 'study: analyze'")
    document.data = document._convert(root, ())
    return document


def to_yaml(data: dict[str, Any], comment: str = "") -> str:
    writer, text = YAML(typ="safe", pure=True), io.StringIO()
    writer.default_flow_style, writer.width = None, 110
    writer.representer.sort_base_mapping_type_on_output = False
    writer.dump(data, text)
    return "".join(f"# {line}\n" for line in comment.splitlines()) + text.getvalue()
