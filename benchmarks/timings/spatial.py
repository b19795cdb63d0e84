"""Spatio-temporal indices."""

import sys
from collections.abc import Iterator

from benchmarks.bench import CPUE, Bench, Cost, Row

# sdmTMB 0.7.4 is not run. These are its seconds and megabytes on the same machine, and our limit on memory.
SDMTMB = {"cod-spatial": (37, 1100, 500), "cod-spatial-delta": (97, 3000, 700)}
SETS, YEARS = 20_000, 30


def rows(bench: Bench) -> Iterator[Row]:
    yield from _against_sdmtmb(bench)
    yield from _large(bench)


def _against_sdmtmb(bench: Bench) -> Iterator[Row]:
    for case, (seconds, megabytes, most) in SDMTMB.items():
        ours = bench.case(case)
        ratio = seconds / ours.seconds
        yield (
            f"`cpue fit`, {case}",
            f"{ours} ({ratio:.1f} times as fast)",
            f"{seconds} s, {megabytes:,} MB (recorded)",
            f"5 times as fast, under {most} MB",
            ratio >= 5 and ours.megabytes < most,
        )


def _simulated(bench: Bench, sets: int, years: int, family: str, yearly: str) -> Cost:
    """One run: these are long enough to vary little."""
    folder = bench.work / f"spatial-{sets}-{years}-{family}-{yearly}"
    bench.once(
        sys.executable, "-m", "benchmarks.spatial_survey", folder, str(sets), str(years), family, yearly
    )
    return bench.once(*CPUE, "fit", folder, "--out", folder)


def _large(bench: Bench) -> Iterator[Row]:
    costs = {}
    for family, yearly in (("tweedie", "independent"), ("tweedie", "ar1"), ("delta-gamma", "ar1")):
        cost = costs[family, yearly] = _simulated(bench, SETS, YEARS, family, yearly)
        work = f"{SETS:,} sets, {YEARS} years, 500 vertices, 20,000 cells: {family}, {yearly}"
        yield work, str(cost), "", "under 2 minutes and 2 GB", cost.seconds < 120 and cost.megabytes < 2000
    for sets, years, what in ((2 * SETS, 2 * YEARS, "years and sets"), (2 * SETS, YEARS, "sets")):
        growth = _simulated(bench, sets, years, "tweedie", "independent").seconds
        growth /= costs["tweedie", "independent"].seconds
        yield (
            f"The first, with twice the {what}",
            f"{growth:.1f} times the time",
            "",
            "about 2 at most",
            growth < 2.3,
        )
