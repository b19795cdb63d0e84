"""One index from several."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from cpue_lib.errors import Problem, refuse
from cpue_lib.index.conn import Posterior, conn
from cpue_lib.index.estimate import Estimate
from cpue_lib.index.result import IndexResult
from cpue_lib.index.sharing import shares_sets
from cpue_lib.index.task import Task
from cpue_lib.models.algebra import FitFailure
from cpue_lib.survey.members import by_year, outside_members, place_of_member, require_overlap, usable
from cpue_lib.survey.rule_of_three import withheld_years
from cpue_lib.survey.series import Published


@dataclass(frozen=True)
class Combination:
    members: dict[str, Published]
    posterior: Posterior
    sharing_sets: list[tuple[str, str]]  # pairs of members, as far as they are indices of this analysis


def run(task: Task) -> IndexResult:
    options = task.analysis.combine
    assert options is not None
    outside = outside_members(task.spec, task.name, task.files)
    members, own = {}, {}
    for name, member in options.indices.items():
        if name in outside:
            members[name] = outside[name]
        else:
            own[name] = task.result_of(str(member.index))
            members[name] = usable(
                _as_published(own[name]), member, place_of_member(task.spec, task.name, name)
            )
    require_overlap(members, task.place)
    index, cv = by_year(members, "index"), by_year(members, "cv")
    try:
        posterior = conn(index.to_numpy().T, cv.to_numpy().T, options.seed)
    except FitFailure:
        remedy = "Check that the CVs are fractions of a usual size, or combine fewer members."
        raise refuse(task.place, "the members' process errors could not be estimated", remedy) from None
    sharing = [(a, b) for a, b in combinations(own, 2) if shares_sets(own[a], own[b], task.files.locate)]
    warnings = [note for member in members.values() for note in member.notes]
    for a, b in sharing:
        cause = f"the members '{a}' and '{b}' share sets, but are combined as if they were independent."
        warnings.append(Problem(task.place, cause, "If one is a variant of the other, remove it."))
    point = Estimate.of(posterior.index, posterior.cv, posterior.log_covariance)
    result = task.result(point, years=index.index.to_numpy(np.intp))
    return result.with_part("combination", Combination(members, posterior, sharing), warnings)


def _as_published(result: IndexResult) -> Published:
    """Without the years of too few vessels, as in its archive: the combination would give them away."""
    table = result.table[["year", "index", "cv"]].copy()
    if result.sets is not None:
        table.loc[withheld_years(result.sets), ["index", "cv"]] = np.nan
    return Published(table)
