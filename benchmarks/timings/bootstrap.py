"""The bootstrap."""

from collections.abc import Iterator

from benchmarks.bench import Bench, Row


def rows(bench: Bench) -> Iterator[Row]:
    cost = bench.fit(bench.analysis("sharpnose", 1, bootstrap={"replicates": 1000}))
    yield "1,000 bootstrap replicates, sharpnose", str(cost), "", "under 30 s", cost.seconds < 30
