"""The one error that users see, and helpers for wording it."""

import difflib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass


@dataclass(frozen=True)
class Problem:
    """Where something is wrong, why, and what to do about it."""

    place: str
    cause: str
    remedy: str = ""
    kind: str = ""  # a name in survey.corrections, where an earlier version may have taken this input

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}" + (f"\n  {self.remedy}" if self.remedy else "")


class CpueError(Exception):
    """A mistake in the user's files or request. Holds every problem found."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = tuple(dict.fromkeys(problems))

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))

    def _render_traceback_(self) -> list[str]:
        """Jupyter, and so Quarto, shows this in place of a traceback."""
        return str(self).splitlines()


def refuse(place: object, cause: str, remedy: str) -> CpueError:
    return CpueError(Problem(str(place), cause, remedy))


class Problems:
    """Gathers errors from independent steps, so that all are reported at once."""

    def __init__(self) -> None:
        self.found: list[Problem] = []

    @contextmanager
    def gather(self) -> Iterator[None]:
        try:
            yield
        except CpueError as error:
            self.found.extend(error.problems)

    def stop_if_any(self) -> None:
        if self.found:
            raise CpueError(*self.found)


def some(items: Sequence[object], most: int = 6) -> str:
    """The first few items, and how many more there are."""
    shown = ", ".join(str(item)[:60] for item in items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "s")


def suggest(word: str, known: Iterable[str]) -> str:
    """A near miss for the word if there is one, else the choices."""
    by_case = {name.casefold(): name for name in known}
    if close := difflib.get_close_matches(word.casefold(), by_case, n=1):
        return f"Did you mean '{by_case[close[0]]}'?"
    return f"The choices are: {some(list(by_case.values()), 25)}." if by_case else "There is none to choose."
