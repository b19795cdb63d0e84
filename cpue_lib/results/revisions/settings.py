"""The settings in which two analyses differ, written without the names of vessels."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import PureWindowsPath
from typing import Any

from pydantic import BaseModel

from cpue_lib.results.withholding.names import MARK, VesselNames
from cpue_lib.spec.analysis import Analysis
from cpue_lib.spec.data import Rule
from cpue_lib.spec.expression import Expression
from cpue_lib.spec.factors import Factor
from cpue_lib.spec.model import Model

_PATHS = ("file", "archive")
_NOT_SETTINGS = (*_PATHS, "previous")  # where files lie; their content is compared instead
Difference = tuple[str, Any, Any]  # a key, with its old and its new value


@dataclass(frozen=True)
class Change:
    """None stands for something that one version lacks."""

    subject: str
    old: str | None
    new: str | None


def changed_settings(old: Analysis, new: Analysis, names: VesselNames) -> list[Change]:
    """Defaults count as settings, so spelling one out is no change."""

    def shown(value: Any, key: str) -> str | None:
        text = _shown(names.settings(value, key.rpartition(".")[2]))
        return text and names.text(text)

    return [
        Change(names.text(key), shown(before, key), shown(after, key))
        for key, before, after in _differences(old, new, "", names)
    ]


def _differences(old: Any, new: Any, key: str, names: VesselNames) -> Iterator[Difference]:
    if isinstance(old, Factor) and isinstance(new, Factor) and any(map(names.is_on_vessels, (old, new))):
        if old != new:  # as a whole, since its parts would not be known for vessels
            yield key, old, new
    elif isinstance(old, BaseModel) and type(old) is type(new):
        for name, field in type(old).model_fields.items():
            if name == "conventions" and isinstance(old, Model) and isinstance(new, Model):
                yield from _conventions(old, new, names)
            elif name not in _NOT_SETTINGS:
                below = f"{key}.{field.alias or name}".removeprefix(".")
                yield from _differences(getattr(old, name), getattr(new, name), below, names)
    elif isinstance(old, dict) and isinstance(new, dict):
        for name in old | new:
            yield from _differences(old.get(name), new.get(name), f"{key}.{name}", names)
        if key.endswith(".rules") and [n for n in old if n in new] != [n for n in new if n in old]:
            yield f"{key} (order)", list(old), list(new)  # the first true rule wins
    elif _are_rules(old) and _are_rules(new) and set(old) != set(new):
        yield from ((key, rule, None) for rule in old if rule not in new)
        yield from ((key, None, rule) for rule in new if rule not in old)
    elif old != new:
        yield key, old, new


def _conventions(old: Model, new: Model, names: VesselNames) -> Iterator[Difference]:
    """As they are in force under any preset. Those that only follow a change of preset are not repeated."""
    given = old.conventions.model_fields_set | new.conventions.model_fields_set
    found = _differences(old.in_force, new.in_force, "model.conventions", names)
    return (one for one in found if one[0].rpartition(".")[2] in given)


def _are_rules(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(item, Rule) for item in value)


def _without_folder(key: str, value: Any) -> Any:
    return PureWindowsPath(value).name if key in _PATHS and isinstance(value, str) else value


def _shown(value: Any) -> str | None:
    """A setting, much as analysis.yml would spell it."""
    if value is None or value == []:
        return None
    if isinstance(value, Rule):
        return f"{'a rule' if value.where.text == MARK else value.where.text} ({value.because})"
    if isinstance(value, Expression):
        return value.text
    if isinstance(value, BaseModel):
        value = value.model_dump(mode="json", by_alias=True, exclude_unset=True)
    if isinstance(value, dict):
        return "{" + ", ".join(f"{k}: {_shown(_without_folder(k, item))}" for k, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(str(_shown(item)) for item in value) + "]"
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return str(value).lower() if isinstance(value, bool) else str(value)
