"""How the public view marks what it leaves out."""

from dataclasses import dataclass, replace
from typing import Any, TypeVar

T = TypeVar("T")


class WithheldNumber(float):
    """A NaN that stands for a withheld value. All are equal, so that no sentence can depend on one."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, WithheldNumber)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return 0


WITHHELD_NUMBER: Any = WithheldNumber("nan")  # it may stand for a count too


def blanked(record: T, *names: str) -> T:
    """A copy of a dataclass with these numbers withheld."""
    anything: Any = record
    copy: T = replace(anything, **dict.fromkeys(names, WITHHELD_NUMBER))
    return copy


@dataclass(frozen=True)
class Withheld:
    """What an index withholds, for the sentences that say so."""

    years: tuple[int, ...] = ()  # their sets, catch and diagnostics
    index_years: tuple[int, ...] = ()  # those of them whose index is withheld too
    totals: bool = False  # the numbers of sets, and whatever gives them away
