"""The sets of one index, from one survey or several."""

from dataclasses import replace

import numpy as np

from cpue_lib import limits
from cpue_lib.arrays import Floats, Ints
from cpue_lib.errors import CpueError, Problem, Problems, refuse, some
from cpue_lib.spec.analysis import Analysis
from cpue_lib.spec.load import Spec
from cpue_lib.survey.filtering import Part, read_part
from cpue_lib.survey.labels import Labels, combine, stack
from cpue_lib.survey.reading.source import Files
from cpue_lib.survey.result import Account, Lengths, Removal, Survey, Variable

MANY_LEVELS = 40


def read_surveys(spec: Spec, files: Files | None = None) -> dict[str, Survey]:
    """The sets of every index. All problems in the files are reported together."""
    files = files or Files(spec.resolve)
    problems, surveys = Problems(), {}
    for name, analysis in spec.indices.items():
        with problems.gather():
            surveys[name] = _survey(analysis, files, spec.name, spec.place(name))
    problems.stop_if_any()
    return surveys


def _survey(analysis: Analysis, files: Files, file: str, place: str) -> Survey:
    problems, parts = Problems(), []
    for name, data in analysis.sources.items():
        with problems.gather():
            parts.append(read_part(analysis, name, data, files, file))
    problems.stop_if_any()
    year, catch, effort = (np.concatenate([p.numbers[n] for p in parts]) for n in ("year", "catch", "effort"))
    source = np.repeat(np.arange(len(parts)), [len(part.row) for part in parts])
    account = _account(parts, file)
    _require_enough(year, catch, account, place)
    variables = {"year": _factor(Labels.of_numbers(year))}
    merged: dict[str, tuple[tuple[str, str], ...]] = {}
    warnings = list(account.warnings)
    for name, factor in analysis.factors.items():
        columns = [part.factors[name] for part in parts]
        if factor.continuous:
            values, codes = np.unique(np.concatenate([np.asarray(c) for c in columns]), return_inverse=True)
            variables[name] = Variable(codes, values=values, df=factor.df if factor.kind == "spline" else 1)
            continue
        labels = stack([column for column in columns if isinstance(column, Labels)]).used()
        if len(labels.names) > limits.LEVELS:
            cause = f"the factor '{name}' has {len(labels.names):,} levels, over the limit of {limits.LEVELS}"
            remedy = "If it is a measurement, give it 'breaks' or 'continuous'. An identifier is no factor."
            raise refuse(factor.source.place if factor.source else place, cause, remedy)
        variables[name] = _factor(labels.in_order() if factor.kind == "column" else labels)
        merged |= {name: labels.merged} if labels.merged else {}
        within = {pair for column in columns if isinstance(column, Labels) for pair in column.merged}
        if across := [f"'{a}' into '{b}'" for a, b in labels.merged if (a, b) not in within]:
            warnings.append(Problem(place, f"the surveys spell '{name}' differently; merged {some(across)}."))
        if factor.kind == "column" and len(labels.names) > MANY_LEVELS:
            remedy = "If it is a measurement, give it 'breaks' or 'continuous'."
            warnings.append(Problem(place, f"the factor '{name}' has {len(labels.names)} levels.", remedy))
    if catch.all():
        remedy = "If the file leaves out the sets that caught nothing, the index is wrong. See 'animals'."
        warnings.append(Problem(place, "every set has a catch.", remedy))
    if analysis.surveys:
        variables["survey"] = _factor(Labels.named(source, list(analysis.surveys)).used())
    position = np.concatenate([part.position for part in parts])
    cluster = _identity(parts, "cluster")
    return Survey(
        variables,
        catch,
        effort,
        _weights(analysis, source),
        source,
        np.concatenate([part.row for part in parts]),
        replace(account, merged_levels=merged, warnings=tuple(warnings)),
        position if any(data.latitude for data in analysis.sources.values()) else None,
        sum(part.impossible_positions for part in parts),
        _identity(parts, "vessel"),
        None
        if cluster is None
        else combine([source, cluster]),  # trip 1 of one survey is not trip 1 of another
        _lengths(parts),
        {name: np.concatenate([part.pairs[name] for part in parts]) for name in analysis.paired_tests},
    )


def _factor(labels: Labels) -> Variable:
    return Variable(labels.codes, tuple(labels.names))


def _identity(parts: list[Part], name: str) -> Ints | None:
    return stack([part.identities[name] for part in parts]).codes if name in parts[0].identities else None


def _weights(analysis: Analysis, source: Ints) -> Floats:
    if analysis.model.weights != "area":
        return np.ones(len(source))
    area = np.array([member.area for member in analysis.surveys.values()], float)
    weight = area[source] / np.bincount(source)[source]
    return np.asarray(weight / weight.mean())


def _lengths(parts: list[Part]) -> Lengths | None:
    starts = np.cumsum([0, *(len(part.row) for part in parts)])
    found = [(part.lengths, start) for part, start in zip(parts, starts, strict=False) if part.lengths]
    if not any(len(lengths.set) for lengths, _ in found):
        return None
    columns = zip(*((x.set + start, x.length, x.count) for x, start in found), strict=True)
    return Lengths(*map(np.concatenate, columns))


def _account(parts: list[Part], file: str) -> Account:
    accounts = [part.account for part in parts]
    totals: dict[Removal, Removal] = {}
    for account in accounts:
        for removal in account.removals:
            so_far = totals.get(reason := replace(removal, count=0, undecided=0), reason)
            count, undecided = so_far.count + removal.count, so_far.undecided + removal.undecided
            totals[reason] = replace(reason, count=count, undecided=undecided)
    present = {int(year) for part in parts for year in np.unique(part.numbers["year"])}
    lost: dict[str, tuple[int, ...]] = {}
    for account in accounts:
        for name, years in account.lost_years.items():
            if gone := {*lost.get(name, ()), *years} - present:
                lost[name] = tuple(sorted(gone))
    uncovered = tuple(sorted({year for account in accounts for year in account.uncovered_years}))
    warnings = [warning for account in accounts for warning in account.warnings]
    for name, years in lost.items():
        cause = f"every set of {some(years, 30)} was removed for lack of a value for '{name}'."
        warnings.append(Problem(file, cause, "If it is a factor or a rule, removing it keeps those years."))
    if uncovered:
        cause = f"the animal table has no row for {some(uncovered, 30)}, whose sets were counted as zeros."
        warnings.append(Problem(file, cause, "If catches went unrecorded then, add a 'keep' rule."))
    return Account(
        file_rows=sum(account.file_rows for account in accounts),
        sets_read={name: n for account in accounts for name, n in account.sets_read.items()},
        removals=tuple(sorted(totals.values(), key=lambda r: (r.kind != "rule", not r.survey))),
        unmatched_rows=sum(account.unmatched_rows for account in accounts),
        undecided_rows=sum(account.undecided_rows for account in accounts),
        unmeasured=sum(account.unmeasured for account in accounts),
        uncovered_years=uncovered,
        lost_years=lost,
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _require_enough(year: Floats, catch: Floats, account: Account, place: str) -> None:
    years = len(np.unique(year))
    removed = "; ".join(f"{r.count:,}, {r.reason}" for r in account.removals if r.count)
    if not years:
        problem = Problem(place, f"no set is left (removed: {removed})", "Check the rules and factors.")
    elif not catch.any():
        remedy = "Check 'catch', or 'where' and 'key' of the animal table."
        problem = Problem(place, f"there is no catch in any of the {len(catch):,} sets", remedy)
    elif years == 1:
        problem = Problem(place, f"all sets are from {year[0]:.0f}", "An index needs two years or more.")
    elif years > limits.LEVELS:
        problem = Problem(
            place, f"there are {years} years, over the limit of {limits.LEVELS}", "Check 'year'."
        )
    else:
        return
    raise CpueError(problem, *account.warnings)  # a warning often holds the cause
