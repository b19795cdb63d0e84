"""Values that are legal but suspect. They are reported, and the sets stay in."""

import re

import numpy as np

from cpue_lib.arrays import Floats, Mask
from cpue_lib.errors import counted, some
from cpue_lib.spec.analysis import Analysis
from cpue_lib.spec.expression import Expression
from cpue_lib.survey.expressions.scope import Scope
from cpue_lib.survey.labels import combine
from cpue_lib.survey.reading.grid import words
from cpue_lib.survey.reading.repeats import could_be_chance
from cpue_lib.survey.reading.table import Table
from cpue_lib.survey.result import Removal

STRAY_DEGREES = 15.0
CENTRE_SAMPLE = 100_000
EXTREME_RANGES = 3.0  # beyond the 5th or 95th percentile, in units of the range between them
EXTREME_RATIO = 10.0
STRAY_YEARS, STRAY_SETS = 5, 2
LARGE_SHARE = 0.1
COUNT = r"\b(counts?|numbers?|num|no|n|abundance|individuals)\b"  # patterns for a column name's words
WEIGHT = r"\b(weights?|wt|wgt|biomass|kgs?|lbs?|grams)\b"
SURVEY = r"^(\w+ )?(survey|srvy)( ?(name|id|code|abbr\w*|acronym|series|unit|definition|desc\w*|title))*$"
_OF_ANY_SPECIES = r"\b(catch|caught|total|tot|of|cpue|fish|individual|exp|expanded)\b"
MOST_SURVEYS = 100
UNLISTED = "catch record"


def around_centre(longitude: Floats) -> Floats:
    """Longitudes within 180° of their circular mean, so that a survey may cross the date line."""
    known = longitude[np.isfinite(longitude)]
    sample = known[:: len(known) // CENTRE_SAMPLE + 1]
    centre = np.degrees(np.angle(np.exp(1j * np.radians(sample)).sum()))
    return np.asarray((longitude - centre + 180) % 360 - 180 + centre)


def impossible_positions(position: Floats) -> Mask:
    """Positions off the globe, or far from all the others, as after a lost minus sign."""
    longitude, latitude = position.T
    impossible = (np.abs(latitude) > 90) | (longitude < -180) | (longitude > 360)
    if (known := ~impossible & np.isfinite(position).all(axis=1)).any():
        for degrees in (around_centre(np.where(known, longitude, np.nan)), latitude):
            impossible |= _beyond(degrees, degrees[known], STRAY_DEGREES)
    return np.asarray(impossible)


def _beyond(values: Floats, usual: Floats, least: float) -> Mask:
    low, high = np.percentile(usual, [5, 95], method="nearest")
    reach = max(EXTREME_RANGES * (high - low), least)
    return np.asarray(((values < low - reach) | (values > high + reach)) & (reach > 0))


def note_doubts(scope: Scope, analysis: Analysis, numbers: dict[str, Floats], impossible: Mask) -> None:
    table = scope.table
    if not len(table):
        return
    table.note(
        impossible, "the position is impossible or far from the others. The sets stay in, off the map."
    )
    year, catch, effort = numbers["year"], numbers["catch"], numbers["effort"]
    note_pooled_surveys(table, year)
    usual = np.percentile(catch[catch > 0], 95, method="lower") if catch.any() else 0
    extremes = [
        ("catch", catch, catch > EXTREME_RATIO * usual),
        ("effort", effort, np.abs(np.log(effort / np.median(effort))) > np.log(EXTREME_RATIO)),
        ("year", year, _stray_years(year)),
    ]
    for factor in analysis.factors.values():
        if factor.source and (factor.breaks or factor.continuous):
            values = scope.numbers(factor.source)
            extremes.append((f"'{factor.source.text}'", values, _beyond(values, values, 0)))
    for name, values, where in extremes:
        if where.any():
            shown, rest = some([f"{value:g}" for value in values[where]]), values[~where]
            cause = f"extreme {name} ({shown}); the others are from {rest.min():g} to {rest.max():g}."
            table.note(where, cause, "The sets stay in. If wrong, add a 'keep' rule.", quoting=True)


def _stray_years(year: Floats) -> Mask:
    """Years of a set or two, far from every well-sampled year, as after a slip of the pen."""
    years, counts = np.unique(year, return_counts=True)
    if not (sampled := years[counts > STRAY_SETS]).size:
        return np.zeros(len(year), bool)
    return np.asarray((year < sampled[0] - STRAY_YEARS) | (year > sampled[-1] + STRAY_YEARS))


def note_removal(table: Table, removal: Removal, gone: Mask) -> None:
    """Every removal is counted. These are the ones that often come from a mistake."""
    sets = counted(int(gone.sum()), "set")
    if (removal.kind, removal.subject) == ("missing", "catch"):
        remedy = "If a blank means that none was caught, write coalesce(COLUMN, 0)."
        table.note(gone, f"the catch is missing in {sets}, removed and not counted as zeros.", remedy)
    elif (removal.kind, removal.subject) in (("missing", "year"), ("missing", "effort")):
        table.note(gone, f"the {removal.subject} is missing in {sets}, which had to be removed.")
    elif removal.kind != "unmeasured" and removal.subject != UNLISTED and gone.mean() > LARGE_SHARE:
        remedy = "Check the factor's levels, or remove the factor to keep these sets."
        table.note(gone, f"{sets} ({gone.mean():.0%}) were removed: {removal.reason}.", remedy)


def note_lost_catches(
    table: Table, removal: Removal, numbers: dict[str, Floats], gone: Mask, kept: Mask
) -> None:
    """Years that keep some sets, but lose all that had a catch."""
    year, caught = numbers["year"], numbers["catch"] > 0
    emptied = np.intersect1d(np.setdiff1d(year[gone & caught], year[kept & caught]), year[kept])
    cause = f"every set with a catch in {some([int(y) for y in emptied], 30)} was removed: {removal.reason}."
    remedy = "Those years now seem to have had no catch. Fill in the values, or do without that column."
    table.note(gone & caught & np.isin(year, emptied), cause, remedy, quoting=True)


def note_pooled_surveys(table: Table, year: Floats) -> None:
    """A column of surveys that the analysis does not use. A 'survey' of one year is a cruise."""
    columns = table.columns
    for name, cells in zip(columns.grid.names, columns.grid.columns, strict=True):
        if (
            re.search(SURVEY, words(name))
            and len(cells.written) <= MOST_SURVEYS
            and not columns.is_used(cells)
        ):
            named = (cells.texts != "").to_numpy()[cells.codes[table.rows]]
            codes = cells.codes[table.rows][named].astype(np.intp)
            surveys = len(np.unique(codes))
            if 1 < surveys <= combine([codes, year[named].astype(np.intp)]).max(initial=0):
                remedy = "Choose one with a 'keep' rule, or make the column a factor."
                columns.note(name, f"the sets are from {surveys} surveys, which were pooled.", remedy)


def note_repeats(table: Table) -> None:
    """For a table without a key, in which each row stands for itself."""
    if not could_be_chance(table.columns.grid, table.rows):
        table.note_repeats("Each was used.")


def amount_words(name: str) -> str:
    """A name's words, also where they run together as in EXPCATCHWT."""
    return " ".join(re.sub(r"(catch|number|weight|(?:num|wt|wgt)\b)", r" \1 ", words(name)).split())


def weights_of(count: str, names: list[str]) -> list[str]:
    """The columns that are named like the weight of what this one counts."""

    def stem(name: str) -> list[str]:
        return re.sub(rf"{COUNT}|{WEIGHT}|{_OF_ANY_SPECIES}", "", amount_words(name)).split()

    weights = [name for name in names if re.search(WEIGHT, amount_words(name))]
    return [] if re.search(WEIGHT, amount_words(count)) else [w for w in weights if stem(w) == stem(count)]


def note_false_zeros(scope: Scope, expression: Expression, counts: Floats) -> None:
    """A count of zero beside a positive weight means that the catch was weighed and not counted."""
    columns, tree = scope.table.columns, scope.tree(expression)
    if len(sources := tree.value_columns()) != 1:
        return
    for name in weights_of(sources[0], columns.grid.names):
        if columns.grid.names.count(name) == 1:
            count, weight = columns.column(sources[0]), columns.column(name)
            disagree = ~(count.values[count.cells.codes] > 0) & (weight.values[weight.cells.codes] > 0)
            cause = f"'{count.name}' and '{name}' disagree: there is a weight but no count. These were zeros."
            remedy = f"If the catch was weighed and not counted, use '{name}' instead."
            scope.table.note(disagree[scope.table.rows] & (counts == 0), cause, remedy)
