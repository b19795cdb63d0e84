"""One survey's sets: apply the rules, take the values, and remove what is incomplete."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from cpue_lib.arrays import Floats, Ints, Mask
from cpue_lib.errors import CpueError, Problems, counted, refuse
from cpue_lib.spec.analysis import Analysis
from cpue_lib.spec.data import Data, Rule
from cpue_lib.spec.expression import Expression
from cpue_lib.spec.fields import SetColumn
from cpue_lib.survey import binning, screening
from cpue_lib.survey.animals import Joined, join, with_coverage
from cpue_lib.survey.labels import Labels
from cpue_lib.survey.opening import open_survey, own_rules, set_columns
from cpue_lib.survey.reading.source import Files
from cpue_lib.survey.reading.table import Table
from cpue_lib.survey.result import Account, Lengths, Removal
from cpue_lib.survey.stages import stage_catch, with_lengths
from cpue_lib.survey.summing import amounts, note_repeated_amounts
from cpue_lib.survey.vessels import Fleet, read_fleet

T = TypeVar("T")
EARLIEST_YEAR, LATEST_YEAR = 1800, 2200


@dataclass(frozen=True)
class Part:
    """The kept sets of one survey, before surveys are combined."""

    numbers: dict[str, Floats]  # year, catch and effort
    factors: dict[str, Labels | Floats]
    further: dict[str, Labels | Floats]  # what sections ask for with `set_columns`
    fleet: Fleet | None
    vessel: Ints | None  # positions in the fleet's names
    cluster: Labels | None
    position: Floats
    impossible_positions: int
    row: Ints
    lengths: Lengths | None
    pairs: dict[str, Floats]
    account: Account


def read_part(analysis: Analysis, name: str, data: Data, files: Files, place: str) -> Part:
    return _Reader(analysis, name, data, files, place).read()


class _Reader:
    def __init__(self, analysis: Analysis, name: str, data: Data, files: Files, place: str) -> None:
        self.analysis, self.name, self.data = analysis, name, data
        self.problems = Problems()
        self.opened = open_survey(analysis, data, files, place, self.problems)
        self.scope = self.opened.scope
        self.removals: list[Removal] = []
        self.lost_years: dict[str, tuple[int, ...]] = {}
        self.fleet: Fleet | None = None
        if data.vessel:
            with self.problems.gather():
                self.fleet = read_fleet(self.scope, data.vessel, data)

    @property
    def table(self) -> Table:
        return self.scope.table

    def attempt(self, read: Callable[[], T], fallback: T) -> T:
        """The value, or a stand-in while the problem is noted, so that one run finds every problem."""
        with self.problems.gather():
            return read()
        return fallback

    def numbers(self, expression: Expression | None) -> Floats:
        blank = np.full(len(self.table), np.nan)
        return self.attempt(lambda: self.scope.numbers(expression), blank) if expression else blank

    def effort(self) -> Floats:
        return self.scope.effort(self.data.effort) if self.data.effort else np.ones(len(self.table))

    def read(self) -> Part:
        self.apply_rules()
        data, analysis = self.data, self.analysis
        joined = self.attempt(self.join, None)
        all_stages = self.attempt(lambda: self.catch(joined), self.numbers(None))
        numbers = {
            "year": self.numbers(data.year),
            "catch": all_stages,
            "effort": self.attempt(self.effort, self.numbers(None)),
        }
        factors = {}
        for name, factor in analysis.factors.items():
            with self.problems.gather():
                factors[name] = binning.build(name, factor, self.scope)
        position = np.column_stack([self.numbers(data.longitude), self.numbers(data.latitude)])
        further, asked = {}, set_columns(analysis)
        for name, column in asked.items():
            with self.problems.gather():
                further[name] = self.further(column, joined)
        self.check_values(numbers)
        self.problems.stop_if_any()
        unmeasured = np.zeros(len(self.table), bool)
        if analysis.stage and joined:
            stage = analysis.stages[analysis.stage]
            numbers["catch"], unmeasured = stage_catch(
                joined, all_stages, numbers["year"], stage, analysis.unmeasured, self.table
            )
        needed = [(name, further[name]) for name, column in asked.items() if column.if_missing == "remove"]
        if joined and data.animals and data.animals.unlisted_sets == "remove":
            needed.insert(0, (screening.UNLISTED, np.where(joined.covered, 0, np.nan)))
        if analysis.model.spatial and analysis.model.spatial.x is None:
            needed.append(("position", position.sum(axis=1)))
        kept = self.complete(numbers, [*factors.items(), *needed], unmeasured)
        for name, column in asked.items():
            if column.if_missing == "refuse" and (blank := kept & binning.is_blank(further[name])).any():
                raise self.table.refuse(blank, f"the {name} is missing", "Fill it in, or remove the sets.")
        pairs = {name: values[kept] for name, values in self.pairs(joined).items()}
        self.scope = self.scope.on(self.table.take(kept))
        numbers = {name: values[kept] for name, values in numbers.items()}
        position, impossible = position[kept], screening.impossible_positions(position[kept])
        position[impossible] = np.nan
        lengths = joined.lengths().of_sets(kept) if joined and data.animals and data.animals.length else None
        cluster = self.cluster()
        vessel = self.vessel()
        screening.note_doubts(self.scope, analysis, numbers, impossible)
        if not data.key and not data.animals:
            screening.note_repeats(self.table)
        account = self.account()
        if joined:
            account = with_lengths(account, analysis, joined, all_stages, kept, unmeasured)
            if data.animals and (data.catch is None or analysis.stage):
                account = with_coverage(account, data, joined, self.table, numbers["year"], kept)
        return Part(
            numbers=numbers,
            factors=_take(factors, kept),
            further=_take(further, kept),
            fleet=self.fleet,
            vessel=vessel,
            cluster=cluster,
            position=position,
            impossible_positions=int(impossible.sum()),
            row=self.table.row_numbers,
            lengths=lengths,
            pairs=pairs,
            account=account,
        )

    def remove(self, removal: Removal, gone: Mask) -> None:
        vessels = self.fleet.of(self.table, gone) if self.fleet else frozenset()
        self.removals.append(replace(removal, count=int(gone.sum()), vessels=vessels))

    def further(self, column: SetColumn, joined: Joined | None) -> Labels | Floats:
        expression = column.expression
        if column.is_label:
            return self.scope.labels(expression)
        if column.kind == "animals":
            if self.data.animals is None:
                raise refuse(expression.place, "there is no animal table", "Add 'data.animals'.")
            return joined.count_of(expression, self.data.animals.count) if joined else self.numbers(None)
        return self.summed(expression) if column.kind == "catch" else self.scope.numbers(expression)

    def apply_rules(self) -> None:
        own = own_rules(self.data)
        for number, rule in enumerate(own + self.analysis.keep):
            with self.problems.gather():
                truth = self.scope.condition(rule.where)
                undecided = int(np.isnan(truth).sum())
                survey = self.name if number < len(own) else ""
                self.remove(Removal("rule", rule.because, 0, rule.where.text, undecided, survey), truth != 1)
                cause = f"{counted(undecided, 'set')} lacked a value that '{rule.where.text[:80]}' needs."
                remedy = "The rule removed them. To keep them, add 'or missing(COLUMN)' to it."
                self.table.note(np.isnan(truth), cause, remedy, quoting=True)
                self.note_lost_years(rule, truth)
                self.scope = self.scope.on(self.table.take(truth == 1))

    def note_lost_years(self, rule: Rule, truth: Floats) -> None:
        if np.isnan(truth).any() and self.data.year:
            with suppress(CpueError):  # a bad year is reported later, if its set is kept
                year = self.scope.numbers(self.data.year)
                self.lose(rule.where.text, year[np.isnan(truth)], year[truth == 1])

    def lose(self, subject: str, removed: Floats, remaining: Floats) -> None:
        if (lost := np.setdiff1d(removed[np.isfinite(removed)], remaining)).size:
            self.lost_years[subject] = (*self.lost_years.get(subject, ()), *map(int, lost))

    def join(self) -> Joined | None:
        options, animals = self.data.animals, self.opened.animals
        return join(options, animals, self.table) if options and animals else None

    def catch(self, joined: Joined | None) -> Floats:
        if self.data.catch is None:
            return joined.total() if joined else self.numbers(None)
        return self.summed(self.data.catch)

    def summed(self, expression: Expression) -> Floats:
        """A catch, added up over the rows of each set."""
        every = self.table.unmerged()
        scope, first = self.scope.on(every), self.table.first_of_set
        values = amounts(scope, expression, every.rows if first is None else first[every.rows])
        if expression == self.data.catch:
            screening.note_false_zeros(scope, expression, values)
        if first is None:
            return values
        note_repeated_amounts(scope, expression, values)
        return np.bincount(first[every.rows], values, len(first))[self.table.rows].astype(float)

    def check_values(self, numbers: dict[str, Floats]) -> None:
        year, catch, effort = numbers.values()
        counts = self.analysis.model.traits.whole_numbers
        rule = "Correct it, or remove the sets with a 'keep' rule."
        if self.data.effort and (effort <= 0).any():
            rule += " " + self.table.code_remedy(self.scope.tree(self.data.effort).columns(), effort <= 0)
        for bad, cause, remedy in (
            (effort <= 0, "the effort is zero or negative", rule.strip()),
            (
                (year % 1 > 0) | (year < EARLIEST_YEAR) | (year > LATEST_YEAR),
                "the year is not a four-digit year",
                "Correct it, or compute it, as in 'year: 1900 + yy' or 'year: year(Date)'.",
            ),
            ((catch % 1 > 0) & counts, "the catch is not a whole number", "Use a delta family or tweedie."),
        ):
            if bad.any():
                self.problems.found += self.table.refuse(bad, cause, remedy).problems

    def complete(
        self, numbers: dict[str, Floats], factors: list[tuple[str, Labels | Floats]], unmeasured: Mask
    ) -> Mask:
        """Which sets have every value. Each other set is counted under the first thing that it lacks."""
        reasons = [(Removal("missing", name, 0), np.isnan(values)) for name, values in numbers.items()]
        reasons.append((Removal("unmeasured", "length", 0), unmeasured))
        for name, values in factors:
            reasons.append((Removal("missing", name, 0), binning.is_blank(values)))
            if isinstance(values, Labels):
                reasons.append((Removal("no level", name, 0), values.codes == binning.NO_LEVEL))
        kept, year = np.ones(len(self.table), bool), numbers["year"]
        for removal, lacking in reasons:
            if (gone := kept & lacking).any():
                kept = kept & ~lacking
                self.remove(removal, gone)
                self.lose(removal.subject, year[gone], year[kept])
                screening.note_removal(self.table, removal, gone)
                screening.note_lost_catches(self.table, removal, numbers, gone, kept)
        return kept

    def pairs(self, joined: Joined | None) -> dict[str, Floats]:
        pairs = {}
        for name, test in self.analysis.paired_tests.items():
            catch = joined.where if joined and test.source == "animals" else self.summed
            pairs[name] = np.column_stack([catch(expression) for expression in test.types.values()])
            if test.where:
                pairs[name][self.scope.condition(test.where) != 1] = np.nan
        return pairs

    def vessel(self) -> Ints | None:
        if self.fleet is None or self.data.vessel is None:
            return None
        self.scope.labels(self.data.vessel)  # refuses a set whose rows name two vessels
        return self.fleet.labels.codes[self.table.rows]

    def cluster(self) -> Labels | None:
        bootstrap = self.analysis.model.bootstrap
        if not (bootstrap and bootstrap.cluster):
            return None
        cluster = self.scope.labels(bootstrap.cluster)
        if (blank := cluster.codes < 0).any():
            remedy = "Fill it in, or remove the sets."
            raise self.table.refuse(blank, "the bootstrap cluster is missing", remedy)
        return cluster

    def account(self) -> Account:
        files = [table.columns for table in (self.table, self.opened.animals) if table is not None]
        return Account(
            file_rows=len(self.table.columns.grid.rows),
            sets_read={self.name: len(self.opened.scope.table)},
            removals=tuple(self.removals),
            lost_years=self.lost_years,
            warnings=tuple(note for columns in files for note in columns.notes),
            dropped_repeats={c.file: len(c.grid.dropped) for c in files if c.grid.dropped},
            corrections=frozenset(name for columns in files for name in columns.corrections),
            missing_codes={name: codes for columns in files for name, codes in columns.codes_met.items()},
        )


def _take(columns: dict[str, Labels | Floats], kept: Mask) -> dict[str, Labels | Floats]:
    return {name: v.take(kept) if isinstance(v, Labels) else v[kept] for name, v in columns.items()}
