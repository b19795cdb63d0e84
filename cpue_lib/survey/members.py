"""The members of a combination, each as a series with a CV in every year."""

from dataclasses import replace

import numpy as np
import pandas as pd

from cpue_lib.errors import Problems, refuse, some, suggest
from cpue_lib.spec.combine import Series
from cpue_lib.spec.load import Spec
from cpue_lib.survey.reading.source import Files
from cpue_lib.survey.series import Published, read_member


def place_of_member(spec: Spec, index: str, member: str) -> str:
    return f"{spec.place(index)}, combine.indices.{member}"


def outside_members(spec: Spec, index: str, files: Files) -> dict[str, Published]:
    """Those that come from tables and archives. Of the others, only the names are checked."""
    analysis, problems, found = spec.indices[index], Problems(), {}
    assert analysis.combine is not None
    for name, member in analysis.combine.indices.items():
        place = place_of_member(spec, index, name)
        with problems.gather():
            if member.csv or member.archive:
                found[name] = usable(read_member(member, files, place), member, place)
                simulated = found[name].simulated
            elif member.index in spec.indices:
                simulated = spec.indices[member.index].simulated
            else:
                cause = f"the analysis has no index '{member.index}'"
                raise refuse(place, cause, suggest(str(member.index), spec.indices))
            if simulated and not analysis.simulated:
                raise refuse(
                    place, "comes from simulated data", "Add 'simulated: true', so that pages say so."
                )
    problems.stop_if_any()
    return found


def usable(published: Published, member: Series, place: str) -> Published:
    """Only the years that count. The model works on logarithms, and weights each year by its CV."""
    table = published.table.sort_values("year")
    if unknown := sorted(set(member.without) - set(table["year"])):
        raise refuse(place, f"has no year {some(unknown)} to leave out", "Correct 'without'.")
    table = table[table["index"].notna() & ~table["year"].isin(member.without)]
    if table["cv"].isna().all() and len(table):
        raise refuse(place, "has no CVs", "Give the table a column 'cv', with fractions: 0.25 for 25%.")
    faults = {"an index of zero": table["index"] == 0, "no CV above zero": ~(table["cv"] > 0)}
    for fault, rows in faults.items():
        if years := table["year"][rows].tolist():
            remedy = f"Correct the values, or leave those years out with 'without: {years}'."
            raise refuse(place, f"has {fault} in {some(years)}", remedy)
    if len(table) < 2:
        raise refuse(place, "has an index in fewer than two years", "It has no trend to give. Remove it.")
    return replace(published, table=table)


def by_year(members: dict[str, Published], column: str) -> pd.DataFrame:
    """A row for each year of any member, and a column for each member."""
    series = {name: member.table.set_index("year")[column] for name, member in members.items()}
    return pd.DataFrame(series).sort_index()


def require_overlap(members: dict[str, Published], place: str) -> None:
    """Only shared years put two members on one scale, directly or through other members."""
    known = by_year(members, "index").notna().to_numpy()
    linked = np.linalg.matrix_power(known.T @ known, len(members))[0]  # to the first, by any chain of members
    if not linked.all():
        names = np.array([f"'{name}'" for name in members])
        first, others = some(names[linked].tolist()), some(names[~linked].tolist())
        cause = f"{first} and {others} share no year, so they cannot be put on one scale"
        raise refuse(place, cause, "Add a member that overlaps both, or remove one of them.")
