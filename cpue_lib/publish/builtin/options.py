"""Which of Quarto's options the built-in engine follows, which get a note, and which need Quarto."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from cpue_lib.errors import CpueError, refuse
from cpue_lib.publish.document import Document

RUN_OPTIONS = {"echo": False, "eval": True, "include": True, "output": True, "warning": True, "error": False}
# The options of a cell that the filters apply.
FOR_FILTERS = (
    *("tbl-cap", "tbl-subcap", "tbl-colwidths", "fig-width", "fig-height"),
    *("layout", "layout-ncol", "layout-nrow", "cap-location", "fig-cap-location", "tbl-cap-location"),
)
IN_CELL = (*RUN_OPTIONS, *FOR_FILTERS, "label", "fig-cap", "fig-subcap", "fig-alt", "fig-align", "out-width")
IN_EXECUTE = (*RUN_OPTIONS, "daemon", "fig-width", "fig-height")
# The options of a document that Pandoc and the filters are given.
METADATA = (
    *("title", "subtitle", "author", "authors", "abstract", "keywords", "date", "lang", "sedar", "crossref"),
    *("link-citations", "nocite", "references", "number-sections", "toc", "papersize", "mainfont"),
    *("fig-align", "cap-location", "fig-cap-location", "tbl-cap-location"),
)
FILES = ("bibliography", "csl", "template", "css", "reference-doc")
IN_DOCUMENT = (
    *("cpue-format", "project", "execute", "jupyter", "engine", "editor", "format", "filters", "toc-depth"),
    *("fig-format", *METADATA, *FILES, *IN_EXECUTE),
)
# The engine always behaves as if it had been given these.
_FIXED = {
    "date-format": "iso",
    "citeproc": True,
    "pdf-standard": "ua-1",
    "theme": "none",
    "minimal": True,
    "embed-resources": True,
    "html-math-method": "mathml",
    "cache": False,
    "freeze": False,
    "enabled": True,
}
# Without these the paper would say something else, and not only look different.
_CONTENT = (
    *("include-in-header", "include-before-body", "include-after-body", "include-before", "include-after"),
    *("header-includes", "metadata-files", "template-partials", "shortcodes", "params", "enabled"),
    *("lst-label", "lst-cap", "file"),
)


def needs_quarto(place: object, feature: str) -> CpueError:
    remedy = "Remove it, or install Quarto and use '--engine quarto'."
    return refuse(place, f"{feature} needs Quarto", remedy)


def ignored(given: Mapping[str, Any], followed: Collection[str], place: object) -> Iterator[str]:
    """A note for each option that has no effect."""
    for key, value in given.items():
        if key in followed or (key in _FIXED and _FIXED[key] == value):
            continue
        if key in _CONTENT:
            raise needs_quarto(place, f"the option '{key}'")
        yield f"{place}: the built-in engine ignores the option '{key}'."


def unread_settings(document: Document) -> Iterator[str]:
    """A note for each place where an author may have put options in vain."""
    if "pdf" in document.metadata["format"]:
        yield f"{document.path}: the options under 'format: pdf' are ignored. Put them under 'typst'."
    for folder in (document.folder, *document.folder.parents):
        if folder.is_relative_to(document.root) and (path := folder / "_metadata.yml").is_file():
            yield f"{path}: the built-in engine ignores this file. Put its options in the front matter."
