"""Pydantic's validation errors, restated with line, cause and remedy."""

from collections.abc import Mapping, Sequence
from typing import Any, get_args

from pydantic_core import ErrorDetails

from cpue_lib.errors import Problem, suggest
from cpue_lib.spec.analysis import Analysis
from cpue_lib.spec.fields import Section
from cpue_lib.spec.yaml_file import Located

_SHAPES = {
    "model_type": "a group of 'key: value' lines",
    "dict_type": "a group of 'key: value' lines",
    "list_type": "a list, such as [a, b]",
    "string_type": "one piece of text",
    "float_parsing": "a number, with a decimal point",
    "int_parsing": "a whole number",
    "bool_parsing": "true or false",
}


def explain(error: ErrorDetails, content: Mapping[str, Any], file: str) -> Problem:
    context = error.get("ctx", {})
    keys = (*error["loc"], *context.get("keys", ()))
    place = _line(content, keys) or file
    if path := ".".join(str(key) for key in keys if isinstance(key, str)):
        place += f" ({path})"
    given = error["input"]
    match error["type"]:
        case "cpue":
            return Problem(place, context["cause"], context["remedy"])
        case "extra_forbidden":
            remedy = suggest(str(keys[-1]), _keys_at(keys[:-1]))
            if given is None:
                remedy += " If this is part of a value with a comma in it, put quotes around the value."
            return Problem(place, f"'{keys[-1]}' is not a known key", remedy)
        case "missing":
            return Problem(place, f"the key '{keys[-1]}' is missing", "Add it.")
        case "literal_error":
            return Problem(place, f"'{given}' is not allowed", f"Use {context['expected']}.")
        case "too_short":
            cause = "is empty" if not given else "has too few entries"
            return Problem(place, cause, f"Give at least {context['min_length']}.")
        case "too_long":
            return Problem(place, "has too many entries", f"Give at most {context['max_length']}.")
        case kind if kind in _SHAPES:
            shown = f"'{given}'" if isinstance(given, str) else "the value"
            return Problem(place, f"{shown} has the wrong form", f"It must be {_SHAPES[kind]}.")
    return Problem(place, "the value is not allowed", f"{error['msg']}.")


def _line(content: Any, keys: Sequence[str | int]) -> str | None:
    """The place of the deepest of the keys that the file has."""
    place = None
    for key in keys:
        if isinstance(content, Mapping) and key in content:
            marker, content = next(name for name in content if name == key), content[key]
        elif isinstance(content, list) and isinstance(key, int) and key < len(content):
            content = content[key]
            marker = next(iter(content), None) if isinstance(content, Mapping) else content
        else:
            break
        place = marker.place if isinstance(marker, Located) else place
    return place


def _section_in(annotation: Any) -> type[Section] | None:
    if isinstance(annotation, type) and issubclass(annotation, Section):
        return annotation
    return next(filter(None, map(_section_in, get_args(annotation))), None)


def _keys_at(keys: Sequence[str | int]) -> list[str]:
    section: type[Section] = Analysis
    for key in keys:
        if field := section.model_fields.get(str(key)):
            section = _section_in(field.annotation) or section
    return section.keys() + ([] if keys else ["indices"])
