"""All the evidence on one index. It is complete: only its checks keep to what may be shown."""

from dataclasses import dataclass, field, replace

import numpy as np

from cpue_lib.arrays import Floats
from cpue_lib.diagnostics import checks, leaving_out, sensitivity, significance
from cpue_lib.diagnostics.checks import Check
from cpue_lib.diagnostics.comparison import FamilyScore, compare_families
from cpue_lib.diagnostics.confounding import Confounding, nearest_to_year
from cpue_lib.diagnostics.disclosure import Disclosure
from cpue_lib.diagnostics.influence import Influence, influences, step_series
from cpue_lib.diagnostics.residuals import Residuals, residuals
from cpue_lib.index.refitting import Refitter
from cpue_lib.index.result import IndexResult
from cpue_lib.models.rows import Term
from cpue_lib.plugins import hook
from cpue_lib.progress import working
from cpue_lib.spec.families import COUNT, POSITIVE, ZERO

_PARTS = "cpue_lib.diagnostics.parts"


@dataclass(frozen=True)
class Evidence:
    """An index without models has only its checks and its parts."""

    result: IndexResult
    parts: dict[str, object]
    checks: dict[str, Check] = field(default_factory=dict)
    residuals: dict[str, Residuals] = field(default_factory=dict)
    fitted_proportion: Floats | None = None
    influences: dict[str, list[Influence]] = field(default_factory=dict)
    steps: dict[Term, Floats] = field(default_factory=dict)  # the index as each term is added
    retrospective: dict[int, Floats] = field(default_factory=dict)  # the index without the later years
    normality: significance.Normality | None = None
    single_set: leaving_out.SingleSet | None = None
    thin_level: leaving_out.ThinLevel | None = None
    confounding: Confounding | None = None
    families: list[FamilyScore] = field(default_factory=list)


def of_parts(result: IndexResult, disclosure: Disclosure) -> Evidence:
    """Only what the index's parts add, which is quicker than `gather`."""
    parts = {}
    for name, part in result.parts.items():
        examine = hook(_PARTS, name, "evidence")
        parts[name] = examine(part, result, disclosure) if examine else part
    return Evidence(result, parts)


def gather(result: IndexResult, disclosure: Disclosure | None = None) -> Evidence:
    disclosure = disclosure or Disclosure.of_everything(result)
    with working("Diagnostics"):
        evidence = of_parts(result, disclosure)
        if result.refitter:
            evidence = _with_models(evidence, result.refitter, disclosure)
        if result.components:
            evidence = replace(evidence, confounding=nearest_to_year(result, disclosure.years))
        return replace(evidence, checks=_checks(evidence, disclosure))


def _checks(evidence: Evidence, disclosure: Disclosure) -> dict[str, Check]:
    """Those that apply to the index, and then those of its parts."""
    result = evidence.result
    found = checks.of_series(result, disclosure)
    if result.refitter:
        first = evidence.residuals.get(result.analysis.model.components[0])
        found |= checks.of_fits(result, first, evidence.normality, disclosure)
    if result.components:
        found |= checks.of_confounding(result, evidence.confounding)
    if result.refitter:
        found |= checks.of_leaving_out(result, evidence.single_set, evidence.thin_level)
    found |= checks.of_scale(result, disclosure)
    for name, part in evidence.parts.items():
        if check := hook(_PARTS, name, "checks"):
            found |= check(part, result, disclosure)
    return found


def _with_models(evidence: Evidence, refitter: Refitter, disclosure: Disclosure) -> Evidence:
    result = evidence.result
    found, influence = {}, {}
    for name, final in refitter.finals.items():
        if final.fit and (own := residuals(refitter.components[name], final)):
            found[name], influence[name] = own, influences(result.survey, final.fit, own.sets)
    if (zero := refitter.finals.get(ZERO)) and zero.fit and COUNT in found:
        sets = found[COUNT].sets
        codes = {name: variable.codes[sets] for name, variable in result.survey.variables.items()}
        influence[ZERO] = influences(result.survey, zero.fit, sets[zero.limit(codes) == 0])
    last = found.get(POSITIVE) or found.get(COUNT)
    steps = step_series(refitter)
    if any(part.is_mixed for part in result.components.values()):
        steps[()] = result.estimate.index
    return replace(
        evidence,
        residuals=found,
        fitted_proportion=_fitted_proportion(result, found),
        influences=influence,
        steps=steps,
        retrospective=sensitivity.retrospective(refitter, result.analysis.report.retrospective),
        normality=_normality(last, result, disclosure) if last else None,
        single_set=leaving_out.single_set(result, refitter, found, disclosure),
        thin_level=leaving_out.thin_level(result, refitter, disclosure),
        families=compare_families(result),
    )


def _normality(own: Residuals, result: IndexResult, disclosure: Disclosure) -> significance.Normality | None:
    """Without the thin years, which could raise the flag by catching nothing."""
    return significance.normality(own.residual[~disclosure.index_years[result.survey.year[own.sets]]])


def _fitted_proportion(result: IndexResult, found: dict[str, Residuals]) -> Floats:
    """Each year's mean fitted chance of a catch, with the levels that were set aside at 0 or 1."""
    survey, name = result.survey, result.analysis.model.components[0]
    codes = {key: variable.codes for key, variable in survey.variables.items()}
    chance = np.heaviside(result.components[name].final.limit(codes), 0)
    if (own := found.get(name)) and own.chance_of_catch is not None:
        chance[own.sets] = own.chance_of_catch
    return np.asarray(np.bincount(survey.year, chance) / np.bincount(survey.year))
