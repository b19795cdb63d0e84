"""The JSON Schema that gives editors completion for analysis.yml."""

from typing import Any

from cpue_lib.spec.analysis import Analysis
from cpue_lib.spec.load import FORMAT


def json_schema() -> dict[str, Any]:
    schema = Analysis.model_json_schema(by_alias=True)
    keys = schema.pop("properties")
    replace = {"type": "array", "items": {"type": "string"}, "description": "Keys not to inherit."}
    # An override may give any part of a section, so only the top level keeps its required keys.
    for section in schema["$defs"].values():
        section.pop("required", None)
    schema["$defs"]["Override"] = {
        "type": ["object", "boolean", "null"],
        "additionalProperties": False,
        "properties": {name: {"anyOf": [rule, {"type": "null"}]} for name, rule in keys.items()}
        | {"replace": replace},
    }
    indices = {
        "type": "object",
        "additionalProperties": {"$ref": "#/$defs/Override"},
        "description": "Further indices, each overriding this analysis.",
    }
    return schema | {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "analysis.yml",
        "required": ["format", *schema["required"]],
        "properties": {"format": {"const": FORMAT}, **keys, "indices": indices},
    }
