"""The base class and value types that every section of the schema uses."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Annotated, Any, Literal, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    WithJsonSchema,
    model_validator,
)
from pydantic_core import PydanticCustomError

from cpue_lib.errors import suggest
from cpue_lib.spec.expression import Expression
from cpue_lib.spec.yaml_file import place_of

T = TypeVar("T")


def invalid(cause: str, remedy: str, *keys: str) -> PydanticCustomError:
    """A validation error with a remedy. The keys lead from the section to the culprit."""
    return PydanticCustomError("cpue", "{cause}", {"cause": cause, "remedy": remedy, "keys": keys})


def option(description: str, default: Any = None, **limits: Any) -> Any:
    return Field(default, description=description, **limits)


def shorthand(name: str) -> Callable[[Any], Any]:
    """Lets a bare value stand for a section with that one key."""
    return lambda value: value if isinstance(value, dict | BaseModel) else {name: value}


@dataclass(frozen=True)
class SetColumn:
    """A further value that a method needs for each set.

    number    goes into `Survey.numbers`
    catch     the same, summed over the rows of a set
    animals   the same: the count of the animals, of any species, that meet this condition
    label     goes into `Survey.labels`, with levels that all surveys share
    identity  the same, but trip 1 of one survey is not trip 1 of another
    """

    expression: Expression
    kind: Literal["number", "catch", "animals", "label", "identity"] = "number"
    if_missing: Literal["remove", "refuse", "keep"] = "remove"

    @property
    def is_label(self) -> bool:
        return self.kind in ("label", "identity")


class Section(BaseModel):
    """A frozen group of keys that refuses unknown ones. A key left blank counts as absent."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True, defer_build=True
    )

    @model_validator(mode="before")
    @classmethod
    def _drop_blank_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        known = cls.keys()
        return {name: value for name, value in given.items() if value is not None or name not in known}

    @classmethod
    def keys(cls) -> list[str]:
        return [field.alias or name for name, field in cls.model_fields.items()]

    def set_columns(self) -> dict[str, SetColumn]:
        """What this section needs to know of each set, by the name that messages use."""
        return {}

    def sections(self, *skipped: str) -> Iterator["Section"]:
        """This section and all that lie within it, but for those under the skipped keys."""
        yield self
        for name in type(self).model_fields:
            if name not in skipped:
                yield from _sections_in(getattr(self, name))

    def refuse_unused(self, name: str, used: bool, needs: str) -> None:
        if name in self.model_fields_set and not used:
            remedy = f"Remove it (under 'indices', set it to null), or use it with {needs}."
            raise invalid(f"'{name}' would have no effect here", remedy, name)


def _sections_in(value: object) -> Iterator[Section]:
    if isinstance(value, Section):
        yield from value.sections()
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _sections_in(item)


def must_be_among(names: list[str], known: list[str], what: str, *keys: str) -> None:
    for name in names:
        if name not in known:
            raise invalid(f"'{name}' is not {what}", suggest(name, known), *keys)


def _one_line(text: str) -> str:
    if not text.strip():
        raise invalid("is empty", "Give it a value.")
    return " ".join(text.split())


def _expression(value: object) -> Expression:
    if isinstance(value, Expression):
        return value
    if not isinstance(value, str | int | float) or not str(value).strip():
        raise invalid("must be a column name or an expression", "Put quotes around it.")
    return Expression(str(value).strip(), place_of(value))


Text = Annotated[str, AfterValidator(_one_line), WithJsonSchema({"type": ["string", "number", "boolean"]})]
Expr = Annotated[
    Expression,
    PlainValidator(_expression),
    PlainSerializer(lambda expression: expression.text, return_type=str),
    WithJsonSchema({"type": ["string", "number"]}),
]
Several = Annotated[
    list[T],
    BeforeValidator(
        lambda value: value if isinstance(value, list | tuple) else [value],
        json_schema_input_type=list[str | float] | str | float,
    ),
]
