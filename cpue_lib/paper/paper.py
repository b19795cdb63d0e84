"""What the chunks of a paper.qmd call."""

import os
import platform
from importlib.metadata import version
from pathlib import Path

from cpue_lib.errors import refuse, suggest
from cpue_lib.paper import continuity, origin, values
from cpue_lib.paper.catalogue import COMPARISON, Catalogue, Float, label_suffixes, makers_for
from cpue_lib.paper.choices import with_choices
from cpue_lib.paper.facts import facts
from cpue_lib.paper.figures import figure
from cpue_lib.paper.markdown import Markdown, div, escape
from cpue_lib.paper.sections import Sections
from cpue_lib.paper.tables import writers
from cpue_lib.paper.tables.table import Table
from cpue_lib.paper.words import Words
from cpue_lib.results.cache import study
from cpue_lib.version import VERSION

_SOFTWARE = ("numpy", "scipy", "pandas", "matplotlib")


class _Block(Markdown):
    """Content that knows whether it was shown, since Jupyter shows only the last value of a chunk."""

    call, shown = "", False

    def _repr_markdown_(self) -> str:
        self.shown = True
        return str(self)


class Paper:
    """The text, tables, figures and values of one analysis. Each method returns Markdown for Quarto to show.

    `index` names one of the analysis's indices, and is by default the first.
    With `appendix`, the results leave to `text("appendix")` the tables and figures that it shows.
    """

    def __init__(self, analysis: str | os.PathLike[str] = "analysis.yml", *, appendix: bool = False) -> None:
        path = Path(analysis)
        folder = path.resolve().parent
        root = next(
            (parent for parent in (folder, *folder.parents) if (parent / "_quarto.yml").is_file()), folder
        )
        text_folders = [folder / "text", root / "templates" / "text"]
        self._origin = origin.announce(path, text_folders)
        self._study = study(path)
        self._words = Words(text_folders)
        known = {name: facts(view) for name, view in self._study.indices.items()}
        self._facts = with_choices(known, self._words, label_suffixes(known))
        self._catalogue = Catalogue(self._study.indices, self._facts, self._words)
        software = {"cpue-lib": VERSION, "Python": platform.python_version()}
        software |= {each: version(each) for each in _SOFTWARE}
        shared = {"software": software, "checksums": self._study.checksums}
        self._sections = Sections(
            self._facts, self._catalogue, self._words, self._markdown, appendix=appendix, shared=shared
        )
        self._last: _Block | None = None

    def text(self, name: str, index: str | None = None) -> Markdown:
        """A generated section, such as 'methods', or one of its paragraphs."""
        return self._shown(self._sections.text(name, self._index(index)), f"text(‘{name}’)")

    def table(self, name: str, index: str | None = None) -> Markdown:
        """A table, placed here. A generated section that comes later leaves it out."""
        return self._place("tbl", name, self._index(index))

    def figure(self, name: str, index: str | None = None) -> Markdown:
        """A figure, placed here. A generated section that comes later leaves it out."""
        return self._place("fig", name, self._index(index))

    def value(self, name: str, *, year: int | None = None, index: str | None = None) -> Markdown:
        """One value, rounded for a sentence."""
        return escape(values.value(self._facts[self._index(index)], name, year))

    def continuity(self) -> Markdown:
        """The comparison with the index that `report.previous` names, or nothing."""
        return self._shown(
            continuity.section(self._study, self._facts, self._words, self._markdown), "continuity()"
        )

    def tables(self) -> list[Table]:
        """Every table, as data."""
        found = (
            item
            for index, view in self._study.indices.items()
            for name in (*makers_for("tbl", view), COMPARISON)
            for item in self._catalogue.of("tbl", name, index)
        )
        distinct = {item.label: item for item in found if isinstance(item, Table)}
        return [*distinct.values(), *continuity.tables(self._study, self._facts, self._words)]

    def _index(self, index: str | None) -> str:
        if index is not None and index not in self._facts:
            raise refuse(self._study.spec.name, f"has no index '{index}'", suggest(str(index), self._facts))
        return index or next(iter(self._facts))

    def _shown(self, content: str, call: str) -> Markdown:
        """With the marks that the filters take out again: simulated data, and warnings for the author."""
        views = self._study.indices.values()
        warnings = dict.fromkeys(str(warning) for view in views for warning in view.warnings)
        marks = [div(".cpue-warning", escape(warning)) for warning in warnings]
        marks += [div(".cpue-simulated")] * any(view.analysis.simulated for view in views)
        if self._last and not self._last.shown and "QUARTO_PROJECT_DIR" in os.environ:
            lost = f"paper.{self._last.call} was not shown. Put each call last in a chunk of its own."
            marks.append(div(".cpue-warning", escape(lost)))
        self._last = _Block(div(".cpue", "\n\n".join([self._origin, *marks, content])))
        self._last.call = call
        return self._last

    def _markdown(self, item: Float) -> Markdown:
        if isinstance(item, Table):
            return writers.as_markdown(item)
        return figure.as_markdown(item, self._study.key, os.environ.get("QUARTO_FIG_FORMAT") == "png")

    def _place(self, kind: str, name: str, index: str) -> Markdown:
        noun = "table" if kind == "tbl" else "figure"
        if not (items := self._catalogue.of(kind, name, index)):
            cause = f"gives no '{name}' {noun}"
            raise refuse(
                self._study.spec.place(index), cause, "Add the settings that it needs, or remove the chunk."
            )
        self._sections.placed |= {item.label for item in items}
        return self._shown("\n\n".join(map(self._markdown, items)), f"{noun}(‘{name}’)")
