"""Families compared on one footing: the same terms, the same folds, and the error in predicting CPUE."""

from dataclasses import dataclass

import numpy as np

from cpue_lib.arrays import Floats, Ints
from cpue_lib.index.result import IndexResult
from cpue_lib.models.algebra import FitFailure
from cpue_lib.models.component import Component
from cpue_lib.models.fitting import refit_all
from cpue_lib.models.result import Final, term_name
from cpue_lib.models.rows import Term, variables_of
from cpue_lib.progress import track
from cpue_lib.spec.effects import RandomEffects
from cpue_lib.spec.families import FAMILIES, ZERO, FamilyName
from cpue_lib.spec.model import Model
from cpue_lib.survey.result import Survey

FOLDS = 5


@dataclass(frozen=True)
class FamilyScore:
    family: FamilyName
    rmse: float = np.nan
    mae: float = np.nan
    bias: float = np.nan  # mean prediction over mean observation, less one
    gap: float = np.nan  # its RMSE less that of the index's own family
    gap_se: float = np.nan
    failure: str = ""  # a key of FAILURES, or "not counts"


def shared_terms(result: IndexResult) -> list[Term]:
    """Every variable of the final models, as a main effect."""
    return [
        (name,) for name in variables_of(t for part in result.components.values() for t in part.final.terms)
    ]


def folds(survey: Survey, seed: int) -> Ints:
    """Sets are dealt in turn, so that every fold has its share of each year's zeros and positives."""
    shuffled = np.random.RandomState(seed).permutation(len(survey))
    fold = np.empty(len(survey), np.intp)
    fold[np.lexsort((shuffled, survey.catch > 0, survey.year))] = np.arange(len(survey)) % FOLDS
    return fold


def compare_families(result: IndexResult) -> list[FamilyScore]:
    model = result.analysis.model
    names = list(dict.fromkeys([model.family, *model.compare_families])) if model.compare_families else []
    errors = {name: _errors(result, name) for name in track(names, "Comparing families")}
    return [_score(result.survey, name, own, errors[model.family]) for name, own in errors.items()]


def _score(survey: Survey, family: FamilyName, error: Floats | str, chosen: Floats | str) -> FamilyScore:
    if isinstance(error, str):
        return FamilyScore(family, failure=error)
    weight = survey.weight / survey.weight.sum()
    rmse, gap, gap_se = float(np.sqrt(weight @ error**2)), np.nan, np.nan
    if not isinstance(chosen, str) and chosen is not error:
        excess = (error**2 - chosen**2) / (rmse + np.sqrt(weight @ chosen**2))  # its mean is the gap in RMSE
        gap = float(weight @ excess)
        gap_se = float(np.sqrt(weight**2 @ (excess - gap) ** 2))
    bias = float(weight @ error / (weight @ survey.cpue))
    return FamilyScore(family, rmse, float(weight @ np.abs(error)), bias, gap, gap_se)


def _errors(result: IndexResult, family: FamilyName) -> Floats | str:
    """Each set's error when it is held out, or why there is none."""
    survey, model = result.survey, _in_family(result.analysis.model, family)
    if model.traits.whole_numbers and (survey.catch % 1).any():
        return "not counts"
    fold, predicted = folds(survey, model.seed), np.ones(len(survey))
    components = {name: Component(name, survey, model) for name in model.components}
    terms = dict.fromkeys(components, shared_terms(result))
    try:
        for held_out in (fold == number for number in range(FOLDS)):
            codes = {key: variable.codes[held_out] for key, variable in survey.variables.items()}
            for name, final in refit_all(components, terms, 1.0 - held_out).items():
                offset = np.log(survey.effort[held_out]) if name == ZERO and model.zero_offset else 0.0
                predicted[held_out] *= _predict(final, codes, offset)
    except FitFailure as failure:
        return str(failure)
    return predicted - survey.cpue


def _in_family(model: Model, family: FamilyName) -> Model:
    """With the index's random effects in every component. A zero part neither gives nor takes any."""
    effects = (term for name in model.components if name != ZERO for term in model.random_effects.of(name))
    names = list(dict.fromkeys(map(term_name, effects)))
    everywhere = {name: names for name in FAMILIES[family].components if name != ZERO}
    return model.model_copy(update={"family": family, "random_effects": RandomEffects(**everywhere)})


def _predict(final: Final, codes: dict[str, Ints], offset: Floats | float) -> Floats:
    """The component's factor of the expected CPUE."""
    limit, fit = final.limit(codes), final.fit
    if fit is None:
        return (limit > 0).astype(float)
    linear = fit.linear(codes) + offset
    mean = fit.family.rate(linear + fit.scale / 2 if fit.family.logs_response else linear)
    return np.where(np.isinf(limit), limit > 0, mean)
