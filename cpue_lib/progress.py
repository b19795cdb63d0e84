"""Progress of long work, on standard error. Work that ends within two seconds shows none."""

import os
import re
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TypeVar

T = TypeVar("T")
SECONDS_BETWEEN_LINES = 2.0
_LINE = re.compile(r"\.\.\. \S.* \(\d+ s\)(?=\s*$)")

_under_way: list[Callable[[], str]] = []  # the description of each piece of work, outermost first


@contextmanager
def working(what: str) -> Iterator[None]:
    """Names the work inside the block. Nested names are joined, as in "Index 'all': Fitting the model"."""
    with _described(lambda: what):
        yield


def track(items: Sequence[T], what: str) -> Iterator[T]:
    """Yield the items, counting them."""
    done = 0
    with _described(lambda: f"{what}, {done:,} of {len(items):,}"):
        for item in items:
            yield item
            done += 1


@contextmanager
def _described(description: Callable[[], str]) -> Iterator[None]:
    finished = threading.Event()
    _under_way.append(description)
    if len(_under_way) == 1:
        threading.Thread(target=_report, args=(finished,), daemon=True).start()
    try:
        yield
    finally:
        finished.set()
        _under_way.remove(description)


def _report(finished: threading.Event) -> None:
    """The lines come further apart as the work goes on, up to half a minute."""
    start, pause = time.monotonic(), SECONDS_BETWEEN_LINES
    while not finished.wait(pause):
        seconds = time.monotonic() - start
        if names := ": ".join(description() for description in list(_under_way)):  # it may just have ended
            _say(f"... {names} ({seconds:.0f} s)")
        pause = min(max(SECONDS_BETWEEN_LINES, seconds / 4), 30)


def relay(output: str) -> bool:
    """Repeat the progress in a line of another program's output, and tell whether there was any."""
    if found := _LINE.search(output):
        _say(found[0])
    return found is not None


def _say(line: str) -> None:
    with suppress(OSError, ValueError):  # nobody is listening any more
        if "QUARTO_PROJECT_DIR" in os.environ:
            os.write(_past_the_cell(), f"{line}\n".encode())
        else:
            print(line, file=sys.stderr, flush=True)


def _past_the_cell() -> int:
    """The engine's standard error. Jupyter moves it, and would print number 2 in the paper."""
    try:
        return sys.stderr.fileno()
    except OSError:
        return 2
