"""An analysis's public view, kept because Quarto runs a paper again for every format and every edit."""

import hashlib
import pickle
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from cpue_lib.errors import refuse
from cpue_lib.files import checksum, read_text
from cpue_lib.index.standardize import fit_spec
from cpue_lib.results.keeping import code_version, keep, kept_file
from cpue_lib.results.view.build import public_views
from cpue_lib.results.view.index import IndexView
from cpue_lib.results.withholding.names import VesselNames
from cpue_lib.results.withholding.refusals import require_publishable
from cpue_lib.spec.load import Spec, load


@dataclass(frozen=True)
class Study:
    key: str  # changes with the analysis, the data and the code
    spec: Spec
    checksums: dict[str, str]  # of each data file, by its path without any vessel's name
    indices: dict[str, IndexView]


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
    kept = kept_file(key, "study")
    with suppress(Exception):  # whatever is wrong with a kept file, the answer is to compute it again
        return Study(key, spec, *pickle.loads(kept.read_bytes()))
    results = fit_spec(spec)
    require_publishable(spec, results)
    indices, names = public_views(spec, results), VesselNames.of(results.values())
    shown = {names.text(file): digest for file, digest in checksums.items()}
    if (text, checksums) != (read_text(path), _checksums(spec)):
        raise refuse(path, "it or its data changed while the models were being fitted", "Render again.")
    keep(kept, pickle.dumps((shown, indices)))
    return Study(key, spec, shown, indices)
