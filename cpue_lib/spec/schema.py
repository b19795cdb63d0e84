"""The JSON Schema that gives editors completion for analysis.yml."""

from typing import Any

from cpue_lib.spec.analysis import Analysis
from cpue_lib.spec.load import FORMAT

_BLANK = {"type": "null"}


def _or_blank(rule: dict[str, Any]) -> dict[str, Any]:
    """A blank key counts as absent, and in an override removes the key."""
    about = {name: rule[name] for name in ("description", "default") if rule.get(name) is not None}
    choices = rule.get("anyOf") or [{k: v for k, v in rule.items() if k not in ("title", *about)}]
    return about | {"anyOf": [*(choice for choice in choices if choice != _BLANK), _BLANK]}


def json_schema() -> dict[str, Any]:
    schema = Analysis.model_json_schema(by_alias=True)
    replace = {
        "type": ["array", "string"],
        "items": {"type": "string"},
        "description": "Keys not to inherit.",
    }
    # An override may give any part of a section, and the base may leave a key to its indices.
    for section in schema["$defs"].values():
        section.pop("required", None)
    for section in (schema, *schema["$defs"].values()):
        for name, rule in section.get("properties", {}).items():
            if isinstance(entries := rule.get("additionalProperties"), dict):
                rule["additionalProperties"] = _or_blank(entries)
            section["properties"][name] = _or_blank(rule)
    keys = schema.pop("properties")
    schema["$defs"]["Override"] = {
        "type": ["object", "boolean", "null"],
        "additionalProperties": False,
        "properties": keys | {"replace": replace},
    }
    indices = {
        "type": "object",
        "additionalProperties": {"$ref": "#/$defs/Override"},
        "description": "Further indices, each overriding this analysis.",
    }
    return schema | {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "analysis.yml",
        "required": ["format"],
        "properties": {
            "format": {"const": FORMAT, "description": "The version of these keys."},
            **keys,
            "indices": indices,
        },
    }
