"""The stage after the rules, at which a method such as trip selection removes further sets."""

from dataclasses import replace

import numpy as np

from cpue_lib.arrays import Mask
from cpue_lib.survey.result import Removal, Survey, Variable, area_weights


def select(survey: Survey, kept: Mask, because: str) -> Survey:
    """Only the kept sets, with the others counted as one removal. Levels and years without sets vanish."""
    fleet = () if survey.vessel is None else np.unique(survey.vessel[~kept])
    vessels = frozenset(int(vessel) for vessel in fleet if vessel >= 0)
    removal = Removal("selection", because, int((~kept).sum()), vessels=vessels)
    source = survey.source[kept]
    return replace(
        survey,
        variables={name: _of_kept(variable, kept) for name, variable in survey.variables.items()},
        catch=survey.catch[kept],
        effort=survey.effort[kept],
        weight=area_weights(survey.areas, source),
        source=source,
        row=survey.row[kept],
        account=replace(survey.account, removals=(*survey.account.removals, removal)),
        position=None if survey.position is None else survey.position[kept],
        vessel=None if survey.vessel is None else survey.vessel[kept],
        cluster=None if survey.cluster is None else np.unique(survey.cluster[kept], return_inverse=True)[1],
        lengths=survey.lengths.of_sets(kept) if survey.lengths else None,
        pairs={name: values[kept] for name, values in survey.pairs.items()},
        numbers={name: values[kept] for name, values in survey.numbers.items()},
        labels={name: _of_kept(variable, kept) for name, variable in survey.labels.items()},
    )


def _of_kept(variable: Variable, kept: Mask) -> Variable:
    codes = variable.codes[kept]
    used = np.unique(codes[codes >= 0])
    codes = np.where(codes < 0, -1, np.searchsorted(used, codes))
    if variable.values is None:
        return replace(variable, codes=codes, levels=tuple(variable.levels[level] for level in used))
    return replace(variable, codes=codes, values=variable.values[used])
