"""What may be shown of a combination of indices."""

from dataclasses import dataclass
from pathlib import PureWindowsPath
from typing import Any

import numpy as np
import pandas as pd

from cpue_lib.diagnostics.disclosure import Disclosure
from cpue_lib.diagnostics.parts.combination import Agreement
from cpue_lib.index.estimators.conn import Combination
from cpue_lib.index.result import IndexResult
from cpue_lib.spec.combine import Series
from cpue_lib.survey.members import by_year
from cpue_lib.survey.series import Published


@dataclass(frozen=True)
class MemberView:
    name: str
    kind: str  # table, archive or index
    source: str  # the file's name, the archive's document number, or the index's name
    revision: int | None
    years: list[int]
    index: list[float]  # scaled to the combined index's mean over those years
    cv: list[float]
    without: list[int]
    process_error: float
    process_error_limits: list[float]


@dataclass(frozen=True)
class CombinationView:
    members: list[MemberView]
    pairs: pd.DataFrame  # first, second, years and correlation
    sharing_sets: list[tuple[str, str]]
    draws: int


def view(found: Agreement, result: IndexResult, disclosure: Disclosure) -> CombinationView:
    part, options = found.combination, result.analysis.combine
    assert options is not None
    combined = pd.Series(result.estimate.index, result.years)
    cv, members = by_year(part.members, "cv"), []
    for number, (name, member) in enumerate(options.indices.items()):
        index = found.index[name].dropna()
        kind, source = _origin(member, part.members[name])
        members.append(
            MemberView(
                name=name,
                kind=kind,
                source=disclosure.text(source),
                revision=part.members[name].revision,
                years=index.index.tolist(),
                index=(index * combined[index.index].mean() / index.mean()).tolist(),
                cv=cv[name][index.index].tolist(),
                without=list(member.without),
                process_error=float(part.posterior.sigma[number]),
                process_error_limits=part.posterior.sigma_limits[number].tolist(),
            )
        )
    return CombinationView(members, found.pairs, part.sharing_sets, part.posterior.draws)


def _origin(member: Series, published: Published) -> tuple[str, str]:
    if member.csv:
        return "table", PureWindowsPath(member.csv.file).name
    if member.archive:
        return "archive", published.number or PureWindowsPath(member.archive).name
    return "index", str(member.index)


def compared(record: dict[str, Any]) -> dict[str, str]:
    found = {}
    for member in record["members"]:
        years = member["years"]
        found[f"Years of member {member['name']}"] = f"{len(years)}, {years[0]}–{years[-1]}" if years else "0"
        found[f"Process error of member {member['name']}"] = f"{member['process_error']:.2f}"
    return found


def outline(part: Combination, result: IndexResult) -> list[str]:
    return [
        f"member {one['name']}: {one['years']} years, process error {one['process_error']:.3f}"
        for one in _members(part).to_dict("records")
    ]


def tables(part: Combination, result: IndexResult) -> dict[str, pd.DataFrame]:
    return {"members.csv": _members(part)}


def _members(part: Combination) -> pd.DataFrame:
    lower, upper = np.transpose(part.posterior.sigma_limits)
    years = [len(member.table) for member in part.members.values()]
    errors = {"process_error": part.posterior.sigma, "lcl": lower, "ucl": upper}
    return pd.DataFrame({"name": list(part.members), "years": years, **errors})
