"""The keys that choose trips by their other species."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, model_validator

from cpue_lib.spec.expression import Expression, quoted
from cpue_lib.spec.fields import Expr, Section, SetColumn, Text, invalid, option

if TYPE_CHECKING:
    from cpue_lib.spec.analysis import Analysis


def _by_name(value: Any) -> Any:
    """A listed species is called what the data call it."""
    if not isinstance(value, list | tuple):
        return value
    for name in value:
        if not isinstance(name, str | int):
            raise invalid("is neither a list of names nor a mapping", "Write it as [gag, scamp].")
        if value.count(name) > 1:
            raise invalid(f"lists '{name}' twice", "List each species once.")
    return {name: name for name in value}


SpeciesByName = Annotated[
    dict[Text, Expr], BeforeValidator(_by_name, json_schema_input_type=list[str | int] | dict[str, str | int])
]


def catch_of(species: str) -> str:
    """The name of a species' catch among the numbers of a survey."""
    return f"the catch of {species}"


class Targeting(Section):
    """Keeps the trips whose other species show that they fished where the target lives."""

    method: Literal["stephens-maccall"] = option("The method.", "stephens-maccall")
    species: SpeciesByName = option("The other species: columns, or values of 'column'.", ..., min_length=1)
    column: Text | None = option("The column of the catch table that names the species.")
    min_share: float = option("Use the species found in at least this share of the sets.", 0.05, ge=0, lt=1)
    cutoff: float | None = option("The probability above which a set stays.", gt=0, lt=1)
    keep_positive: bool = option("Also keep every set that caught the target.", False)

    def set_columns(self) -> dict[str, SetColumn]:
        return {catch_of(name): self._catch(source) for name, source in self.species.items()}

    def _catch(self, source: Expression) -> SetColumn:
        if self.column is None:
            return SetColumn(source, "catch")
        mark = '"' if "'" in source.text else "'"
        condition = f"{quoted(self.column)} == {mark}{source.text}{mark}"
        return SetColumn(Expression(condition, source.place), "animals")

    @model_validator(mode="after")
    def _quotable(self) -> Self:
        for name, source in self.species.items():
            if self.column and "'" in source.text and '"' in source.text:
                raise invalid("holds both kinds of quote", "Choose the species by a code.", "species", name)
        return self

    def require_fit_for(self, analysis: "Analysis") -> None:
        """The rules that reach beyond this section."""
        sources = analysis.sources.values()
        if self.column and not all(data.animals for data in sources):
            remedy = "Name it under 'data.animals'. If each species has a column, remove 'column'."
            raise invalid("there is no catch table", remedy, "targeting", "column")
        if analysis.model.strata:
            cause = "a stratified mean needs every set of the design, and 'targeting' chooses some by catch"
            raise invalid(cause, "Remove one of the two (under 'indices', set it to null).", "targeting")
