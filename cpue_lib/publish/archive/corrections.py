"""Mended faults that can make an earlier archive differ from a new fit, and which differences each explains.

An archive lists the corrections that it was made with. Another one explains a difference only if the index
meets its condition, and the value is one that it can move. Values are named by patterns over 'file: place'.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase

import numpy as np

from cpue_lib.index.result import IndexResult
from cpue_lib.models.result import Final
from cpue_lib.models.rows import YEAR, Term, variables_of
from cpue_lib.publish.archive.numbers import Value
from cpue_lib.spec.families import BINOMIAL
from cpue_lib.survey import corrections as reading


def _columns(*names: str) -> tuple[str, ...]:
    return tuple(f"index.csv: year *, {name}" for name in names)


def _diagnostics(*names: str) -> tuple[str, ...]:
    return tuple(f"diagnostics.json: {name}*" for name in names)


_FROM_CV = ("covariance.csv: *", *_diagnostics("checks.cv."))
_SPREAD = (*_columns("se", "cv", "lcl", "ucl"), *_FROM_CV)
_REFITS = _diagnostics("retrospective", "mohn_rho", "checks.single_set.")
_FROM_INDEX = (*_REFITS, *_diagnostics("trend", "checks.nominal_ratio."))
_MODELLED = (*_columns("index"), *_SPREAD, "steps.csv: *", "model.json: *", "diagnostics.json: *")
_TERMS = ("model.json: *.terms", "model.json: *.cv_terms")
_BARRED = ("steps.csv: *, barred", *_diagnostics("families"))
_SETS_USED = (*_columns("n", "positive", "nominal"), "sets.json: *", "steps.csv: *", "model.json: *.fit*")


@dataclass(frozen=True)
class Correction:
    name: str
    text: str
    applies: Callable[[IndexResult], bool]
    moves: Sequence[str]  # the values that it can move directly
    signs: Sequence[str] = ()  # if one of these differs, the fit itself is another one
    upsets: Sequence[str] = _MODELLED  # and then all these can move
    former: Callable[[IndexResult], dict[str, float]] | None = None  # values as the fault would give them

    def explains(self, result: IndexResult, changed: Collection[Value], tolerance: float) -> list[Value]:
        if not self.applies(result):
            return []
        upset = any(_matches(value, self.signs) for value in changed)
        former = self.former(result) if self.former else {}
        found = []
        for value in changed:
            if value.label in former:
                explained = value.was(former[value.label], tolerance)
            else:
                explained = _matches(value, self.moves) or (upset and _matches(value, self.upsets))
            if explained:
                found.append(value)
        return found


def _matches(value: Value, patterns: Iterable[str]) -> bool:
    return any(fnmatchcase(value.label, pattern) for pattern in patterns)


def _finals(result: IndexResult) -> list[Final]:
    return [component.final for component in result.components.values()]


def _has_positive_level(result: IndexResult, terms: Sequence[Term]) -> bool:
    assert result.refitter is not None
    component = result.refitter.components[BINOMIAL]
    _, levels = component.set_aside(terms, component.rows(variables_of(terms)))
    return any(level.positive and level.term != YEAR for level in levels)


def _counts_positive_levels(result: IndexResult) -> bool:
    if BINOMIAL in result.cv_terms and _has_positive_level(result, result.cv_terms[BINOMIAL]):
        return True
    return any(final.always_positive for final in _finals(result))


def _without_positive_levels(result: IndexResult) -> dict[str, float]:
    """The index with those levels left out. Its limits too, where they come from the final models."""
    assert result.refitter is not None
    finals = {name: replace(final, always_positive=0.0) for name, final in result.refitter.finals.items()}
    table = result.with_estimate(result.refitter.estimate(finals)).table.set_index("year")
    columns = ["index"] if result.resampling or result.cv_terms else ["index", "se", "cv", "lcl", "ucl"]
    return {f"index.csv: year {year}, {name}": cell for name in columns for year, cell in table[name].items()}


def _may_meet_positive_levels(result: IndexResult) -> bool:
    """A refit to fewer years or sets can, if a level's only zeros lie in one set or after the second year."""
    if BINOMIAL not in result.components or result.refitter is None:
        return False
    survey, component = result.survey, result.refitter.components[BINOMIAL]
    for term in component.of_factors(result.components[BINOMIAL].final.terms):
        if term != YEAR:
            codes = np.column_stack([survey.variables[name].codes for name in term])
            level = np.unique(codes, axis=0, return_inverse=True)[1]
            zeros = np.bincount(level, survey.catch == 0)
            early_zeros = np.bincount(level, (survey.catch == 0) & (survey.year < 2))
            if ((zeros <= 1) | (early_zeros == 0)).any():
                return True
    return False


def _bars_separation(result: IndexResult) -> bool:
    steps = [step for component in result.components.values() for step in component.selection.steps]
    return any(step.barred == "separated" or (step.barred and step.drops) for step in steps)


def _sets_aside_cells(result: IndexResult) -> bool:
    return any(final.set_aside and any(len(term) > 1 for term in final.terms) for final in _finals(result))


def _of_reading(name: str, text: str) -> Correction:
    def applies(result: IndexResult) -> bool:
        return result.has_sets and name in result.survey.account.corrections

    moves = ("model.json: *.set_aside.*.level", *_diagnostics("paired_tests"))
    return Correction(name, text, applies, moves, signs=_SETS_USED, upsets=("*",))


CORRECTIONS = (
    *(_of_reading(name, text) for name, text in reading.CORRECTIONS.items()),
    Correction(
        "all-positive-levels",
        "A level in which every set had a catch counts at p = 1. It used to be left out, which exaggerated "
        "the trend.",
        _counts_positive_levels,
        (*_SPREAD, *_FROM_INDEX),
        former=_without_positive_levels,
    ),
    Correction(
        "single-set-check",
        "The check without one set gives the largest change in any year. It used to look only at the "
        "set's own year.",
        lambda result: bool(result.components),
        _diagnostics("checks.single_set.figure", "checks.single_set.flagged"),
    ),
    Correction(
        "all-positive-refits",
        "A level with no zeros also counts at p = 1 in refits without the last years or without one set.",
        _may_meet_positive_levels,
        _REFITS,
    ),
    Correction(
        "bootstrap-levels",
        "Every resample averages the same levels. One that missed a level's only catches or zeros used to "
        "average the others, which inflated the CVs.",
        lambda result: bool(result.resampling and (result.resampling.restored or result.resampling.failed)),
        _SPREAD,
    ),
    Correction(
        "weighted-variances",
        "Under 'weights: area', variances come from the model's weights. They used to come from squared "
        "residuals, which gave a year's only positive set no variance.",
        lambda result: result.analysis.model.uses_sandwich,
        (*_SPREAD, "model.json: *.type3.*"),
        signs=("model.json: positive.type3.*",),  # a lognormal index allows for its own variance
        upsets=(*_columns("index"), *_FROM_INDEX),
    ),
    Correction(
        "separating-terms",
        "Selection bars a term that separates the sets with catch from those without. It used to admit it.",
        _bars_separation,
        _BARRED,
        signs=_TERMS,
    ),
    Correction(
        "nested-factors",
        "A factor that is nested in another is averaged within it. It used to be barred.",
        lambda result: bool(result.nested_candidates),
        _BARRED,
        signs=_TERMS,
    ),
    Correction(
        "lone-years",
        "A factor stays a candidate when only a few years share no level of it with the rest. It used to be "
        "kept out as confounded.",
        lambda result: bool(result.disconnected),
        ("steps.csv: *", "model.json: *.skipped", *_diagnostics("checks.confounded.")),
        signs=_TERMS,
    ),
    Correction(
        "repeated-cells",
        "Cells of an interaction that only repeat a year or a level which was set aside are not listed or "
        "counted again.",
        _sets_aside_cells,
        ("model.json: *.set_aside*", *_diagnostics("checks.set_aside.")),
    ),
)
NAMES = [correction.name for correction in CORRECTIONS]


def made_since(known: Collection[str]) -> dict[str, Correction]:
    """The corrections that an archive which lists these was made without."""
    return {correction.name: correction for correction in CORRECTIONS if correction.name not in known}
