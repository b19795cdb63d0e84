"""What each index of a paper withholds. The indices are taken together, since a reader can subtract them.

Totals are shown first, then years, then levels, and then whatever the view asks about. A cell that would
give something away, with all that came before it, is withheld. So the choice rests on who fished where,
and never on what a withheld cell caught.
"""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cpue_lib.arrays import Floats, Ints, Mask
from cpue_lib.diagnostics.description import groups_of
from cpue_lib.diagnostics.disclosure import Disclosure, is_tabulated
from cpue_lib.index.result import IndexResult
from cpue_lib.models.rows import YEAR
from cpue_lib.plugins import hook
from cpue_lib.results.withholding.ledger import Ledger
from cpue_lib.results.withholding.names import VesselNames, level_names
from cpue_lib.spec.analysis import Analysis
from cpue_lib.spec.load import Spec
from cpue_lib.survey.result import Survey
from cpue_lib.survey.rule_of_three import withheld_years


@dataclass(frozen=True)
class _Guard:
    """One index's access to the paper's ledgers."""

    index: str
    of_sets: Ledger
    of_animals: Ledger
    names: VesselNames

    def sets(self, cell: Ints, cells: int, withheld: Mask | None, topic: str) -> Mask:
        return self.of_sets.about(topic).withhold(self.index, cell, cells, withheld)

    def weighted_sets(self, cell: Ints, cells: int, withheld: Mask, weights: Floats) -> Mask:
        return self.of_sets.about("").withhold(self.index, cell, cells, withheld, weights=weights)

    def sets_of_part(self, part: str, cell: Ints, cells: int, withheld: Mask | None) -> Mask:
        return self.of_sets.about("").withhold((self.index, part), cell, cells, withheld)

    def animals(self, cell: Ints, cells: int, withheld: Mask | None) -> Mask:
        return self.of_animals.withhold(self.index, cell, cells, withheld)

    def text(self, text: str) -> str:
        return self.names.text(text)


def decide(spec: Spec, results: Mapping[str, IndexResult], names: VesselNames) -> dict[str, Disclosure]:
    found = {name: Disclosure.of_everything(result) for name, result in results.items()}
    guarded = {name: one for name, one in results.items() if one.sets and one.sets.vessel is not None}
    if not guarded:
        return found
    records = {name: _sets(spec, result.analysis, result.survey) for name, result in guarded.items()}
    sets = Ledger.of([*records.items(), *_sets_of_parts(spec, guarded)])
    animals = Ledger.of([(name, _animals(result, records[name])) for name, result in guarded.items()])
    means = dict(_weighted_means(sets, guarded))
    bare = [name for name, result in guarded.items() if _is_its_totals(result)]
    # With the design, such a model's index for a covering year could be solved for that year's catch.
    first = [name for name, one in guarded.items() if name in bare or one.analysis.model.traits.fits_totals]
    years = {name: _years(sets, guarded[name], means.get(name)) for name in first}
    totals = {name: sets.withhold(name, np.zeros(len(own), np.intp), 1)[0] for name, own in records.items()}
    years |= {name: _years(sets, result) for name, result in guarded.items() if name not in first}
    for name, result in guarded.items():
        survey, levels = result.survey, {"year": years[name]}
        for variable in list(survey.variables)[1:]:
            level, groups = groups_of(survey.variables[variable])
            if is_tabulated(result, variable):
                levels[variable] = sets.withhold(name, level, len(groups))
            else:
                levels[variable] = np.ones(len(groups), bool)
        index_years = years[name] if name in bare else _index_years(result, years[name])
        if name in means:
            index_years = means[name] | _index_years(result, years[name])
        found[name] = Disclosure(
            survey,
            years[name],
            index_years,
            bool(totals[name]),
            levels,
            {variable: level_names(result, variable, names) for variable in list(survey.variables)[1:]},
            _Guard(name, sets, animals, names),
        )
    # An index that is made from others leaves out their thin years by itself, but not those that cover them.
    covers = [
        one.years[found[name].index_years & ~withheld_years(one.survey)] for name, one in guarded.items()
    ]
    for name, result in results.items():
        if not result.has_sets:
            hidden = np.isin(result.years, np.concatenate(covers))
            found[name] = Disclosure(None, hidden, hidden, guard=_Guard(name, sets, animals, names))
    return found


def _sets(spec: Spec, analysis: Analysis, survey: Survey) -> pd.DataFrame:
    """A set is known by its file and row, whichever index uses it."""
    sources = [data.sets for data in analysis.sources.values() if data.sets]
    files = np.array([f"{spec.resolve(one.file).resolve()} {one.sheet}" for one in sources], object)
    vessels = np.array([*(name.casefold() for name in survey.vessel_names), None], object)
    return pd.DataFrame({"file": files[survey.source], "row": survey.row, "vessel": vessels[survey.vessel]})


def _sets_of_parts(spec: Spec, results: Mapping[str, IndexResult]) -> Iterator[tuple[Hashable, pd.DataFrame]]:
    """Sets that a part describes besides those of its index, such as the trips before their selection."""
    for index, result in results.items():
        for name, part in result.parts.items():
            if further := hook("cpue_lib.results.parts", name, "further_sets"):
                yield (index, name), _sets(spec, result.analysis, further(part))


def _animals(result: IndexResult, sets: pd.DataFrame) -> pd.DataFrame:
    """The measured animals of one kind, set and length are one record."""
    if (lengths := result.survey.lengths) is None:
        return sets.iloc[:0].assign(kind="", length=0.0)
    tables = [data.animals for data in result.analysis.sources.values() if data.animals]
    kinds = np.array([repr([one.file, one.where and one.where.text]) for one in tables], object)
    kind = kinds[result.survey.source[lengths.set]] if len(kinds) == len(result.analysis.sources) else ""
    return sets.iloc[lengths.set].assign(kind=kind, length=lengths.length)


def _weighted_means(ledger: Ledger, results: Mapping[str, IndexResult]) -> Iterator[tuple[str, Mask]]:
    """The withheld years of each index that is a weighted mean of its sets, and so a sum like any other."""
    for index, result in results.items():
        for name, part in result.parts.items():
            if not result.components and (of_sets := hook("cpue_lib.results.parts", name, "set_weights")):
                weights = of_sets(part, result)
                yield index, ledger.withhold(index, result.survey.year, len(result.years), weights=weights)


def _years(ledger: Ledger, result: IndexResult, withheld: Mask | None = None) -> Mask:
    """A year without an index is a poor cover: the gap would tell that it caught nothing."""
    without_index = ~np.isfinite(result.estimate.index)
    return ledger.withhold(result.name, result.survey.year, len(result.years), withheld, without_index)


def _is_its_totals(result: IndexResult) -> bool:
    """Whether a year's index and CV are just its catch and sets in another form.

    They are so without a model, with year as the only term, and in some balanced designs. A year could then
    cover another only by losing its index, so the years go before the totals.
    """
    parts = result.components.values()
    if not parts:
        return True
    if result.refitter and all(part.final.terms == (YEAR,) and not part.random for part in parts):
        return True
    ratio = (result.table["index"] / result.table["nominal"])[~withheld_years(result.survey)].dropna()
    return len(ratio) > 1 and bool(np.allclose(ratio, ratio.iloc[0], rtol=1e-6, atol=0))


def _index_years(result: IndexResult, years: Mask) -> Mask:
    """A year that only covers another keeps its index, if it has one."""
    return np.asarray(withheld_years(result.survey) | (years & ~np.isfinite(result.estimate.index)))
