"""Where work is kept between renders, and the version of the code that did it. Quick to import."""

import hashlib
import os
import sys
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

from platformdirs import user_cache_path

from cpue_lib.errors import CpueError
from cpue_lib.files import write_files

_LIBRARIES = (
    "numpy",
    "scipy",
    "pandas",
    "pydantic",
    "matplotlib",
    "pyarrow",
    "pyreadstat",
    "python-calamine",
    "rdata",
)
_MOST_KEPT = 20  # files of each kind


@cache
def code_version() -> str:
    """A hash of this package's source and of the versions that it computes with."""
    digest = hashlib.sha256(repr([sys.version, *map(version, _LIBRARIES)]).encode())
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()


def kept_file(key: str, kind: str) -> Path:
    folder = Path(os.environ.get("CPUE_CACHE") or user_cache_path("cpue-lib", appauthor=False))
    return folder / f"{key[:32]}.{kind}"


def keep(path: Path, content: bytes) -> None:
    """Also removes the oldest files of its kind."""
    with suppress(CpueError, OSError):  # a cache that cannot be written only costs time
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        write_files({path: content})
        newest_first = sorted(path.parent.glob(f"*{path.suffix}"), key=lambda file: -file.stat().st_mtime)
        for old in newest_first[_MOST_KEPT:]:
            old.unlink()
