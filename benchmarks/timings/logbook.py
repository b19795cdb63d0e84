"""A large logbook with random vessels and a random year × area effect."""

import sys
from collections.abc import Iterator

from benchmarks.bench import Bench, Cost, Row

TRIPS = 500_000


def _fit(bench: Bench, trips: int) -> Cost:
    folder = bench.work / f"logbook-{trips}"
    bench.once(sys.executable, "-m", "benchmarks.logbook", folder, str(trips))
    return bench.fit(folder)


def rows(bench: Bench) -> Iterator[Row]:
    quarter, whole = _fit(bench, TRIPS // 4), _fit(bench, TRIPS)
    work = f"{TRIPS:,} trips, 3,000 random vessels, year × area, delta-lognormal"
    yield work, str(whole), "", "under 60 s and 2 GB", whole.seconds < 60 and whole.megabytes < 2000
    growth = whole.seconds / quarter.seconds, whole.megabytes / quarter.megabytes
    shown = "{:.1f} times the time, {:.1f} times the memory".format(*growth)
    yield f"Growth from {TRIPS // 4:,} trips to those", shown, "", "4 times at most", max(growth) <= 4
