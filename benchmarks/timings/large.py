"""Two million sets, and the growth on the way there."""

import math
from collections.abc import Iterator

from benchmarks.bench import Bench, Row

MANY_SETS = 2_000_000


def rows(bench: Bench) -> Iterator[Row]:
    tows = (bench.shared / "data" / "seamap-trawl" / "tows.csv").read_bytes().rstrip().count(b"\n")
    copies = math.ceil(MANY_SETS / tows / 4)
    quarter, whole = (bench.fit(bench.analysis("sharpnose-mixed", n)) for n in (copies, 4 * copies))
    growth = whole.seconds / quarter.seconds, whole.megabytes / quarter.megabytes
    met = whole.seconds < 20 and whole.megabytes < 2000
    yield (
        f"`cpue fit`, sharpnose-mixed, {4 * copies * tows:,} sets",
        str(whole),
        "",
        "under 20 s and 2 GB",
        met,
    )
    shown = "{:.1f} times the time, {:.1f} times the memory".format(*growth)
    yield f"Growth from {copies * tows:,} sets to those", shown, "", "4 times at most", max(growth) <= 4
