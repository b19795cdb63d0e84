"""Keeping the names of vessels out of published text."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from cpue_lib.diagnostics.description import groups_of
from cpue_lib.errors import Problem, some
from cpue_lib.files import read_text
from cpue_lib.index.result import IndexResult
from cpue_lib.results.withholding.mentions import columns_of, named_in, vessel_columns
from cpue_lib.spec.analysis import Analysis
from cpue_lib.spec.data import Rule
from cpue_lib.spec.expression import Expression
from cpue_lib.spec.factors import Factor
from cpue_lib.spec.load import Spec
from cpue_lib.survey.result import Quoting, Survey
from cpue_lib.survey.rule_of_three import too_few_vessels

MARK = "[withheld]"
_WORD = re.compile(r"[^\W_]+")
_TITLES = re.compile(r"^(?:[fmr] ?v|vessel|boat) ")  # F/V Example is also known as Example
# The keys whose values are the author's own words. Others, such as 'selection: forward', are ours.
_FREE_TEXT = ("title", "survey", "label", "units", "names", "file", "sheet", "missing", "archive", "csv")
_NAMED_FREELY = ("groups", "rules", "bands", "seasons", "outlines", "types", "areas")


def _words(text: str) -> str:
    return " ".join(_WORD.findall(text.casefold()))


def _is_distinct(name: str) -> bool:
    """Whether it can be told from an ordinary word or number. 'Q7' can; 'A', 'of' and '12' cannot."""
    letters = name.replace(" ", "")
    if letters.isdigit():
        return len(letters) > 4
    return len(letters) > (2 if letters.isalpha() else 1)


class VesselNames:
    """Names are found as whole words, whatever their case and punctuation."""

    def __init__(self, analyses: Iterable[Analysis], surveys: Iterable[Survey] = ()) -> None:
        analyses, surveys = list(analyses), list(surveys)
        self.columns = {column for analysis in analyses for column in vessel_columns(analysis)}
        spellings = [name for survey in surveys for name in (*survey.vessel_names, *survey.vessel_spellings)]
        spellings += [name for analysis in analyses for name in named_in(analysis, self.columns)]
        self._every = {_words(name) for name in spellings} - {""}
        bare = {_TITLES.sub("", name) for name in self._every}
        self._distinct = set(filter(_is_distinct, self._every | bare))
        self._most_words = max((name.count(" ") + 1 for name in self._every), default=0)

    @classmethod
    def of(cls, results: Iterable[IndexResult]) -> "VesselNames":
        results = list(results)
        return cls([one.analysis for one in results], [one.survey for one in results if one.has_sets])

    def text(self, text: str, on_vessels: bool = False) -> str:
        """A name like '12' is taken for a vessel's only in text that is known to be `on_vessels`."""
        names = self._distinct | self._every if on_vessels else self._distinct
        words, kept, start, first = list(_WORD.finditer(text)), [], 0, 0
        while first < len(words):
            runs = (words[first : first + count] for count in range(self._most_words, 0, -1))
            found = next((run for run in runs if _words(" ".join(w[0] for w in run)) in names), [])
            if found:
                kept += [text[start : found[0].start()], MARK]
                start = found[-1].end()
            first += len(found) or 1
        return "".join([*kept, text[start:]])

    def warning(self, warning: Problem) -> Problem:
        if not self.columns:
            return warning
        if isinstance(warning, Quoting):
            warning = warning.discreet
        return Problem(*map(self.text, (warning.place, warning.cause, warning.remedy)))

    def is_name(self, text: str) -> bool:
        return _words(text) in self._every

    def reads_vessels(self, expression: Expression) -> bool:
        return bool(self.columns & columns_of(expression))

    def is_on_vessels(self, factor: Factor) -> bool:
        return any(self.reads_vessels(one) for one in (factor.source, *factor.rules.values()) if one)

    def expression(self, expression: Expression) -> str:
        """The column of vessels may be named, but nothing that is asked of it."""
        is_column = expression.text.strip("`").casefold() in self.columns
        return MARK if self.reads_vessels(expression) and not is_column else self.text(expression.text)

    def reason(self, rule: Rule) -> str:
        """'A' opens many a sentence, so of the short names only those that the rule itself holds go."""
        text = self.text(rule.because)
        if self.reads_vessels(rule.where):
            for name in filter(self.is_name, _WORD.findall(rule.where.text)):
                text = re.sub(rf"(?<!\w){re.escape(name)}(?!\w)", MARK, text)
        return text

    def settings(self, value: Any, key: str = "") -> Any:
        """A copy of an analysis, or of any part of one, that names no vessel.

        No rule keeps its condition, which might name a vessel by a column that we do not know to hold them.
        """
        if not self.columns:
            return value
        if isinstance(value, Rule):
            return value.model_copy(update={"where": Expression(MARK), "because": self.reason(value)})
        if isinstance(value, Expression):
            return Expression(self.expression(value), value.place)
        if isinstance(value, Factor) and value.groups and self.is_on_vessels(value):
            groups = {self.text(level, on_vessels=True): [MARK] for level in value.groups}
            value = value.model_copy(update={"groups": groups})
        if isinstance(value, BaseModel):
            changed = {name: new for name, old in value if (new := self.settings(old, name)) != old}
            return value.model_copy(update=changed)
        if isinstance(value, dict):
            rename = self.text if key in _NAMED_FREELY else str
            return {rename(name): self.settings(item, key) for name, item in value.items()}
        if isinstance(value, list):
            return [self.settings(item, key) for item in value]
        return self.text(value) if isinstance(value, str) and key in (*_FREE_TEXT, "groups") else value


def level_names(result: IndexResult, variable: str, names: VesselNames) -> tuple[str, ...]:
    """Levels that are all of one or two vessels may be the vessels, under any name, so they get numbers."""
    survey, factor = result.survey, result.analysis.factors.get(variable)
    level, own = groups_of(survey.variables[variable])
    if survey.vessel is not None and too_few_vessels(survey.vessel, level, len(own)).all():
        return tuple(str(number) for number in range(1, len(own) + 1))
    on_vessels = bool(factor and names.is_on_vessels(factor))
    return tuple(
        name if names.text(name, on_vessels) == name else f"unnamed level {number}"
        for number, name in enumerate(own, 1)
    )


def without_names(result: IndexResult) -> IndexResult:
    """The complete result, but with no level that is named after a vessel."""
    if result.sets is None or result.sets.vessel is None:
        return result
    names, variables = VesselNames.of([result]), dict(result.sets.variables)
    for name, variable in result.sets.variables.items():
        if variable.is_factor and name != "year":
            variables[name] = replace(variable, levels=level_names(result, name, names))
    return replace(result, sets=replace(result.sets, variables=variables))


def analysis_warnings(spec: Spec, results: Mapping[str, IndexResult]) -> list[Problem]:
    """What to say before analysis.yml is copied into an archive, comments and all."""
    names, path = VesselNames.of(results.values()), spec.folder / Path(spec.name).name
    lines = read_text(path).splitlines() if names.columns else []
    places = [f"line {number}" for number, line in enumerate(lines, 1) if names.text(line) != line]
    if not places and any(named_in(analysis, names.columns) for analysis in spec.indices.values()):
        places = ["in a rule or a factor"]
    remedy = (
        "The paper and its result files leave the name out, but an archive holds this file as it is. "
        "Keep the archive confidential, or mark those sets in a column of the data and use that column."
    )
    return [Problem(spec.name, f"names a vessel ({some(places, 12)}).", remedy)] if places else []
