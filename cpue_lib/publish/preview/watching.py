"""Noticing that something a paper is made from has changed."""

import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from cpue_lib.errors import CpueError
from cpue_lib.publish.document import PAPER, PROJECT, open_document
from cpue_lib.results.revisions.previous import previous_files
from cpue_lib.spec.load import load

_SECONDS_BETWEEN_LOOKS = 0.05
Stamps = dict[Path, tuple[int, int] | None]  # each file's time and size, or None if it is absent


def _stamps(paths: Iterable[Path]) -> Stamps:
    stamps: Stamps = dict.fromkeys(paths)
    for path in stamps:
        with suppress(OSError):
            status = path.stat()
            stamps[path] = status.st_mtime_ns, status.st_size
    return stamps


class Watcher:
    """It polls, because network drives send no events."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._inputs: Stamps = {}

    def start_build(self) -> None:
        """A save from now on counts as a change. A file that cannot be parsed keeps its earlier inputs."""
        folder = self._folder
        paths = {*self._inputs, folder / PAPER, folder / "analysis.yml", folder / "text"}
        paths |= {parent / PROJECT for parent in (folder, *folder.parents)}
        stamps = _stamps(paths)
        with suppress(CpueError):
            paths |= open_document(folder).inputs()
        with suppress(CpueError):
            spec = load(folder / "analysis.yml")
            paths |= {*map(spec.resolve, spec.data_files()), *previous_files(spec).values()}
        self._inputs = _stamps(paths) | stamps

    def wait_for_change(self) -> None:
        """Chunks may read or write the folder's other files, so those count only from the end of a build."""
        earlier = self._neighbours() | self._inputs
        while (now := self._look()) == earlier:
            time.sleep(_SECONDS_BETWEEN_LOOKS)
        while now != earlier:  # until it has all been written
            time.sleep(_SECONDS_BETWEEN_LOOKS)
            earlier, now = now, self._look()

    def _look(self) -> Stamps:
        return self._neighbours() | _stamps(self._inputs)

    def _neighbours(self) -> Stamps:
        """Without the hidden and temporary files of editors."""
        paths = [path for path in self._folder.glob("*.*") if not path.name.startswith((".", "~", "#"))]
        return _stamps(paths)
