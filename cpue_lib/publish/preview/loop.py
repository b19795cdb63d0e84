"""Building the page again after every change."""

import threading
import time
from collections.abc import Callable
from pathlib import Path

from cpue_lib.errors import CpueError
from cpue_lib.paper import copies
from cpue_lib.publish import quarto
from cpue_lib.publish.builtin import engine as builtin
from cpue_lib.publish.builtin.execute import start_python
from cpue_lib.publish.document import open_document, paper_folder
from cpue_lib.publish.preview.server import Server, page
from cpue_lib.publish.preview.watching import Watcher
from cpue_lib.publish.tools import Built, Job, Program


class _Builder:
    """Each build has a new Python, so nothing of the last one lingers. It loads while the author writes."""

    def __init__(self, folder: Path, engine: str) -> None:
        self._folder, self._engine = folder, engine
        self._python: Program | None = None
        self._job: Job | None = None

    def build(self) -> Built:
        self._job = job = Job(open_document(self._folder), ("html",))
        built = quarto.build(job) if self._engine == "quarto" else self._build_in(job)
        return Built(built.engine, built.contents, [*copies.notices(job.document.root), *built.notes])

    def _build_in(self, job: Job) -> Built:
        python, self._python = self._python, None
        try:
            return builtin.build(job, python)
        except CpueError as error:
            if self._engine == "auto" and "needs Quarto" in str(error) and quarto.usable():
                return quarto.build(job)
            raise

    def get_ready(self) -> None:
        if self._job and not self._python and self._engine != "quarto":
            self._python = start_python(self._job, ["cpue_lib.paper.paper"])

    def stop(self) -> None:
        if self._python:
            self._python.stop()


def preview(
    folder: Path, engine: str, port: int, on_start: Callable[[str], object], tell: Callable[[str], object]
) -> None:
    """Runs until it is interrupted. `on_start` is given the address."""
    folder = paper_folder(folder)
    builder, watcher = _Builder(folder, engine), Watcher(folder)
    with Server(port) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            on_start(server.url)
            while True:
                watcher.start_build()
                tell(_rebuild(builder, server))
                builder.get_ready()
                watcher.wait_for_change()
        finally:
            builder.stop()
            server.shutdown()


def _rebuild(builder: _Builder, server: Server) -> str:
    """Returns a line for the terminal."""
    server.building, start = True, time.monotonic()
    try:
        built = builder.build()
    except (CpueError, OSError) as error:  # an editor may hold or move a file while it saves
        server.page = page(error=str(error))
        return f"Error: {error}"
    finally:
        server.building = False
    server.page = page(built.contents["html"], list(dict.fromkeys(built.notes)))
    return f"Built in {time.monotonic() - start:.1f} s"
