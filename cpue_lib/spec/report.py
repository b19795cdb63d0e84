"""The keys that shape the paper without changing the index."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from cpue_lib.spec.fields import Section, Text, invalid, option

Corner = tuple[Annotated[float, Field(ge=-360, le=360)], Annotated[float, Field(ge=-90, le=90)]]


class Thresholds(Section):
    """Where each check of fitness for use is flagged."""

    proportion_positive: float = option("Flag a lower share of positive sets.", 0.05, ge=0, le=1)
    positives_per_year: int = option("Flag a year with catch but fewer positive sets.", 5, ge=0)
    cv: float = option("Flag a higher CV in any year.", 0.5, gt=0)
    dispersion: float = option("Flag a higher Pearson χ²/DF.", 1.5, gt=0)
    normality: float = option("Flag a lower QQ correlation of the residuals.", 0.99, gt=0, lt=1)
    single_set: float = option("Flag a set that moves any year's index by a greater share.", 0.25, gt=0)
    thin_level: float = option("Flag a thin level that moves any year's index by a greater share.", 0.1, gt=0)
    nearly_confounded: float = option("Flag a higher variance inflation of the year effects.", 10.0, gt=1)
    nominal_ratio: float = option("Flag an index more than this many times off the nominal mean.", 2.0, gt=1)


class Previous(Section):
    """An earlier version of the index, to compare with."""

    archive: str | None = option("An archive made by 'cpue archive'.")
    csv: str | None = option("A published index, with the columns year, index and optionally cv.")
    index: Text | None = option("Which of the archive's indices. By default the one of the same name.")
    label: Text | None = option("What the paper calls it.")

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.archive is None) == (self.csv is None):
            raise invalid("needs either 'archive' or 'csv'", "Give one of them.")
        self.refuse_unused("index", self.archive is not None, "'archive'")
        return self


class Report(Section):
    """How results are shown."""

    scale: Literal["absolute", "mean", "max"] = option(
        "Also show the index relative to its mean or maximum.", "absolute"
    )
    nominal_cv: Literal["se", "sd"] = option("The nominal CV as SE / mean or as SD / mean.", "se")
    brief: bool = option("Leave out the descriptive and diagnostic tables and figures.", False)
    retrospective: int = option("How many last years to peel off.", 5, ge=0, le=20)
    map_cell: float | None = option("The side of a map cell in degrees.", ge=0.001, le=20)
    outlines: dict[Text, Annotated[list[Corner], Field(min_length=2)]] = option(
        "Areas to draw on the map, each a list of [longitude, latitude] corners.", {}
    )
    checks: Thresholds = option("Thresholds of the checks.", {}, validate_default=True)
    previous: Previous | None = option("An earlier index to compare with.")
