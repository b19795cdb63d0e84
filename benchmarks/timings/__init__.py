"""The parts of the speed table: each module has `rows(bench: Bench) -> Iterator[Row]`."""
