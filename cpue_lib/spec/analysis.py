"""One index's whole specification, and the rules that span its sections."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, model_validator

from cpue_lib.spec.combine import Combine
from cpue_lib.spec.data import Data, Member, PairedTest, Rule, Stage
from cpue_lib.spec.effects import require_sound
from cpue_lib.spec.factors import FactorOrColumn
from cpue_lib.spec.fields import Section, Text, invalid, must_be_among, option, shorthand
from cpue_lib.spec.model import Model
from cpue_lib.spec.report import Report
from cpue_lib.spec.targeting import Targeting


class Species(Section):
    """The species of the index."""

    common: Text = option("The common name, as it stands inside a sentence.", ...)
    scientific: Text | None = option("The scientific name.")


SpeciesOrName = Annotated[Species, BeforeValidator(shorthand("common"), json_schema_input_type=Species | str)]


class Analysis(Section):
    """Everything that defines one index."""

    title: Text | None = option("What the paper calls this index. By default its name.")
    survey: Text = option("The name of the survey, as it stands after 'the'.", ...)
    species: SpeciesOrName = option("The species.", ...)
    simulated: bool = option("Mark every page as simulated data.", False)
    data: Data = option("The sets and their columns.", {}, validate_default=True)
    surveys: dict[Text, Member] = option("Several surveys to combine, each overriding 'data'.", {})
    keep: list[Rule] = option("Rules that a set must meet, applied in order.", [])
    factors: dict[Text, FactorOrColumn] = option("The candidate terms besides year.", {})
    stages: dict[Text, Stage] = option("Life stages by length.", {})
    stage: Text | None = option("Count only the animals of this stage.")
    unmeasured: Literal["exclude", "include", "apportion", "drop-sets"] = option(
        "What a stage's index does with animals that have no length.", "exclude"
    )
    paired_tests: dict[Text, PairedTest] = option("Paired tests of gear types.", {})
    targeting: Targeting | None = option("Choose the sets by their other species.")
    combine: Combine | None = option("Make this index from other indices, in place of sets.")
    model: Model = option("How the index is estimated.", {}, validate_default=True)
    report: Report = option("How results are shown.", {}, validate_default=True)

    @property
    def method(self) -> str:
        """The module of index.estimators that gives this index."""
        if self.combine:
            return self.combine.method
        if self.model.estimator == "stratified-mean":
            return "stratified_mean"
        return "spatial" if self.model.spatial else "glm"

    @property
    def sources(self) -> dict[str, Data]:
        """The surveys to read, by name."""
        if self.combine:
            return {}
        return dict(self.surveys) or {self.survey: self.data}

    @property
    def confidential(self) -> bool:
        return any(data.vessel for data in self.sources.values())

    @property
    def units(self) -> str:
        if self.combine:
            return "relative units"
        weighted = any(data.effort for data in self.sources.values())
        return self.data.units or f"catch per {'unit effort' if weighted else self.data.set_name}"

    def label(self, variable: str) -> str:
        factor = self.factors.get(variable)
        return (factor and factor.label) or variable

    def settings(self) -> dict[str, Any]:
        """The keys that differ from their defaults, as plain data."""
        return self.model_dump(mode="json", by_alias=True, exclude_unset=True)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.combine:
            self.combine.require_fit_for(self)
            return self
        self._check_surveys()
        self._check_stages()
        for section in (self.targeting, self.model.strata, self.model.spatial):
            if section:
                section.require_fit_for(self)
        for name in self.factors:
            if (
                name.casefold() in ("year", "null", "none")
                or ":" in name
                or (self.surveys and name == "survey")
            ):
                remedy = "Year, and survey in a combined index, are terms already. Otherwise rename it."
                raise invalid(f"a factor cannot be named '{name}'", remedy, "factors", name)
        covariates = [name for name, factor in self.factors.items() if factor.continuous]
        factors = [name for name in self.factors if name not in covariates]
        if self.surveys:
            factors.append("survey")
        self.model.require_terms_among(factors, covariates)
        require_sound(self, factors)
        factors = [name for name in factors if name not in self.model.random_only]
        self.model.refuse_unused("random", bool(factors), "a factor")
        if self.model.year == "first":
            for name in ("alpha", "min_reduction"):
                self.model.refuse_unused(name, bool(factors or covariates), "a factor")
        self.model.refuse_unused("interactions", bool(factors or covariates), "a factor")
        mapped = any(data.latitude for data in self.sources.values())
        for name in ("outlines", "map_cell"):
            self.report.refuse_unused(name, mapped, "'data.latitude' and 'data.longitude'")
        for name, test in self.paired_tests.items():
            if test.source == "animals" and not all(data.animals for data in self.sources.values()):
                raise invalid("there is no animal table", "Add 'data.animals'.", "paired_tests", name)
        return self

    def _check_surveys(self) -> None:
        if len(self.surveys) == 1:
            raise invalid("lists one survey", "List two or more, or move its keys to 'data'.", "surveys")
        self.model.refuse_unused("weights", bool(self.surveys), "'surveys'")
        for name, data in self.sources.items():
            where = ("surveys", name) if self.surveys else ("data",)
            data.require_complete(*where)
            if (data.units, data.set_name) != (self.data.units, self.data.set_name):
                raise invalid("combined surveys share 'units' and 'set_name'", "Set them in 'data'.", *where)
            if self.confidential and not data.vessel:
                raise invalid("only some surveys name a vessel", "Name it in all, or in none.", *where)
            if self.model.weights == "area" and isinstance(data, Member) and data.area is None:
                raise invalid("'weights: area' needs this survey's area", "Add 'area:'.", *where)

    def _check_stages(self) -> None:
        measured = all(data.animals and data.animals.length for data in self.sources.values())
        self.refuse_unused("stages", measured or not self.stages, "'data.animals.length'")
        self.refuse_unused("unmeasured", self.stage is not None, "'stage'")
        if self.unmeasured == "apportion" and self.model.traits.whole_numbers:
            remedy = "Use a delta family or tweedie, or another rule for unmeasured animals."
            raise invalid("apportioned catches are not whole numbers", remedy, "unmeasured")
        if self.stage:
            must_be_among([self.stage], list(self.stages), "one of the 'stages'", "stage")
        ordered = sorted(self.stages.items(), key=lambda item: item[1].bounds)
        for (name, stage), (after, following) in pairwise(ordered):
            if stage.bounds[1] > following.bounds[0]:
                raise invalid(f"'{name}' overlaps '{after}'", "Make the ranges distinct.", "stages", after)
