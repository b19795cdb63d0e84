"""Single values for an author to quote inside a sentence."""

import math
from collections.abc import Callable
from functools import partial

from cpue_lib.errors import refuse, suggest
from cpue_lib.paper.facts import Facts
from cpue_lib.paper.numbers import amount, fixed, p_statement, percent, significant
from cpue_lib.paper.words import listed
from cpue_lib.results.view.withheld import WITHHELD_NUMBER
from cpue_lib.spec.families import BINOMIAL, COUNT, POSITIVE

BY_YEAR: dict[str, Callable[[float], str]] = {
    "n": fixed,
    "positive": fixed,
    "proportion_positive": lambda share: fixed(share, 3),
    "percent_positive": percent,
    "nominal": significant,
    "nominal_cv": lambda cv: fixed(cv, 3),
    "index": significant,
    "relative_index": significant,
    "se": significant,
    "cv": lambda cv: fixed(cv, 3),
    "lcl": significant,
    "ucl": significant,
}


def _terms(facts: Facts, component: str) -> str | None:
    return listed(facts["components"][component]["terms"]) if component in facts["components"] else None


# Each gives None where the analysis has no such value.
OVERALL: dict[str, Callable[[Facts], object]] = {
    "title": lambda f: f["title"],
    "survey": lambda f: f["survey"],
    "species": lambda f: f["species"],
    "units": lambda f: f["units"],
    "sets_read": lambda f: fixed(f["read"]),
    "sets_removed": lambda f: fixed(f["read"] - f["n"]),
    "n": lambda f: fixed(f["n"]),
    "positive": lambda f: fixed(f["positive"]),
    "proportion_positive": lambda f: fixed(f["proportion_positive"], 3),
    "percent_positive": lambda f: percent(f["proportion_positive"]),
    "catch": lambda f: amount(f["catch"]),
    "years": lambda f: len(f["years"]),
    "first_year": lambda f: f["first_year"],
    "last_year": lambda f: f["last_year"],
    "peak_year": lambda f: f["peak"] and f["peak"]["year"],
    "low_year": lambda f: f["low"] and f["low"]["year"],
    "peak": lambda f: f["peak"] and significant(f["peak"]["index"]),
    "low": lambda f: f["low"] and significant(f["low"]["index"]),
    "mean_index": lambda f: f["peak"] and significant(f["mean_index"]),
    "min_cv": lambda f: fixed(min(row["cv"] for row in f["with_cv"]), 3) if f["with_cv"] else None,
    "max_cv": lambda f: fixed(max(row["cv"] for row in f["with_cv"]), 3) if f["with_cv"] else None,
    "trend": lambda f: f["trend"] and percent(f["trend"].change),
    "trend_p": lambda f: f["trend"] and p_statement(f["trend"].p),
    "measured": lambda f: f["lengths"] and amount(f["lengths"]["n"]),
    "mean_length": lambda f: f["lengths"] and significant(f["lengths"]["mean"]),
    **{f"{name}_terms": partial(_terms, component=name) for name in (BINOMIAL, POSITIVE, COUNT)},
}

_OF_SETS = {  # the facts that these rest on, which may be withheld or absent
    **{name: [name] for name in ("n", "positive", "proportion_positive", "catch")},
    "percent_positive": ["proportion_positive"],
    "sets_read": ["read"],
    "sets_removed": ["read", "n"],
}


def value(facts: Facts, name: str, year: int | None) -> str:
    place = f"value('{name}')" if year is None else f"value('{name}', year={year!r})"
    known = OVERALL if year is None else BY_YEAR
    if name not in known:
        remedy = "Give it a year." if name in BY_YEAR else "Leave out the year." if name in OVERALL else ""
        raise refuse(place, "there is no such value", remedy or suggest(name, known))
    if year is None:
        numbers = [facts[fact] for fact in _OF_SETS.get(name, ())]
        if WITHHELD_NUMBER in numbers:
            raise refuse(place, "that value is withheld", "Reword the sentence.")
        if None in numbers or (found := OVERALL[name](facts)) is None:
            raise refuse(place, "this analysis has no such value", "Reword the sentence.")
        return str(found)
    row = next((row for row in facts["shown"] if row["year"] == year), None)
    if row is None:
        cause = "that year is withheld" if year in facts["withheld_years"] else "the index has no such year"
        raise refuse(place, cause, f"Its years run from {facts['first_year']} to {facts['last_year']}.")
    if math.isnan(number := row[name.replace("percent", "proportion")]):
        cause = "that value is withheld" if year in facts["covering_years"] else "that year has no such value"
        raise refuse(place, cause, "See the index table, and reword the sentence.")
    return BY_YEAR[name](number)
