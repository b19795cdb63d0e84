"""From saving the prose to the new page being served. This is always clock time."""

import re
import subprocess
import time
from collections.abc import Iterator
from http.client import HTTPConnection
from statistics import median

import click

from benchmarks.bench import CPUE, LARGEST_EXAMPLE, Bench, Row, add_prose

WRITING_SECONDS = 3  # between saves


def _page(address: str) -> str:
    connection = HTTPConnection(address)
    connection.request("GET", "/")
    return connection.getresponse().read().decode()


def rows(bench: Bench) -> Iterator[Row]:
    paper, times = bench.example(), []
    command = [*CPUE, "preview", str(paper), "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=bench.environment()) as preview:
        assert preview.stdout is not None
        try:
            address = re.findall(r"http://(\S+)/", preview.stdout.readline())[0]
            builds = (line for line in preview.stdout if line.startswith(("Built", "Error")))
            next(builds)
            for run in range(bench.runs):
                time.sleep(WRITING_SECONDS)
                start, sentence = time.perf_counter(), f"Added sentence {run}."
                add_prose(paper, sentence)
                said = next(builds)
                if sentence not in _page(address):
                    raise click.ClickException(f"the preview lacks the edit. {said}")
                times.append(time.perf_counter() - start)
        finally:
            preview.terminate()
    seconds = median(times)
    yield (
        f"`cpue preview`, {LARGEST_EXAMPLE}, an edit to the prose",
        f"{seconds:.1f} s",
        "",
        "under 2 s",
        seconds < 2,
    )
