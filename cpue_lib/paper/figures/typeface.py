"""Figures in the typeface of the text.

An SVG keeps its words as text and names no font, so Typst sets them in the paper's own. A browser cannot pass
the page's font into an image, so it alone is given the list. A PNG, for Word, is drawn with installed fonts.
"""

import os
import re
from pathlib import Path

import yaml

from cpue_lib.files import read_text
from cpue_lib.paper.includes import being_rendered

SHIPPED_FONTS = ["STIXGeneral", "DejaVu Sans"]  # both come with Matplotlib; the first is a Times
_IN_WORD = "Times New Roman"  # as in templates/reference.docx
_IN_BROWSER = ("Cambria", "Georgia", "Libertinus Serif", "Liberation Serif")  # as in templates/paper.css
_AS_NARROW = "font-size-adjust: ch-width 0.5"  # as a Times, for which the figure was laid out
# Matplotlib writes `font: 9px 'Name'` before version 3.10, and `font-size: 9px; font-family: 'Name'` since.
_NAMED_FONT = re.compile(r"""(<text [^>]*?)font(?:-size)?: ([\d.]+px)(?:; font-family:)? '[^;"]*""")
_FRONT_MATTER = re.compile(r"\s*---\s*\n(.*?)\n---", re.DOTALL)


def main_font() -> str:
    """The `mainfont` of the paper that is being rendered, or of its project."""
    if "QUARTO_PROJECT_DIR" not in os.environ:
        return ""
    paper = being_rendered()
    project = Path(os.environ["QUARTO_PROJECT_DIR"], "_quarto.yml")
    front = _FRONT_MATTER.match(read_text(paper)) if paper.is_file() else None
    for text in (front[1] if front else "", read_text(project) if project.is_file() else ""):
        keys = yaml.load(text, yaml.BaseLoader) if "mainfont" in text else None
        if isinstance(keys, dict) and isinstance(font := keys.get("mainfont"), str):
            return font
    return ""


def installed(main: str) -> list[str]:
    """The fonts to draw and measure with, best first."""
    from matplotlib.font_manager import fontManager

    known = set(fontManager.get_font_names())
    return [name for name in (main, _IN_WORD) if name in known] + SHIPPED_FONTS


def inheriting(svg: bytes, main: str) -> bytes:
    names = [re.sub(r"[^\w .-]", "", name) for name in (main, *_IN_BROWSER) if name]
    families = ", ".join(f"'{name}'" for name in names)
    in_browser = f"font-family: {families}, serif; {_AS_NARROW}"
    rules = f"text{{font-family: serif}} @media screen{{text{{{in_browser}}}}}"
    unnamed = _NAMED_FONT.sub(r"\1font-size: \2", svg.decode())
    return unnamed.replace("</style>", f" {rules}</style>", 1).encode()
