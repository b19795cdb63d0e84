"""A figure as data, and its files."""

import hashlib
import io
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cpue_lib.files import write_files
from cpue_lib.paper.figures import sharing, typeface
from cpue_lib.paper.figures.sheet import STYLE, Sheet
from cpue_lib.paper.markdown import FIGURES, Markdown, attribute

_DPI = {"svg": 170, "png": 200}  # in an SVG, of the point clouds alone


@dataclass(frozen=True)
class Figure:
    draw: Callable[[Sheet], object]
    variant: str = ""  # tells apart the figures of one kind and one index
    facts: dict[str, Any] = field(default_factory=dict)  # further values for its caption and alternative text
    shows: str = ""  # a digest of its data, where several indices may share the figure
    entry: str = ""  # the name of its words in figures.yml, where that is not the name of its kind
    label: str = ""
    caption: Markdown = field(default_factory=Markdown)
    alt: str = ""

    @property
    def identity(self) -> str:
        return repr([self.shows or id(self.draw), self.caption, self.alt])


def digest(*parts: object) -> str:
    found = hashlib.sha256()
    for part in parts:
        found.update(part.tobytes() if isinstance(part, np.ndarray) else repr(part).encode())
    return found.hexdigest()


def as_markdown(figure: Figure, key: str, for_word: bool) -> Markdown:
    """Draws the figure unless its file is there under this key, which covers analysis, data and code."""
    font = typeface.main_font()
    stem = f"{figure.label}.{digest(key, figure.shows, font)[:12]}"
    wanted = [FIGURES / f"{stem}.{kind}" for kind in ("svg", "png")[: 1 + for_word]]
    missing = [path for path in wanted if not path.is_file()]
    if missing and sharing.claim(stem):
        files = drawn(figure, [path.suffix[1:] for path in missing], font)
        write_files(dict(zip(missing, files, strict=True)))
        for stale in FIGURES.glob(f"{figure.label}.{'?' * 12}.???"):
            if stale.stem != stem:
                stale.unlink(missing_ok=True)
    options = f"#{figure.label} .cpue-figure fig-alt={attribute(figure.alt)}"
    return Markdown(f"![{figure.caption}]({wanted[0].as_posix()}){{{options}}}")


def drawn(figure: Figure, kinds: list[str], font: str = "") -> list[bytes]:
    import matplotlib.style

    files = []
    style = STYLE | {"font.family": typeface.installed(font)}
    with matplotlib.style.context(["default", style]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.draw(sheet := Sheet())
        for kind in kinds:
            out = io.BytesIO()
            unsigned = {"Date": None, "Creator": None} if kind == "svg" else {"Software": None}
            sheet.finished().savefig(out, format=kind, dpi=_DPI[kind], metadata=unsigned)
            files.append(typeface.inheriting(out.getvalue(), font) if kind == "svg" else out.getvalue())
    return files
