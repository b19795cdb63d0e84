"""The key 'random_effects', and the rules on what may stand beside it, a smooth, or extra zeros."""

from typing import TYPE_CHECKING, Annotated, Any

from pydantic import BaseModel, BeforeValidator

from cpue_lib.spec.families import BINOMIAL, ZERO
from cpue_lib.spec.fields import Section, Several, Text, invalid, must_be_among, option

if TYPE_CHECKING:
    from cpue_lib.spec.analysis import Analysis
    from cpue_lib.spec.model import Model

MOST_CROSSED = 3
_HERE = ("model", "random_effects")
_REMOVE = "Remove it (under 'indices', set it to null)"


def term_of(text: str) -> tuple[str, ...]:
    """The variables that a term such as year:area crosses."""
    return tuple(part.strip() for part in text.split(":"))


class RandomEffects(Section):
    """Crossed random intercepts. A plain list stands for 'all'. Write a combination as year:area."""

    all: Several[Text] = option("In every component.", [])
    binomial: Several[Text] = option("In the binomial component.", [])
    positive: Several[Text] = option("In the positive component.", [])
    count: Several[Text] = option("In a count or Tweedie model.", [])
    zero: Several[Text] = option("In the zero part of a zero-inflated model.", [])

    def of(self, component: str) -> list[tuple[str, ...]]:
        return [term_of(text) for text in (*self.all, *getattr(self, component))]


def _list_for_all(value: Any) -> Any:
    return value if isinstance(value, dict | BaseModel) else {"all": value}


RandomEffectsOrList = Annotated[
    RandomEffects, BeforeValidator(_list_for_all, json_schema_input_type=RandomEffects | list[str] | str)
]


def require_sound(analysis: "Analysis", factors: list[str]) -> None:
    """`factors` are the candidates that have levels."""
    model = analysis.model
    _require_known_effects(analysis, factors)
    smooths = [name for name, factor in analysis.factors.items() if factor.kind == "smooth"]
    for component in model.components if model.selection == "none" else []:
        for term in model.terms.of(component):
            if len(term) > 1 and set(term) & set(smooths):
                cause = f"'{':'.join(term)}' cannot be fitted: a smooth takes no part in an interaction"
                remedy = "Use 'continuous: spline' for it, or remove the interaction."
                raise invalid(cause, remedy, "model", "terms", component)
    if model.zero_offset and not any(data.effort for data in analysis.sources.values()):
        raise invalid(
            "'zero_offset' would have no effect here",
            f"{_REMOVE}, or name 'data.effort'.",
            "model",
            "zero_offset",
        )
    if model.has_random_effects:
        _refuse_beside(model, "'random_effects'")
        if model.bootstrap:
            cause = "a bootstrap within years would miss the variation between the random effects' levels"
            raise invalid(cause, f"{_REMOVE}. The model's own CVs allow for that.", "model", "bootstrap")
    if any(model.may_hold(name) for name in smooths):
        _refuse_beside(model, "a smooth")
    if ZERO in model.components:
        _refuse_beside(model, "a zero-inflated family")


def _require_known_effects(analysis: "Analysis", factors: list[str]) -> None:
    model = analysis.model
    for key in model.random_effects.model_fields_set - {"all", *model.components}:
        remedy = f"The components of {model.family} are {' and '.join(model.components)}."
        raise invalid(f"'{key}' is not part of this family", remedy, *_HERE, key)
    for component in model.components:
        effects = model.random_effects.of(component)
        fixed = model.terms.of(component) if model.selection == "none" else [("year",)]
        if len({frozenset(term) for term in effects}) < len(effects):
            raise invalid("a random effect is listed twice", "List each once.", *_HERE)
        for term in effects:
            name = ":".join(term)
            for covariate in (part for part in term if part in analysis.factors and part not in factors):
                remedy = "Give it 'breaks' in place of 'continuous', or remove the random effect."
                raise invalid(f"'{covariate}' is a covariate, so it has no levels", remedy, *_HERE)
            if name not in factors and len(term) == 1 and set(name) & set("×*/|"):
                remedy = "Write a factor's name, such as vessel, or a combination, such as year:area."
                raise invalid(f"'{name}' is not one of the 'factors'", remedy, *_HERE)
            must_be_among(list(term), ["year", *factors], "one of the 'factors'", *_HERE)
            if len(term) > MOST_CROSSED or len(set(term)) < len(term):
                remedy = f"A random effect crosses up to {MOST_CROSSED} different factors."
                raise invalid(f"'{name}' cannot be fitted", remedy, *_HERE)
            if any(set(term) <= set(other) for other in fixed) or term == ("year",):
                cause = f"'{name}' cannot be both a fixed term and a random effect of the {component} model"
                remedy = "The index needs a fixed year." if name == "year" else "Keep it in one of the two."
                raise invalid(cause, remedy, *_HERE)


def _refuse_beside(model: "Model", what: str) -> None:
    """The Laplace engine maximizes a likelihood, which the conventions of the SAS programs do not."""
    if model.random or model.terms.random:
        keys = ("random",) if model.random else ("terms", "random")
        remedy = f"{_REMOVE}, and list the interaction, such as year:area, under 'random_effects'."
        raise invalid(f"'{'.'.join(keys)}' cannot be used with {what}", remedy, "model", *keys)
    if model.preset and BINOMIAL in model.components:
        remedy = f"{_REMOVE}. 'margins', 'covariance' and 'z' can still be set under 'conventions'."
        raise invalid(f"the SAS programs' fits cannot be made with {what}", remedy, "model", "preset")
    for key, value in (("binomial_rows", "cells"), ("binomial_scale", "pearson")):
        if getattr(model.conventions, key) == value:
            cause = f"'{key}: {value}' cannot be used with {what}, which needs the likelihood of the sets"
            raise invalid(cause, f"{_REMOVE}.", "model", "conventions", key)
    if model.uses_sandwich:
        remedy = "Set 'conventions: {weighted_variance: model}', or remove 'weights'."
        raise invalid(f"sandwich variances are not defined with {what}", remedy, "model", "weights")
