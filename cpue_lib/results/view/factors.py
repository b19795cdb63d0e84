"""The explanatory variables: their levels, the sets in each, and their coverage by year."""

from dataclasses import dataclass
from itertools import compress

import numpy as np
import pandas as pd

from cpue_lib.arrays import Floats
from cpue_lib.diagnostics.description import frequencies, groups_of, shares_by_year
from cpue_lib.diagnostics.disclosure import Disclosure
from cpue_lib.index.result import IndexResult
from cpue_lib.results import months
from cpue_lib.results.withholding.names import MARK
from cpue_lib.spec.factors import Factor
from cpue_lib.survey.binning import break_names


@dataclass(frozen=True)
class FactorView:
    """A factor or a covariate. A covariate is described in groups of its values."""

    size: int  # levels, or distinct values
    df: int
    levels: tuple[str, ...]  # empty for a covariate, and where the levels are vessels
    meanings: dict[str, str]  # what a level holds, where its name does not say
    excluded: str | None  # why it was kept out of every model, as a key of FAILURES
    groups: tuple[str, ...]  # the levels, or the covariate's groups; numbers where the levels are vessels
    frequencies: pd.DataFrame  # by group, with the column 'withheld'
    coverage: Floats  # years × groups: the share of the year's sets; NaN where withheld

    @classmethod
    def of_size(cls, size: int) -> "FactorView":
        return cls(size, 1, (), {}, None, (), pd.DataFrame(), np.zeros((0, 0)))


def factor_view(result: IndexResult, name: str, factor: Factor | None, disclosure: Disclosure) -> FactorView:
    """`factor` is its section of the analysis, without the names of vessels."""
    survey, variable = result.survey, result.survey.variables[name]
    level, _ = groups_of(variable)
    groups, withheld = disclosure.level_names(name), disclosure.withheld_levels(name)
    groups = months.level_names(result.analysis, name, groups) if variable.is_factor else groups
    table = frequencies(survey, level).set_axis(list(groups))
    table.loc[withheld] = np.nan
    few = disclosure.too_few(level, len(groups))
    named = variable.is_factor and not few.all()
    meanings = months.meanings(result.analysis, name, _meanings(factor)) if factor and named else {}
    for group in compress(groups, few):  # what singles out one or two vessels may be a name of theirs
        meanings.pop(group, None)

    cell = survey.year * len(groups) + level
    whole = (disclosure.years[:, None] | withheld).ravel()
    crossed = disclosure.withheld_cells(cell, whole.size, whole, f"coverage of {name}")
    coverage = shares_by_year(cell, len(survey.years), len(groups))
    return FactorView(
        size=variable.size,
        df=variable.df,
        levels=groups if named else (),
        meanings={level: text for level, text in meanings.items() if not _repeats(level, text)},
        excluded=result.excluded.get(name),
        groups=groups,
        frequencies=table.assign(withheld=withheld),
        coverage=np.where(crossed.reshape(coverage.shape), np.nan, coverage),
    )


def _repeats(level: str, meaning: str) -> bool:
    """As 'October' repeats 'Oct'."""
    return meaning == level or (meaning.isalpha() and meaning.startswith(level))


def _meanings(factor: Factor) -> dict[str, str]:
    meanings = {
        **factor.bands,
        **factor.seasons,
        **{level: rule.text for level, rule in factor.rules.items()},
        **{level: ", ".join(values) for level, values in factor.groups.items()},
        **dict(zip(factor.names, break_names(factor.breaks) if factor.names else [], strict=True)),
    }
    return {level: text for level, text in meanings.items() if text not in (f"{level} to {level}", MARK)}
