"""The record of its inputs that a paper leaves for templates/filters/lib/origin.lua.

Under `cache` or `freeze`, Quarto shows earlier output and runs no Python. So the output itself says what it
was computed from, and the filter compares that with the files. No format prints the record.
"""

import json
import os
from collections.abc import Iterable
from pathlib import Path

from cpue_lib.files import checksum, path_from, project_defaults, read_text
from cpue_lib.paper import copies
from cpue_lib.paper.digests import digest
from cpue_lib.paper.includes import being_rendered, with_included
from cpue_lib.paper.markdown import Markdown, div, escape, fenced
from cpue_lib.results.fingerprint import SALT, fingerprint
from cpue_lib.results.revisions.previous import previous_files
from cpue_lib.spec.load import Spec, load


def announce(analysis: Path, text_folders: Iterable[Path]) -> Markdown:
    """The record, for each generated block to carry. It is also displayed now, for a paper that has none.

    Call it before the analysis is fitted, so that a file that changes in between counts as changed.
    """
    if "QUARTO_PROJECT_DIR" not in os.environ:  # no engine is running
        return Markdown()
    from IPython.core.getipython import get_ipython
    from IPython.display import display

    root = Path(os.environ["QUARTO_PROJECT_DIR"])
    notices = [div(".cpue-warning", escape(notice)) for notice in copies.notices(root)]
    marks = Markdown("\n\n".join([fenced(_record(analysis, text_folders, root), "{=cpue}"), *notices]))
    if get_ipython():
        display(div(".cpue", marks))  # type: ignore[no-untyped-call]
    return marks


def _record(analysis: Path, text_folders: Iterable[Path], root: Path) -> str:
    spec = load(analysis)
    inputs = [analysis, *map(spec.resolve, spec.data_files()), *previous_files(spec).values()]
    inputs += [path for folder in text_folders for path in (folder, *folder.rglob("*"))]
    prose = with_included(being_rendered(), root)
    record = {
        "inputs": {path_from(root, path): digest(path) for path in inputs},
        "prose": {path_from(root, path): digest(path) for path in prose},
        "fingerprint": _fingerprint(analysis, spec),
        "bibliography": str(project_defaults() / "templates" / "references.bib"),
    }
    return json.dumps(record)


def _fingerprint(analysis: Path, spec: Spec) -> str:
    salt = os.environ.get(SALT, "")
    if not salt and any(index.confidential for index in spec.indices.values()):
        return ""
    try:
        checksums = {name: checksum(spec.resolve(name)) for name in spec.data_files()}
    except OSError:  # the readers will explain it
        return ""
    return fingerprint(read_text(analysis), checksums, salt)
