"""YAML read as plain text, lists and mappings, each scalar knowing where it was written.

No scalar is typed here, so NO, 010 and 04:00 arrive as written. The schema decides what is a number.
"""

from pathlib import Path
from typing import Any

import yaml

from cpue_lib import limits
from cpue_lib.errors import refuse
from cpue_lib.files import read_text

_NULLS = ("", "~", "null", "Null", "NULL")


class Located(str):
    """A scalar with its place in the file."""

    place: str
    span: tuple[int, int]


def place_of(value: object) -> str:
    return value.place if isinstance(value, Located) else "the analysis"


def read_yaml(path: Path) -> Any:
    if path.is_file() and path.stat().st_size > limits.ANALYSIS_BYTES:
        cause = f"is larger than the limit of {limits.ANALYSIS_BYTES:,} bytes"
        raise refuse(path, cause, "Check that this is the analysis file and not the data.")
    return parse_yaml(read_text(path).replace("\u00a0", " "), str(path))  # as in text pasted from the web


def parse_yaml(text: str, name: str) -> Any:
    try:
        _check_events(text, name)
        root = yaml.compose(text, Loader=yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        remedy = (
            "Indent with spaces, not tabs. Put single quotes around a Windows path, and around text "
            "that holds a colon or a [list], or starts with a symbol such as ` or >."
        )
        raise refuse(f"{name}, line {line}", f"is not valid YAML: {error.problem}", remedy) from None
    except yaml.YAMLError:
        raise refuse(name, "holds control characters", "Save it as plain UTF-8 text.") from None
    return None if root is None else _Builder(name).build(root, 0)


def _check_events(text: str, name: str) -> None:
    depth = 0
    for count, event in enumerate(yaml.parse(text, Loader=yaml.BaseLoader)):
        if count > 2 * limits.YAML_NODES:
            raise refuse(name, f"has more than the limit of {limits.YAML_NODES:,} values", "Shorten it.")
        depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
        if (tag := getattr(event, "tag", None)) not in (None, "tag:yaml.org,2002:str"):
            # Even a bare '!' is a tag, which YAML would drop from '! missing(depth)'.
            line = event.start_mark.line + 1 if event.start_mark else 1
            remedy = "Remove it. Put quotes around text that starts with '!', or write 'not' in a condition."
            raise refuse(f"{name}, line {line}", f"the YAML tag '{tag}' is not allowed", remedy)
        if depth > limits.YAML_DEPTH:
            raise refuse(name, f"nests deeper than the limit of {limits.YAML_DEPTH} levels", "Flatten it.")


class _Builder:
    def __init__(self, name: str) -> None:
        self.name = name
        self.nodes = 0

    def build(self, node: yaml.Node, depth: int) -> Any:
        place = f"{self.name}, line {node.start_mark.line + 1}"
        self.nodes += 1
        if self.nodes > limits.YAML_NODES or depth > limits.YAML_DEPTH:
            cause = f"expands past the limit of {limits.YAML_NODES:,} values or {limits.YAML_DEPTH} levels"
            raise refuse(place, cause, "Remove aliases that repeat other aliases.")
        if isinstance(node, yaml.SequenceNode):
            return [self.build(item, depth + 1) for item in node.value]
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, depth, place)
        if isinstance(node, yaml.ScalarNode) and not node.style and node.value in _NULLS:
            return None
        scalar = Located(node.value)
        scalar.place, scalar.span = place, (node.start_mark.index, node.end_mark.index)
        return scalar

    def _mapping(self, node: yaml.MappingNode, depth: int, place: str) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        for key_node, value in node.value:
            key = self.build(key_node, depth + 1)
            if not isinstance(key, Located):
                raise refuse(place, "a key is not plain text", "Put quotes around it.")
            if key in mapping:
                raise refuse(key.place, f"the key '{key}' is given twice", "Keep one of them.")
            mapping[key] = self.build(value, depth + 1)
        return mapping
