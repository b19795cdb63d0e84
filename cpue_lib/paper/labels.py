"""What the paper calls an index's sets, terms, components and limits."""

import re

from cpue_lib.results.view.index import IndexView
from cpue_lib.results.view.models import Term
from cpue_lib.spec.families import FAMILIES, ZERO


def set_name(view: IndexView) -> str:
    """Unless it is given, the word in units such as 'sharks per tow'."""
    data = view.analysis.data
    in_units = re.search(r"\bper (tow|haul|trawl)$", data.units or "")
    if in_units and "set_name" not in data.model_fields_set and not data.effort:
        return in_units[1]
    return data.set_name


def term_label(view: IndexView, term: Term) -> str:
    return " × ".join(map(view.analysis.label, term))


def formula(view: IndexView, terms: tuple[Term, ...]) -> str:
    return " + ".join(term_label(view, term) for term in terms)


def distribution(view: IndexView, component: str) -> str:
    return view.analysis.model.traits.components[component]


def component_label(view: IndexView, component: str) -> str:
    """Such as 'binomial', 'lognormal' or 'Poisson'. Parts that are fitted together go by their names."""
    if ZERO in view.components:
        return f"{component}-part"
    return family_label(distribution(view, component))


def response_label(view: IndexView, component: str) -> str:
    """The model whose residuals, likelihood and fitted values a component has: both parts, if it is one."""
    return view.analysis.model.traits.label if ZERO in view.components else component_label(view, component)


def family_label(family: str) -> str:
    return next((traits.label for name, traits in FAMILIES.items() if name == family), family)


def confidence(view: IndexView) -> str:
    """The level of the limits. A multiplier of 2 is called 95%, as is usual."""
    level = 100 * view.confidence
    if level < 98.5:
        return f"{level:.0f}%"
    return f"{min(level, 99.9999):.6g}%" if level > 99.95 else f"{level:.3g}%"


def index_units(view: IndexView) -> str:
    units = {
        "absolute": view.analysis.units,
        "mean": "relative to its mean",
        "max": "relative to its maximum",
    }
    return units[view.analysis.report.scale]
