"""The diagnostics of an index's models."""

from dataclasses import dataclass, field

import numpy as np

from cpue_lib.arrays import Floats
from cpue_lib.diagnostics.comparison import FamilyScore
from cpue_lib.diagnostics.confounding import Confounding
from cpue_lib.diagnostics.disclosure import Disclosure
from cpue_lib.diagnostics.evidence import Evidence
from cpue_lib.diagnostics.leaving_out import Shift, ThinLevel
from cpue_lib.diagnostics.scaling import mohn_rho, on_shared_years, over_mean
from cpue_lib.diagnostics.significance import Normality
from cpue_lib.models.rows import Term
from cpue_lib.results.view.influence import InfluenceView, influence_view
from cpue_lib.results.view.models import ComponentView
from cpue_lib.results.view.residuals import ResidualsView, residuals_view
from cpue_lib.results.view.sets import SetsView


@dataclass(frozen=True)
class ThinLevelView(Shift):
    variable: str
    level: str
    sets: int
    positive: int


@dataclass(frozen=True)
class DiagnosticsView:
    """Empty for an index without models. Series by year are NaN where withheld."""

    residuals: dict[str, ResidualsView] = field(default_factory=dict)
    influences: dict[str, list[InfluenceView]] = field(default_factory=dict)
    fitted_proportion: Floats | None = None
    probability: Floats | None = None  # of a catch, as it enters the index
    steps: dict[Term, Floats] = field(default_factory=dict)  # each scaled to its mean
    retrospective: dict[int, Floats] = field(default_factory=dict)  # by last year, the full series first
    mohn_rho: float | None = None
    normality: Normality | None = None
    single_set: Shift | None = None  # without the most influential set
    thin_level: ThinLevelView | None = None
    confounding: Confounding | None = None
    families: list[FamilyScore] = field(default_factory=list)


def diagnostics_view(
    evidence: Evidence, sets: SetsView, components: dict[str, ComponentView], disclosure: Disclosure
) -> DiagnosticsView:
    result, survey, single = evidence.result, evidence.result.survey, evidence.single_set

    def shown(series: Floats) -> Floats:
        return np.where(disclosure.years, np.nan, series)

    residuals = {
        name: residuals_view(result, own, components[name].guarded, disclosure)
        for name, own in evidence.residuals.items()
    }
    peels = _peels(evidence, disclosure)
    fitted, probability = evidence.fitted_proportion, result.estimate.probability
    return DiagnosticsView(
        residuals={name: view for name, view in residuals.items() if view},
        influences={
            name: [influence_view(survey, one, sets.factors.get(one.variable), disclosure) for one in own]
            for name, own in evidence.influences.items()
        },
        fitted_proportion=None if fitted is None else shown(fitted),
        probability=None if probability is None else shown(probability),
        steps={term: over_mean(shown(index)) for term, index in evidence.steps.items()},
        retrospective=peels if len(peels) > 1 else {},
        mohn_rho=mohn_rho(peels, survey.years.tolist()),
        normality=evidence.normality,
        single_set=single and Shift(single.change, single.year),
        thin_level=_thin_level(evidence.thin_level, disclosure) if evidence.thin_level else None,
        confounding=evidence.confounding,
        families=evidence.families,
    )


def _thin_level(thin: ThinLevel, disclosure: Disclosure) -> ThinLevelView:
    name = disclosure.level_names(thin.variable)[thin.level]
    return ThinLevelView(thin.change, thin.year, thin.variable, name, thin.sets, thin.positive)


def _peels(evidence: Evidence, disclosure: Disclosure) -> dict[int, Floats]:
    """Two neighbouring series differ by the years between their ends, which must not be too few vessels."""
    result = evidence.result
    year = result.years[result.survey.year]
    longer = int(result.years[-1])
    peels = {longer: result.estimate.index}
    for last, index in evidence.retrospective.items():
        between = (year > last) & (year <= longer)
        if not disclosure.too_few(between.astype(np.intp), 2)[1]:
            peels[last], longer = index, last
    return on_shared_years(
        {last: np.where(disclosure.index_years, np.nan, one) for last, one in peels.items()}
    )
