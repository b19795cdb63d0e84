"""Rendering the largest example, cold and after a change of prose."""

from collections.abc import Iterator

from benchmarks.bench import CPUE, LARGEST_EXAMPLE, Bench, Row, add_prose


def rows(bench: Bench) -> Iterator[Row]:
    costs = []
    for _ in range(bench.runs):
        paper = bench.example()
        command = [*CPUE, "render", str(paper), "--engine", "builtin"]
        cold = bench.once(*command, cache=paper.parent / "cache")
        add_prose(paper, "One more sentence.")
        costs.append((cold, bench.once(*command, cache=paper.parent / "cache")))
    cold, edited = (sorted(column)[bench.runs // 2] for column in zip(*costs, strict=True))
    yield f"`cpue render`, {LARGEST_EXAMPLE}, PDF and HTML", str(cold), "", "under 12 s", cold.seconds < 12
    yield "The same, after an edit to the prose", str(edited), "", "under 4 s", edited.seconds < 4
