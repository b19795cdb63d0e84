"""The sets of one index, from one survey or several."""

from dataclasses import replace

import numpy as np

from cpue_lib import limits
from cpue_lib.arrays import Floats, Ints
from cpue_lib.errors import CpueError, Problem, Problems
from cpue_lib.progress import working
from cpue_lib.spec.analysis import Analysis
from cpue_lib.spec.load import Spec
from cpue_lib.survey.accounting import joint_account
from cpue_lib.survey.filtering import Part, read_part
from cpue_lib.survey.labels import Labels, combine, stack
from cpue_lib.survey.opening import set_columns
from cpue_lib.survey.reading.source import Files
from cpue_lib.survey.result import Account, Lengths, Survey, Variable, area_weights
from cpue_lib.survey.variables import as_factor, read_variables


def read_surveys(spec: Spec, files: Files | None = None) -> dict[str, Survey]:
    """The sets of every index. All problems in the files are reported together."""
    files = files or Files(spec.resolve)
    problems, surveys = Problems(), {}
    for name, analysis in spec.indices.items():
        if not analysis.sources:
            continue
        with problems.gather(), working("Preparing the sets"):
            surveys[name] = _survey(analysis, files, spec.name, spec.place(name))
    problems.stop_if_any()
    return surveys


def _survey(analysis: Analysis, files: Files, file: str, place: str) -> Survey:
    problems, parts = Problems(), []
    for name, data in analysis.sources.items():
        with problems.gather():
            parts.append(read_part(analysis, name, data, files, file))
    problems.stop_if_any()
    parts, vessel_names = _in_one_fleet(parts)
    year, catch, effort = (np.concatenate([p.numbers[n] for p in parts]) for n in ("year", "catch", "effort"))
    source = np.repeat(np.arange(len(parts)), [len(part.row) for part in parts])
    account = joint_account(parts, file)
    _require_enough(year, catch, account, place)
    variables, account = read_variables(analysis, parts, account, place)
    variables = {"year": as_factor(Labels.of_numbers(year)), **variables}
    if catch.all():
        remedy = "If the file leaves out the sets that caught nothing, the index is wrong. See 'animals'."
        warning = Problem(place, "every set has a catch.", remedy)
        account = replace(account, warnings=(*account.warnings, warning))
    if analysis.surveys:
        variables["survey"] = as_factor(Labels.named(source, list(analysis.surveys)).used())
    position = np.concatenate([part.position for part in parts])
    clusters = [part.cluster for part in parts if part.cluster is not None]
    fleets = [part.fleet for part in parts if part.fleet]
    numbers, labels = _further(analysis, parts, source)
    return Survey(
        variables,
        catch,
        effort,
        weight=area_weights(_areas(analysis), source),
        areas=_areas(analysis),
        source=source,
        row=np.concatenate([part.row for part in parts]),
        account=account,
        position=position if any(data.latitude for data in analysis.sources.values()) else None,
        impossible_positions=sum(part.impossible_positions for part in parts),
        vessel=np.concatenate([part.vessel for part in parts if part.vessel is not None]) if fleets else None,
        cluster=combine([source, stack(clusters).codes]) if clusters else None,  # surveys share no cluster
        lengths=_lengths(parts),
        pairs={name: np.concatenate([part.pairs[name] for part in parts]) for name in analysis.paired_tests},
        numbers=numbers,
        labels=labels,
        vessel_names=vessel_names,
        vessel_spellings=tuple(dict.fromkeys(name for fleet in fleets for name in fleet.spellings)),
        vessel_columns=tuple(dict.fromkeys(name for fleet in fleets for name in fleet.columns)),
    )


def _in_one_fleet(parts: list[Part]) -> tuple[list[Part], tuple[str, ...]]:
    """The parts with each vessel as a position among the names of all surveys, and those names."""
    fleets = [part.fleet.labels.names for part in parts if part.fleet]
    if not fleets:
        return parts, ()
    joint = stack([Labels(np.arange(len(names)), names) for names in fleets])
    positions = np.split(joint.codes, np.cumsum([len(names) for names in fleets])[:-1])
    renumbered = []
    for part, position in zip(parts, positions, strict=True):
        removals = tuple(
            replace(removal, vessels=frozenset(position[list(removal.vessels)].tolist()))
            for removal in part.account.removals
        )
        vessel = np.append(position, -1)[part.vessel]
        renumbered.append(replace(part, vessel=vessel, account=replace(part.account, removals=removals)))
    return renumbered, tuple(joint.names)


def _further(
    analysis: Analysis, parts: list[Part], source: Ints
) -> tuple[dict[str, Floats], dict[str, Variable]]:
    numbers, labels = {}, {}
    for name, column in set_columns(analysis).items():
        values = [part.further[name] for part in parts]
        if not column.is_label:
            numbers[name] = np.concatenate([np.asarray(value) for value in values])
            continue
        found = stack([value for value in values if isinstance(value, Labels)]).used().in_order()
        if column.kind == "identity" and len(parts) > 1:
            names = [f"{survey}: {level}" for survey in analysis.sources for level in found.names]
            codes = np.where(found.codes < 0, -1, source * len(found.names) + found.codes)
            found = Labels.named(codes, names).used()
        labels[name] = as_factor(found)
    return numbers, labels


def _areas(analysis: Analysis) -> tuple[float, ...]:
    if analysis.model.weights != "area":
        return ()
    return tuple(member.area for member in analysis.surveys.values() if member.area)


def _lengths(parts: list[Part]) -> Lengths | None:
    starts = np.cumsum([0, *(len(part.row) for part in parts)])
    found = [(part.lengths, start) for part, start in zip(parts, starts, strict=False) if part.lengths]
    if not any(len(lengths.set) for lengths, _ in found):
        return None
    columns = zip(*((x.set + start, x.length, x.count) for x, start in found), strict=True)
    return Lengths(*map(np.concatenate, columns))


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
    elif years > limits.YEARS:
        problem = Problem(
            place, f"there are {years} years, over the limit of {limits.YEARS}", "Check 'year'."
        )
    else:
        return
    raise CpueError(problem, *account.warnings)  # a warning often holds the cause
