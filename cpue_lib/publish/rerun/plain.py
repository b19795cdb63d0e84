"""An index's final models as any fitter takes them: a table of sets, and terms that name its columns."""

import keyword
import re
import unicodedata
from dataclasses import dataclass
from typing import Any

import pandas as pd

from cpue_lib.arrays import Mask
from cpue_lib.index.result import IndexResult
from cpue_lib.models.inflation import ZeroFinal
from cpue_lib.models.mixed import MixedFit
from cpue_lib.models.predictor import Points, points_of
from cpue_lib.models.result import Fit
from cpue_lib.models.rows import Term, variables_of
from cpue_lib.spec.analysis import Analysis
from cpue_lib.spec.families import COUNT, ZERO
from cpue_lib.survey.result import Variable

DISTRIBUTIONS = ("binomial", "lognormal", "gamma", "poisson", "negative-binomial", "tweedie", "extra-zeros")
_TAKEN = {
    *("catch", "effort", "weight", "share", "present", "cpue", "log_cpue", "cr", "Intercept"),
    *keyword.kwlist,
    *("function", "repeat", "next", "TRUE", "FALSE", "NULL", "NA", "NaN", "Inf"),  # R's own
}


class NotCovered(Exception):
    """Other software cannot fit this model. The message says why, and follows the word 'because'."""


@dataclass(frozen=True)
class PlainModel:
    """One component's final model. Variables go by their columns' names."""

    name: str
    distribution: str
    terms: list[Term]
    knots: dict[str, list[float]]  # of each covariate; two make a straight line
    within: dict[str, list[str]]  # of each nested factor, the factors that hold it
    fitted: Mask  # which of the index's sets it is fitted to
    sandwich: bool
    cells: bool  # a binomial scale comes from events/trials cells, and not from sets
    fit: Fit  # cpue-lib's own

    @property
    def variables(self) -> list[str]:
        return variables_of(self.terms)

    @property
    def has_pearson_scale(self) -> bool:
        return self.distribution == "binomial" and self.fit.scale != 1


def require_glm(analysis: Analysis) -> None:
    if analysis.model.spatial:
        raise NotCovered("it is a spatial model")
    if analysis.method != "glm":
        raise NotCovered("it is not made from a model of sets")


def plain_model(result: IndexResult, name: str) -> PlainModel:
    require_glm(result.analysis)
    final, model, survey = result.components[name].final, result.analysis.model, result.survey
    fit, distribution = final.fit, model.traits.components[name]
    if ZERO in result.components:
        _require_plain_inflation(result)
    if fit is None:
        raise NotCovered("all its sets were set aside, so nothing was fitted")
    _require_fixed_effects(fit)
    if distribution not in DISTRIBUTIONS:
        raise NotCovered(f"statsmodels is not set up for the {model.traits.label} family")
    column, codings = column_names(result), fit.design.codings
    knots = {key: coding.basis.knots.tolist() for key, coding in codings.items() if coding.basis}
    constant = {key for key, values in knots.items() if len(values) == 1}
    constant |= {key for key, coding in codings.items() if not coding.width}
    codes = {key: variable.codes for key, variable in survey.variables.items()}
    deciding = result.components[COUNT].final if name == ZERO else final  # the two parts share their sets
    return PlainModel(
        name=name,
        distribution=distribution,
        terms=[tuple(column[key] for key in term) for term in final.terms if constant.isdisjoint(term)],
        knots={column[key]: values for key, values in knots.items() if key not in constant},
        within={column[key]: [column[o] for o in outer] for key, outer in fit.nested.items()},
        fitted=fit.family.members(survey.catch) & (deciding.limit(codes) == 0),
        sandwich=model.uses_sandwich,
        cells=model.in_force.binomial_rows == "cells",
        fit=fit,
    )


def _require_fixed_effects(fit: Fit) -> None:
    if fit.is_mixed:
        raise NotCovered("it has random effects")
    if isinstance(fit, MixedFit) and fit.smooths:
        raise NotCovered("it has penalized smooths")


def _require_plain_inflation(result: IndexResult) -> None:
    """statsmodels' zero-inflated models take no weights, no offset in the zero part and no fixed π."""
    count, zero = result.components[COUNT].final, result.components[ZERO].final
    for fit in filter(None, (count.fit, zero.fit)):
        _require_fixed_effects(fit)
        if not fit.design.is_full_rank:
            raise NotCovered("it is zero-inflated and has nested terms")
    if zero.fit is None or zero.always_positive or (isinstance(zero, ZeroFinal) and zero.without):
        raise NotCovered("its probability of an extra zero is fixed at 0 in some or all levels")
    if result.analysis.model.zero_offset or result.analysis.model.weights == "area":
        raise NotCovered("it is zero-inflated and has weights, or an offset in the zero part")
    if count.fit and count.fit.family.at_limit:
        raise NotCovered("it is zero-inflated and its θ is at the end of its range")


def column_names(result: IndexResult) -> dict[str, str]:
    """For each variable a name that both Python and R take in a formula, and its own where possible."""
    chosen: dict[str, str] = {}
    for key in result.survey.variables:
        plain = unicodedata.normalize("NFKD", key).encode("ascii", "ignore").decode()
        name = re.sub(r"\W+", "_", plain).strip("_")
        if not name[:1].isalpha() or name.startswith(("in_", "fixed_", "NA_")):
            name = f"x_{name}"
        while name in _TAKEN or name in chosen.values():
            name += "_"
        chosen[key] = name
    return chosen


def set_table(result: IndexResult) -> pd.DataFrame:
    """One row for each set of the index."""
    survey = result.survey
    table = point_table(result, points_of(survey.variables))
    return table.assign(catch=survey.catch, effort=survey.effort, weight=survey.weight)


def point_table(result: IndexResult, points: Points) -> pd.DataFrame:
    """Factors as categories, and covariates as numbers."""
    column, variables = column_names(result), result.survey.variables
    return pd.DataFrame({column[key]: _column(variables[key], values) for key, values in points.items()})


def _column(variable: Variable, values: Any) -> Any:
    return pd.Categorical.from_codes(values, pd.Index(variable.levels)) if variable.is_factor else values
