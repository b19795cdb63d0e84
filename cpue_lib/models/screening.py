"""Candidates that no model can use, and those that cannot be compared in some years."""

from collections.abc import Sequence
from itertools import combinations

from cpue_lib.arrays import Ints
from cpue_lib.models.component import Component
from cpue_lib.models.overlap import lone_years, nests
from cpue_lib.models.rows import YEAR, Term, variables_of


def screen(component: Component) -> tuple[dict[str, str], dict[str, tuple[int, ...]]]:
    """The unusable candidates, each with a key of FAILURES, and the usable ones that have lone years.

    A lone year shares no level with another. The factor stays if most years can still be compared by it.
    """
    excluded, disconnected = {}, {}
    names = [name for name in component.variables if name not in component.model.random_only]
    every, years = component.rows(names), component.variables["year"].size
    for name in names[1:]:
        terms, lone = [YEAR, (name,)], component.lone_years(name)
        if component.variables[name].size == 1:
            excluded[name] = "one level"
        elif 2 * len(lone) >= years:
            excluded[name] = "confounded"
        else:
            rows = component.connected(terms, component.merged(every, ["year", name]))
            design = component.design(terms, rows)
            if not design.is_full_rank or not design.codings[name].width:
                excluded[name] = "confounded"
            elif len(lone):
                disconnected[name] = _calendar(component, lone)
    return excluded, disconnected


def lone_in_fit(component: Component, terms: Sequence[Term]) -> tuple[str, tuple[int, ...]] | None:
    """A factor with lone years among the sets that this component fits, and those years."""
    rows, _ = component.set_aside(terms, component.connected(terms, component.rows(variables_of(terms))))
    for name in variables_of(component.of_factors(terms)):
        if name != "year" and len(lone := lone_years(rows.codes["year"], rows.codes[name])):
            return name, _calendar(component, lone)
    return None


def nested_candidates(component: Component, terms: Sequence[Term]) -> set[str]:
    """The factors that are nested in another among the sets that it fits, alone or beside these terms."""
    factors = [name for name, own in component.variables.items() if own.is_factor and name != "year"]
    found: set[str] = set()
    for pair in combinations(factors, 2):
        for others in ([YEAR], terms):
            tried = list(dict.fromkeys([*others, *((name,) for name in pair)]))
            rows, _ = component.set_aside(tried, component.rows(variables_of(tried)))
            found.update(nests(rows.codes, pair))
    return found


def _calendar(component: Component, codes: Ints) -> tuple[int, ...]:
    return tuple(int(component.variables["year"].levels[code]) for code in codes)
