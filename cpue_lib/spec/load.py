"""From an analysis file to its validated indices."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from cpue_lib import limits
from cpue_lib.errors import Problems, refuse
from cpue_lib.spec.analysis import Analysis
from cpue_lib.spec.combine import BASE as BASE
from cpue_lib.spec.combine import inherited
from cpue_lib.spec.data import DataFile
from cpue_lib.spec.fields import Section
from cpue_lib.spec.messages import explain
from cpue_lib.spec.yaml_file import place_of, read_yaml

FORMAT = 1
_REPLACED_WHOLE = ("factors", "stages", "paired_tests", "outlines")  # an override replaces each entry


@dataclass(frozen=True)
class Spec:
    """An analysis file: its indices in order, and the folder that its paths start from."""

    name: str
    folder: Path
    indices: dict[str, Analysis]

    def place(self, index: str) -> str:
        return self.name if len(self.indices) == 1 else f"{self.name} (index '{index}')"

    def resolve(self, declared: str) -> Path:
        return self.folder / Path(declared.replace("\\", "/"))

    def data_files(self) -> list[str]:
        """Every survey file and every table that a method reads, as the analysis spells its path."""
        sections: list[Section] = []
        for analysis in self.indices.values():
            sections += [section for data in analysis.sources.values() for section in data.sections()]
            sections += analysis.sections("data", "surveys")
        return list(dict.fromkeys(section.file for section in sections if isinstance(section, DataFile)))


def load(path: Path) -> Spec:
    return from_mapping(read_yaml(path), str(path), path.absolute().parent)


def load_usable(path: Path, problems: Problems) -> Spec:
    """For checking only: the indices that are valid once their faulty keys are left out."""
    return _spec(read_yaml(path), str(path), path.absolute().parent, problems)


def from_mapping(content: Any, name: str, folder: Path) -> Spec:
    problems = Problems()
    spec = _spec(content, name, folder, problems)
    problems.stop_if_any()
    return spec


def _spec(content: Any, name: str, folder: Path, problems: Problems) -> Spec:
    if not isinstance(content, Mapping):
        remedy = "An analysis is a list of 'key: value' lines. 'cpue new DIR --data FILE' drafts one."
        raise refuse(name, "is not an analysis", remedy)
    base = dict(content)
    if str(version := base.pop("format", None)) != str(FORMAT):
        cause = "has no 'format' key" if version is None else f"has format {version}"
        raise refuse(name, cause, f"This release reads 'format: {FORMAT}'. A later format needs an upgrade.")
    indices = {}
    for index, merged in _indices(base, name):
        if analysis := _validate(merged, name, problems):
            indices[index] = analysis
    return Spec(name, folder, indices)


def _indices(base: dict[str, Any], name: str) -> Iterator[tuple[str, dict[str, Any]]]:
    listed = base.pop("indices", None) or {}
    if not isinstance(listed, Mapping) or len(listed) > limits.INDICES:
        remedy = f"Write 'name: {{keys that differ}}' for each, {limits.INDICES} at most."
        raise refuse(name, "'indices' is not a mapping of names to overrides, or is too long", remedy)
    overrides: dict[str, Any] = {BASE: {}} | dict(listed)
    if str(overrides[BASE]).lower() == "false":
        del overrides[BASE]
    if not overrides:
        raise refuse(name, "has no index left", f"Add one under 'indices', or remove '{BASE}: false'.")
    seen: set[str] = set()
    for index, override in overrides.items():
        clean = " ".join(str(index).split())
        if not clean or clean in seen or not isinstance(override or {}, Mapping):
            remedy = "Give it a name of its own, and the keys that differ from the base analysis."
            raise refuse(place_of(index), f"the index '{index}' cannot be read", remedy)
        seen.add(clean)
        yield clean, _override(base, dict(override or {}))


def _override(base: dict[str, Any], override: dict[str, Any]) -> dict[str, Any]:
    replaced = override.pop("replace", None) or []
    for section in replaced if isinstance(replaced, list) else [replaced]:
        if not isinstance(section, str) or section not in base:
            cause = f"'replace' names '{section}', which the base analysis lacks"
            raise refuse(place_of(section), cause, "List top-level keys such as [data, keep, factors].")
        base = {name: value for name, value in base.items() if name != section}
    base = inherited(base, override)
    merged: dict[str, Any] = _merge({k: v for k, v in base.items() if k != "title" or not override}, override)
    if isinstance(base.get("keep"), list) and isinstance(override.get("keep"), list):
        merged["keep"] = base["keep"] + override["keep"]
    if isinstance(surveys := merged.get("surveys"), Mapping) and isinstance(merged.get("data"), Mapping):
        merged["surveys"] = {name: _merge(merged["data"], own) for name, own in surveys.items()}
    return merged


def _merge(base: Any, override: Any, whole: bool = False) -> Any:
    """Mappings merge key by key, and null removes a key. Anything else is replaced."""
    if not (isinstance(base, Mapping) and isinstance(override, Mapping)):
        return override
    merged = dict(base)
    for name, value in override.items():
        if value is None and name in merged:
            del merged[name]
        elif name == "species":  # another common name must not inherit the scientific one
            merged[name] = value
        elif name == "sets" and isinstance(base.get(name), str) and not whole:
            merged[name] = _merge({"file": base[name]}, value)
        else:
            merged[name] = value if whole else _merge(base.get(name), value, name in _REPLACED_WHOLE)
    return merged


def _validate(content: dict[str, Any], name: str, problems: Problems) -> Analysis | None:
    try:
        return Analysis.model_validate(content)
    except ValidationError as error:
        faults = error.errors()
    problems.found += [explain(fault, content, name) for fault in faults]
    rest = {"survey": "survey", "species": "species"} | content
    for fault in faults:
        keys = fault["loc"] or fault.get("ctx", {}).get("keys", ())
        if fault["type"] == "extra_forbidden":
            rest = _without(rest, keys)
        elif keys[:1] == ("factors",):
            rest = _without(rest, keys[:2])
        elif keys[:1] in (("model",), ("report",), ("paired_tests",)):
            rest = _without(rest, keys[:1])
    try:
        return Analysis.model_validate(rest)
    except ValidationError:
        return None


def _without(content: Any, keys: Sequence[str | int]) -> Any:
    first, *deeper = keys
    if isinstance(content, list):
        return [_without(item, deeper) if i == first and deeper else item for i, item in enumerate(content)]
    if not isinstance(content, Mapping) or first not in content:
        return content
    rest = {key: value for key, value in content.items() if key != first}
    return {**content, first: _without(content[first], deeper)} if deeper else rest
