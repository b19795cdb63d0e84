"""What the survey layer hands on: the sets that are modelled, and an account of the rest."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from cpue_lib.arrays import Floats, Ints, Mask
from cpue_lib.errors import Problem


@dataclass(frozen=True)
class Quoting(Problem):
    """A warning that quotes cells of the data, which may be confidential."""

    @property
    def discreet(self) -> Problem:
        return Problem(self.place, "there is a doubt about some cells.", "'cpue check' shows it.")


@dataclass(frozen=True)
class Variable:
    """A factor, with each set's level as a position in `levels`, or a covariate, with its distinct values."""

    codes: Ints
    levels: tuple[str, ...] = ()
    values: Floats | None = None
    df: int = 1  # of a covariate; above 1 it is a spline
    knots: int = 0  # of a penalized smooth. `df` is then that of the spline that stands for it in selection

    @property
    def is_factor(self) -> bool:
        return self.values is None

    @property
    def size(self) -> int:
        return len(self.levels if self.values is None else self.values)


@dataclass(frozen=True)
class Removal:
    """Sets removed for one reason."""

    kind: Literal["rule", "missing", "no level", "unmeasured", "selection"]
    subject: str  # the rule's reason, or the name of what is missing
    count: int
    rule: str = ""
    undecided: int = 0  # of a rule's count, the sets that lacked a value the rule needs
    survey: str = ""  # where the rule is one survey's own
    vessels: frozenset[int] = frozenset()  # those of the removed sets, as positions in Survey.vessel_names

    @property
    def reason(self) -> str:
        """For messages; the paper words its own."""
        if self.kind == "rule":
            undecided = f"; {self.undecided:,} lacked a value for it" if self.undecided else ""
            return f"{self.subject} ({self.survey and self.survey + ', '}rule: {self.rule}{undecided})"
        return {
            "missing": f"no value for {self.subject}",
            "no level": f"in no level of {self.subject}",
            "unmeasured": "unmeasured animals",
            "selection": self.subject,
        }[self.kind]


@dataclass(frozen=True)
class Lengths:
    """The measured animals of the kept sets."""

    set: Ints
    length: Floats
    count: Floats

    def of_sets(self, kept: Mask) -> "Lengths":
        stays = kept[self.set]
        return Lengths((np.cumsum(kept) - 1)[self.set[stays]], self.length[stays], self.count[stays])


@dataclass(frozen=True)
class DoubtfulLevel:
    """A rare level that is spelt almost like a common one."""

    factor: str
    level: str
    likely: str
    sets: int


@dataclass(frozen=True)
class Account:
    """What happened between the files and the modelled sets."""

    file_rows: int
    sets_read: dict[str, int]  # by survey
    removals: tuple[Removal, ...]
    unmatched_rows: int = 0  # rows of the species in the animal table that match no set
    undecided_rows: int = 0  # rows of the animal table for which 'where' lacked a value
    unmeasured: float = 0  # animals without a length, in the sets that the rules kept
    uncovered_years: tuple[int, ...] = ()  # years that the animal table has no row for
    lost_years: dict[str, tuple[int, ...]] = field(default_factory=dict)  # by the value that is missing
    merged_levels: dict[str, tuple[tuple[str, str], ...]] = field(default_factory=dict)
    warnings: tuple[Problem, ...] = ()
    doubtful_levels: tuple[DoubtfulLevel, ...] = ()
    borrowed_shares: int = 0  # sets with catch but no length, apportioned as their year or all years were
    sets_without_rows: int = 0  # kept sets for which the catch table has no row at all: counted as zeros
    dropped_repeats: dict[str, int] = field(default_factory=dict)  # rows equal to an earlier one, by file
    corrections: frozenset[str] = frozenset()  # see survey.corrections
    missing_codes: dict[str, tuple[str, ...]] = field(default_factory=dict)  # declared and met, by column


@dataclass(frozen=True)
class Survey:
    """The sets of one index. Every array has one entry per set."""

    variables: dict[str, Variable]  # year first, then the candidates
    catch: Floats
    effort: Floats
    weight: Floats
    source: Ints  # the set's survey, as a position in account.sets_read
    row: Ints  # its row number in that survey's file
    account: Account
    position: Floats | None = None  # longitude and latitude; NaN where missing or impossible
    impossible_positions: int = 0
    vessel: Ints | None = None  # a position in vessel_names, or -1
    cluster: Ints | None = None
    lengths: Lengths | None = None
    pairs: dict[str, Floats] = field(default_factory=dict)  # each test's two catches; NaN if not paired
    numbers: dict[str, Floats] = field(default_factory=dict)  # what sections ask for with `set_columns`
    labels: dict[str, Variable] = field(default_factory=dict)  # the same
    vessel_names: tuple[str, ...] = ()  # all in the files, those of removed sets too
    vessel_spellings: tuple[str, ...] = ()  # every way in which the files write them
    vessel_columns: tuple[str, ...] = ()  # the columns that hold them, and those computed from these
    areas: tuple[float, ...] = ()  # of the surveys, where they give the weights

    def __len__(self) -> int:
        return len(self.catch)

    @property
    def year(self) -> Ints:
        return self.variables["year"].codes

    @property
    def years(self) -> Ints:
        return np.array(self.variables["year"].levels, np.intp)

    @property
    def cpue(self) -> Floats:
        return self.catch / self.effort


def area_weights(areas: tuple[float, ...], source: Ints) -> Floats:
    """Each survey's area, shared among its sets and scaled to a mean of 1. Without areas, all are 1."""
    if not areas:
        return np.ones(len(source))
    weight = np.array(areas)[source] / np.bincount(source)[source]
    return np.asarray(weight / weight.mean())
