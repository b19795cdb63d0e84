"""Building the page again after every change."""

import threading
import time
from collections.abc import Callable
from pathlib import Path

from cpue_lib.errors import CpueError
from cpue_lib.paper import copies
from cpue_lib.publish import quarto
from cpue_lib.publish.builtin import engine as builtin
from cpue_lib.publish.builtin.execute import Python
from cpue_lib.publish.document import open_document, paper_folder
from cpue_lib.publish.preview.server import Server, page
from cpue_lib.publish.preview.watching import Watcher
from cpue_lib.publish.tools import Built, Job


class _Builder:
    def __init__(self, folder: Path, engine: str) -> None:
        self._folder, self._engine = folder, engine
        self.python = Python()
        self._job: Job | None = None

    def build(self) -> Built:
        self._job = job = Job(open_document(self._folder), ("html",))
        built = quarto.build(job) if self._engine == "quarto" else self._build_in(job)
        return Built(built.engine, built.contents, [*copies.notices(job.document.root), *built.notes])

    def _build_in(self, job: Job) -> Built:
        try:
            return builtin.build(job, self.python)
        except CpueError as error:
            if self._engine == "auto" and "needs Quarto" in str(error) and quarto.usable():
                return quarto.build(job)
            raise

    def get_ready(self) -> None:
        """Python loads while the author writes."""
        if self._job and self._engine != "quarto":
            self.python.start_ahead(self._job)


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
            builder.python.stop()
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
