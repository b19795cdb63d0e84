"""Quarto's paths, and the files that a paper includes."""

import os
import re
from pathlib import Path

from cpue_lib.files import read_text

INCLUDE = re.compile(r"""^[ \t]*\{\{<\s*include\s+["']?(.+?)["']?\s*>\}\}[ \t]*$""", re.MULTILINE)


def being_rendered() -> Path:
    """The paper whose chunks are running. Either engine runs them in its folder."""
    return Path(os.environ.get("QUARTO_DOCUMENT_FILE") or "paper.qmd").resolve()


def resolve(declared: str, folder: Path, root: Path) -> Path:
    """A leading slash stands for the project's root."""
    return root / declared.lstrip("/") if declared.startswith("/") else folder / declared


def with_included(paper: Path, root: Path) -> list[Path]:
    """The paper and all that it includes, at any depth. Some may be absent."""
    texts = [paper]
    for path in texts:
        names = INCLUDE.findall(read_text(path)) if path.is_file() else []
        included = (resolve(name, paper.parent, root).resolve() for name in names)
        texts += [other for other in included if other not in texts]
    return texts
