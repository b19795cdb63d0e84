"""An analysis's public view, kept because Quarto runs a paper again for every format and every edit."""

import hashlib
import os
import pickle
import sys
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path

from platformdirs import user_cache_path

from cpue_lib.errors import CpueError, refuse
from cpue_lib.files import checksum, read_text, write_files
from cpue_lib.index.standardize import fit_spec
from cpue_lib.results.view.build import public_views
from cpue_lib.results.view.index import IndexView
from cpue_lib.results.withholding.names import VesselNames
from cpue_lib.results.withholding.refusals import require_publishable
from cpue_lib.spec.load import Spec, load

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
_MOST_KEPT = 20


@dataclass(frozen=True)
class Study:
    key: str  # changes with the analysis, the data and the code
    spec: Spec
    checksums: dict[str, str]  # of each data file, by its path without any vessel's name
    indices: dict[str, IndexView]


@cache
def code_version() -> str:
    """A hash of this package's source and of the versions that it computes with."""
    digest = hashlib.sha256(repr([sys.version, *map(version, _LIBRARIES)]).encode())
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()


def _checksums(spec: Spec) -> dict[str, str]:
    """An unreadable file is left for the readers, which explain it."""
    found = {}
    for name in spec.data_files():
        with suppress(OSError):
            found[name] = checksum(spec.resolve(name))
    return found


def study(path: Path) -> Study:
    text, spec = read_text(path), load(path)
    checksums = _checksums(spec)
    key = hashlib.sha256(repr([code_version(), spec.name, text, checksums]).encode()).hexdigest()
    folder = Path(os.environ.get("CPUE_CACHE") or user_cache_path("cpue-lib", appauthor=False))
    kept = folder / f"{key[:32]}.study"
    with suppress(Exception):  # whatever is wrong with a kept file, the answer is to compute it again
        return Study(key, spec, *pickle.loads(kept.read_bytes()))
    results = fit_spec(spec)
    require_publishable(spec, results)
    indices, names = public_views(spec, results), VesselNames.of(results.values())
    shown = {names.text(file): digest for file, digest in checksums.items()}
    if (text, checksums) != (read_text(path), _checksums(spec)):
        raise refuse(path, "it or its data changed while the models were being fitted", "Render again.")
    with suppress(CpueError, OSError):  # a cache that cannot be written only costs time
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        write_files({kept: pickle.dumps((shown, indices))})
        for old in sorted(folder.glob("*.study"), key=lambda file: -file.stat().st_mtime)[_MOST_KEPT:]:
            old.unlink()
    return Study(key, spec, shown, indices)
