"""Progress of long work, on standard error."""

import sys
import time
from collections.abc import Iterator, Sequence
from typing import TypeVar

T = TypeVar("T")
SECONDS_BETWEEN_LINES = 2.0


def track(items: Sequence[T], what: str) -> Iterator[T]:
    """Yield the items, with a bar on a terminal and an occasional line elsewhere."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import track as bar

        yield from bar(items, what, console=Console(stderr=True), transient=True)
        return
    # In a notebook cell, sys.stderr would become part of the paper.
    stream = sys.__stderr__ if "ipykernel" in sys.modules else sys.stderr
    last = time.monotonic()
    for done, item in enumerate(items):
        if time.monotonic() - last > SECONDS_BETWEEN_LINES:
            print(f"{what}: {done:,} of {len(items):,}", file=stream, flush=True)
            last = time.monotonic()
        yield item
