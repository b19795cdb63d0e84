"""Starting the command."""

from collections.abc import Iterator

from benchmarks.bench import CPUE, Bench, Row


def rows(bench: Bench) -> Iterator[Row]:
    seconds = bench.median(lambda: bench.once(*CPUE, "--help")).seconds
    yield "`cpue --help`", f"{seconds:.2f} s", "", "under 0.3 s", seconds < 0.3
