"""Zero-inflated counts, smooths and random effects, in cpue-lib and in R."""

from collections.abc import Iterator

from benchmarks.bench import ROOT, Bench, Row
from benchmarks.timings.r import require_agreement, require_r

PEERS = {"seabass-zero-inflated": "glmmTMB", "porgy-smooth": "mgcv", "dogfish-stations": "glmmTMB"}
TIMES = 3


def rows(bench: Bench) -> Iterator[Row]:
    require_r()
    for case, peer in PEERS.items():
        ours, theirs = bench.case(case), bench.work / f"{case}.csv"
        r = bench.once("Rscript", ROOT / "benchmarks" / "penalized.R", case, bench.shared / "data", theirs)
        require_agreement(bench.work / case / "all" / "index.csv", theirs)
        ratio = r.seconds / ours.seconds
        shown = f"{ours} ({ratio:.1f} times as fast)"
        yield f"`cpue fit`, {case}", shown, f"{peer}: {r}", f"{TIMES} times as fast", ratio >= TIMES
