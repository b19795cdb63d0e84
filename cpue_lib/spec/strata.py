"""The keys of a stratified mean."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, TypeAdapter, model_validator

from cpue_lib.spec.data import DataFile
from cpue_lib.spec.fields import Expr, Section, SetColumn, Several, Text, invalid, must_be_among, option

if TYPE_CHECKING:
    from cpue_lib.spec.analysis import Analysis

CLUSTER = "the cluster"  # its name among the labels of a survey
AreaByLevel = dict[Text, Annotated[float, Field(gt=0, allow_inf_nan=False)]]


class AreaFile(DataFile):
    """A table with a row for each stratum, and a column for each factor that defines the strata."""

    area: Expr = option("The stratum's area.", "area", validate_default=True)


def _mapping_or_file(value: Any) -> AreaByLevel | AreaFile:
    """Each form is validated by itself, so that a mistake gets one message and not one for each form."""
    if isinstance(value, str):
        return AreaFile.model_validate({"file": value})
    if isinstance(value, dict) and "file" not in value:
        return TypeAdapter(AreaByLevel).validate_python(
            {level if isinstance(level, str) else str(level): area for level, area in value.items()}
        )
    return AreaFile.model_validate(value)


Areas = Annotated[
    AreaFile | AreaByLevel,
    BeforeValidator(_mapping_or_file, json_schema_input_type=AreaFile | AreaByLevel | str),
]


class Strata(Section):
    """The strata of the survey's design."""

    factor: Several[Text] = option("The factor whose levels are the strata, or several.", ..., min_length=1)
    areas: Areas = option("The area of each stratum: a mapping, or a file.", ...)
    cluster: Expr | None = option("Clusters, such as stations, whose means are the observations.")
    unsampled: Literal["blank", "rescale"] = option("The rule for a year that misses a stratum.", "blank")
    single: Literal["pooled", "zero", "blank"] = option("The variance of a stratum with one set.", "pooled")

    def set_columns(self) -> dict[str, SetColumn]:
        return {CLUSTER: SetColumn(self.cluster, "identity")} if self.cluster else {}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if len(set(self.factor)) < len(self.factor):
            raise invalid("lists a factor twice", "List each once.", "factor")
        if len(self.factor) > 1 and isinstance(self.areas, dict):
            remedy = "Name a file with a column for each factor, and one for the area."
            raise invalid("strata that cross factors cannot be given as a mapping", remedy, "areas")
        return self

    def require_fit_for(self, analysis: "Analysis") -> None:
        """The rules that reach beyond this section."""
        known = [name for name, factor in analysis.factors.items() if not factor.continuous]
        if analysis.surveys:
            known.append("survey")
        must_be_among(self.factor, known, "a factor with levels", "model", "strata", "factor")
        if analysis.model.estimator == "stratified-mean":
            analysis.report.refuse_unused("retrospective", False, "a model")
