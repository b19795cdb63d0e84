"""Puts a paper's sections together from the shared texts, the texts of the methods' parts, and the floats.

For an index with the part NAME, `NAME-replaces-TEXT.md` stands in for a shared text, and `NAME-after-TEXT.md`
follows it. `NAME-absent-TEXT.md` follows it for a further index that lacks a part of the first.
With an appendix, the summary shows the index, and the results leave out what the summary
or `appendix.md` shows.
"""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property, partial
from typing import Any

from cpue_lib.errors import refuse
from cpue_lib.paper.catalogue import Catalogue, Float
from cpue_lib.paper.facts import Facts
from cpue_lib.paper.markdown import Markdown
from cpue_lib.paper.words import Words, listed

Show = Callable[[Float], Markdown]  # writes a table or figure, or nothing where it belongs elsewhere

# Shared texts that an index leaves out when it has no model, or no sets.
_OF_MODELS = (
    *("summary-method", "summary-terms", "model", "weights", "selection", "random", "estimation"),
    *("margins", "variance", "models", "families", "influence"),
)
_OF_SETS = (
    *("summary-data", "sets", "catch", "stage", "records", "factors"),
    *("sampling", "lengths", "paired", "findings"),
)


class Sections:
    def __init__(
        self,
        facts: Mapping[str, Facts],
        catalogue: Catalogue,
        words: Words,
        write: Show,
        *,
        appendix: bool = False,
        shared: Mapping[str, Any] | None = None,
    ) -> None:
        self.placed: set[str] = set()  # the labels of the floats that the author has put somewhere
        self._in_summary: set[str] = set()
        self._facts = facts
        self._catalogue, self._words, self._write, self._appendix = catalogue, words, write, appendix
        self._first = next(iter(self._facts.values()))
        self._shared = {
            **(shared or {}),
            "appendix": appendix,
            "indices": list(self._facts.values()),
            "first": self._first,
            "suffixes": {name: Markdown(suffix) for name, suffix in catalogue.suffixes.items()},
        }

    def text(self, name: str, index: str) -> Markdown:
        is_appendix = name.startswith("appendix")
        if is_appendix and not self._appendix:
            remedy = 'Write Paper("analysis.yml", appendix=True) in the first chunk.'
            raise refuse(f"text('{name}')", "would repeat the tables and figures of the results", remedy)
        elsewhere = set(self.placed)
        if name != "summary":
            elsewhere |= self._in_summary
        if not is_appendix:
            elsewhere |= self._in_appendix

        def show(item: Float) -> Markdown:
            if item.label in elsewhere:
                return Markdown()
            if name == "summary":
                self._in_summary.add(item.label)
            return self._write(item)

        return self._text(show, index, name)

    @cached_property
    def _in_appendix(self) -> set[str]:
        labels = set()

        def note(item: Float) -> Markdown:
            labels.add(item.label)
            return Markdown()

        if self._appendix:
            self._text(note, self._first["name"], "appendix")
        return labels

    def _text(self, show: Show, index: str, name: str, of: Facts | None = None, **more: Any) -> Markdown:
        facts = of or self._facts[index]
        context = facts | self._shared | self._functions(show, facts["name"]) | more
        parts = facts["worded_parts"]
        replacing = [part for part in parts if self._words.has(f"{part}-replaces-{name}")]
        found = []
        if replacing:
            last = replacing[-1]
            found.append(self._words.markdown(f"{last}-replaces-{name}", **context, part=parts[last]))
        elif _applies(name, facts):
            found.append(self._words.markdown(name, **context, part=None))
        for part in parts:
            if self._words.has(f"{part}-after-{name}"):
                found.append(self._words.markdown(f"{part}-after-{name}", **context, part=parts[part]))
        for part, of_first in self._first["worded_parts"].items():
            if part not in parts and self._words.has(f"{part}-absent-{name}"):
                found.append(self._words.markdown(f"{part}-absent-{name}", **context, part=of_first))
        return Markdown("\n\n".join(filter(None, found)))

    def _functions(self, show: Show, index: str) -> dict[str, Callable[..., object]]:
        """What a template may call."""
        catalogue, text = self._catalogue, partial(self._text, show, index)

        def floats(kind: str, name: str) -> Markdown:
            items = catalogue.of(kind, name, index)
            shown = [show(item) for item in items if catalogue.is_first_with(kind, name, index, item)]
            return Markdown("\n\n".join(filter(None, shown)))

        def labelled(label: str, index: str = index) -> list[Float]:
            kind, _, name = label.partition("-")
            return catalogue.of(kind, name, index)

        def reference(label: str, variant: str | None = None) -> Markdown:
            return _cited(item for item in labelled(label) if variant in (None, item.variant))

        def differing(name: str) -> Markdown:
            """A paragraph, unless it is word for word that of the first index."""
            own = text(name)
            return Markdown() if own == text(name, self._first) else own

        return {
            "text": text,
            "differing": differing,
            "table": partial(floats, "tbl"),
            "figure": partial(floats, "fig"),
            "for_each": lambda name: Markdown("\n\n".join(text(name, each) for each in self._facts.values())),
            "own": text if index == self._first["name"] else differing,
            "ref": reference,
            "refs": lambda *labels: _cited(item for label in labels for item in labelled(label)),
            "in_paper": lambda label: [item for each in self._facts for item in labelled(label, each)],
        }


def _cited(items: Iterable[Float]) -> Markdown:
    return Markdown(listed(f"@{item.label}" for item in items))


def _applies(name: str, facts: Facts) -> bool:
    if name in _OF_MODELS:
        return bool(facts["has_model"])
    return name not in _OF_SETS or bool(facts["has_sets"])
