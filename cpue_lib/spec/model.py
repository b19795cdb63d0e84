"""The keys that choose the family, the selection and the conventions."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, model_validator

from cpue_lib.spec.data import DataFile
from cpue_lib.spec.effects import RandomEffectsOrList, term_of
from cpue_lib.spec.families import BINOMIAL, COUNT, FAMILIES, POSITIVE, ZERO, FamilyName, Traits
from cpue_lib.spec.fields import Expr, Section, Several, Text, invalid, must_be_among, option, shorthand
from cpue_lib.spec.spatial import Spatial
from cpue_lib.spec.strata import Strata


class Conventions(Section):
    """Choices that change the CVs. 'preset: sas' sets them all."""

    binomial_rows: Literal["sets", "cells"] = option("Binomial rows: 0/1 sets, or events/trials.", "sets")
    binomial_scale: Literal["fixed", "pearson"] = option("Binomial scale: 1, or Pearson χ²/DF.", "fixed")
    margins: Literal["equal", "observed"] = option("LS-mean weights of the positive model.", "equal")
    covariance: Literal["none", "correlation"] = option("Covariance of the two components.", "none")
    z: float = option("Multiplier of the confidence limits.", 1.959964, gt=0, le=5)
    mixed_binomial: Literal["laplace", "pseudo-likelihood"] = option(
        "Fit of a mixed binomial model.", "laplace"
    )
    correction_df: Literal["residual", "containment"] = option(
        "The m of the bias correction when the positive model has a random term.", "residual"
    )
    weighted_variance: Literal["sandwich", "model"] = option("Variances under area weights.", "sandwich")


SAS: dict[str, Any] = {
    "binomial_rows": "cells",
    "binomial_scale": "pearson",
    "margins": "observed",
    "covariance": "correlation",
    "z": 2.0,
    "mixed_binomial": "pseudo-likelihood",
    "correction_df": "containment",
    "weighted_variance": "model",
}
OF_LS_MEANS = ("margins", "covariance")  # conventions that have no meaning for averaged predictions


class RandomTerms(Section):
    """The factor whose interaction with year is random."""

    binomial: Text | None = option("In the binomial component.")
    positive: Text | None = option("In the positive component.")


class Terms(Section):
    """The terms of each component, for 'selection: none'. Write an interaction as a:b."""

    binomial: Several[Text] = option("Terms of the binomial component.", [])
    positive: Several[Text] = option("Terms of the positive component.", [])
    count: Several[Text] = option("Terms of a negative binomial, Poisson or Tweedie model.", [])
    zero: Several[Text] = option("Terms of the zero part of a zero-inflated model. It may have none.", [])
    random: RandomTerms | None = option("Given random year interactions.")

    def of(self, component: str) -> list[tuple[str, ...]]:
        """The component's terms, each as the variables that it crosses. Only the zero part may lack year."""
        terms = [term_of(text) for text in getattr(self, component)]
        return terms if ("year",) in terms or component == ZERO else [("year",), *terms]

    def random_of(self, component: str) -> str | None:
        return getattr(self.random, component, None)


class Bootstrap(Section):
    """CVs from resampling within year."""

    replicates: int = option("The number of resamples.", 1000, ge=20, le=100_000)
    cluster: Expr | None = option("Resample these clusters, such as trips, in place of sets.")
    scaled: bool = option("Scale the index of each resample to a mean of 1.", False)


class FrameFile(DataFile):
    """The cells over which predictions are averaged, with a column for each term."""

    area: Expr | None = option("Each cell's area. By default the cells count equally.")


FrameOrPath = Annotated[FrameFile, BeforeValidator(shorthand("file"), json_schema_input_type=FrameFile | str)]


class Model(Section):
    """How the index is estimated."""

    estimator: Literal["model", "stratified-mean"] = option("A model, or the survey's design.", "model")
    strata: Strata | None = option("The strata of a stratified mean, by itself or beside a model.")
    family: FamilyName = option("The error distribution.", "delta-lognormal")
    selection: Literal["forward", "backward", "aic", "none"] = option("How terms are chosen.", "forward")
    year: Literal["first", "competes"] = option("Whether year enters first or is a candidate.", "first")
    alpha: float | None = option("Significance level: 0.05 forward, 0.10 backward.", gt=0, lt=1)
    min_reduction: float = option("The least DELTA% with which a term enters.", 1.0, ge=0, lt=100)
    interactions: bool = option("Try two-way interactions of the chosen terms.", False)
    terms: Terms = option("The terms, for 'selection: none'.", {}, validate_default=True)
    random: Literal["year-interactions"] | None = option("Try a random year × factor intercept.")
    random_effects: RandomEffectsOrList = option("Crossed random intercepts.", {}, validate_default=True)
    zero_offset: bool = option("Make ln(effort) an offset in the zero part too.", False)
    average: Literal["ls-means", "predictions"] = option("How the models give each year's index.", "ls-means")
    frame: FrameOrPath | None = option("Average the predictions over these cells, in place of the sets.")
    spatial: Spatial | None = option("Fit a spatio-temporal model.")
    preset: Literal["sas"] | None = option("Follow the conventions of the SAS programs.")
    conventions: Conventions = option(
        "Single conventions. They override the preset.", {}, validate_default=True
    )
    weights: Literal["sample-size", "area"] = option("How combined surveys are weighted.", "sample-size")
    tweedie_power: float | None = option("Fix the Tweedie power. By default it is estimated.", gt=1, lt=2)
    cv: Literal["selected-model", "full-model"] = option(
        "'full-model' widens each CV to that of the model with every candidate.", "selected-model"
    )
    bootstrap: Bootstrap | None = option("Take CVs from a bootstrap.")
    compare_families: list[FamilyName] = option("Other families to compare by cross-validation.", [])
    seed: int = option("Seed of the bootstrap, cross-validation and quantile residuals.", 1, ge=0)

    @property
    def traits(self) -> Traits:
        return FAMILIES[self.family]

    @property
    def components(self) -> list[str]:
        return list(self.traits.components)

    @property
    def is_delta(self) -> bool:
        """For the text templates."""
        return BINOMIAL in self.components

    @property
    def level(self) -> float:
        """The significance level in force."""
        return self.alpha or (0.10 if self.selection == "backward" else 0.05)

    @property
    def in_force(self) -> Conventions:
        given = self.conventions.model_dump(exclude_unset=True)
        preset = SAS if self.preset else {}
        if self.average == "predictions":
            preset = {name: value for name, value in preset.items() if name not in OF_LS_MEANS}
        return self.conventions.model_copy(update=preset | given)

    @property
    def uses_sandwich(self) -> bool:
        return self.weights == "area" and self.in_force.weighted_variance == "sandwich"

    @property
    def has_random_effects(self) -> bool:
        return any(map(self.random_effects.of, self.components))

    @property
    def random_only(self) -> list[str]:
        """The factors that are random effects by themselves, or in combinations, and can be no fixed term."""
        effects = [term for component in self.components for term in self.random_effects.of(component)]
        if self.selection != "none":
            return list(dict.fromkeys(term[0] for term in effects if len(term) == 1))
        names = dict.fromkeys(name for term in effects for name in term if name != "year")
        return [name for name in names if not self.may_hold(name)]

    def may_hold(self, name: str) -> bool:
        """Whether selection or 'terms' can make this variable a term."""
        return self.selection != "none" or any((name,) in self.terms.of(part) for part in self.components)

    def may_be_mixed(self, component: str) -> bool:
        return bool(self.random or self.terms.random_of(component))

    @model_validator(mode="after")
    def _design_needs_no_model(self) -> Self:
        if self.estimator == "model":
            return self
        if self.strata is None:
            raise invalid("a stratified mean needs 'strata'", "Add it, with 'factor' and 'areas'.")
        for name in sorted(self.model_fields_set - {"estimator", "strata", "conventions"}):
            self.refuse_unused(name, False, "'estimator: model'")
        for name in sorted(self.conventions.model_fields_set - {"z"}):
            self.conventions.refuse_unused(name, False, "'estimator: model'")
        return self

    @model_validator(mode="after")
    def _every_option_counts(self) -> Self:
        forward = self.selection == "forward"
        self.refuse_unused("year", forward, "'selection: forward'")
        self.refuse_unused("alpha", forward or self.selection == "backward", "forward or backward selection")
        by_deviance = forward and self.traits.by_deviance
        self.refuse_unused("min_reduction", by_deviance, "forward selection in a delta family")
        self.refuse_unused("interactions", forward or self.selection == "aic", "forward or AIC selection")
        self.refuse_unused("terms", self.selection == "none", "'selection: none'")
        self.refuse_unused("random", self.terms.random is None, "no 'terms.random'")
        self.refuse_unused("frame", self.average == "predictions", "'average: predictions'")
        self.refuse_unused("cv", self.bootstrap is None, "no 'bootstrap'")
        tweedie = "tweedie" in (self.family, *self.compare_families)
        self.refuse_unused("tweedie_power", tweedie, "'family: tweedie'")
        inflated = any(ZERO in FAMILIES[name].components for name in (self.family, *self.compare_families))
        self.refuse_unused("zero_offset", inflated, "a zero-inflated family")
        self.terms.refuse_unused(ZERO, ZERO in self.components, "a zero-inflated family")
        if self.compare_families and set(self.compare_families) == {self.family}:
            raise invalid("lists no other family", "Add one, or remove the key.", "compare_families")
        self._check_mixed()
        self._check_conventions()
        for component in (BINOMIAL, POSITIVE, COUNT):
            wanted = self.selection == "none" and component in self.components
            if bool(getattr(self.terms, component)) != wanted:
                cause = f"'terms.{component}' is {'missing' if wanted else 'not part of this family'}"
                needed = ", ".join(f"'{name}'" for name in self.components if name != ZERO)
                raise invalid(
                    cause, f"With 'selection: none', {self.family} needs terms for {needed}.", "terms"
                )
        return self

    def _check_mixed(self) -> None:
        if not any(map(self.may_be_mixed, (BINOMIAL, POSITIVE))):
            return
        if self.family != "delta-lognormal":
            remedy = "Change the family, or list the interaction, such as year:area, under 'random_effects'."
            raise invalid("random terms need 'family: delta-lognormal'", remedy)
        if self.uses_sandwich:
            remedy = "Remove the random terms, or set 'conventions: {weighted_variance: model}'."
            raise invalid("sandwich variances are not defined for mixed models", remedy, "weights")

    def _check_conventions(self) -> None:
        binomial = BINOMIAL in self.components
        means = POSITIVE in self.components and self.average == "ls-means"
        uses = {
            "binomial_rows": (binomial, "a delta family"),
            "binomial_scale": (binomial, "a delta family"),
            "margins": (means, "a delta family and LS-means"),
            "covariance": (means and not self.bootstrap, "a delta family, LS-means and no bootstrap"),
            "mixed_binomial": (self.may_be_mixed(BINOMIAL), "a random term in the binomial component"),
            "correction_df": (self.may_be_mixed(POSITIVE), "a random term in the positive component"),
            "weighted_variance": (self.weights == "area", "'weights: area'"),
        }
        for name, (used, needs) in uses.items():
            self.conventions.refuse_unused(name, used, needs)

    def _require_a_factor(self, factors: list[str], covariates: list[str]) -> None:
        def may_hold_one(component: str) -> bool:
            return any(self.selection != "none" or (name,) in self.terms.of(component) for name in factors)

        remedy = "Remove it (under 'indices', set it to null), or add a factor to the model."
        if self.random and not any(map(may_hold_one, self.components)):
            raise invalid("'random' would have no effect here", remedy, "model", "random")
        if "margins" in self.conventions.model_fields_set and not may_hold_one(POSITIVE):
            raise invalid("'margins' would have no effect here", remedy, "model", "conventions", "margins")
        spare = [
            (name,) not in self.terms.of(part) and name not in self.random_only
            for name in factors + covariates
            for part in self.components
        ]
        if self.cv == "full-model" and not any(spare) and self.family != "negative-binomial":
            raise invalid("'cv' would have no effect: the model is full already", "Remove it.", "model", "cv")

    def require_terms_among(self, factors: list[str], covariates: list[str]) -> None:
        self._require_a_factor(factors, covariates)
        for component in self.components if self.selection == "none" else []:
            where = ("model", "terms", component)
            terms = self.terms.of(component)
            if len({frozenset(term) for term in terms}) < len(terms):
                raise invalid("a term is listed twice", "List each once.", *where)
            for term in terms:
                must_be_among(list(term), ["year", *factors, *covariates], "a factor", *where)
                if len(term) > 2 or len(set(term)) < len(term) or any((v,) not in terms for v in term):
                    remedy = "An interaction crosses two different terms, both also listed alone."
                    raise invalid(f"'{':'.join(term)}' cannot be fitted", remedy, *where)
            if random := self.terms.random_of(component):
                fixed = [name for name in factors if (name,) in terms]
                must_be_among(
                    [random], fixed, f"a factor of the {component} terms", "model", "terms", "random"
                )
