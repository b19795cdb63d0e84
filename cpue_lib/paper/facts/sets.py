"""The facts of the sets, their factors and their animals."""

from typing import Any

from cpue_lib.results.view.factors import FactorView
from cpue_lib.results.view.index import IndexView
from cpue_lib.results.view.lengths import LengthsView

_NUMBERS = ("n", "positive", "proportion_positive", "catch", "read")


def set_facts(view: IndexView) -> dict[str, Any]:
    if (sets := view.sets) is None:
        nothing = dict.fromkeys((*_NUMBERS, "account", "data_digest", "lengths"))
        lists = ("removals", "catch_as", "counted_as", "year_as", "effort_as", "factors", "untabulated")
        return nothing | {name: [] for name in lists} | {"lost_years": {}, "paired": {}}
    analysis, sources = view.analysis, view.analysis.sources.values()
    species = [data.animals.where for data in sources if data.animals and not data.vessel]
    return {name: getattr(sets, name) for name in _NUMBERS} | {
        "account": sets.account,
        "removals": [
            vars(one) | {"label": one.subject if one.kind == "rule" else analysis.label(one.subject)}
            for one in sets.account.removals
        ],
        "lost_years": {analysis.label(name): years for name, years in sets.account.lost_years.items()},
        "catch_as": list(dict.fromkeys(data.catch.text for data in sources if data.catch)),
        "counted_as": list(dict.fromkeys(where.text for where in species if where)),
        "year_as": list(dict.fromkeys(data.year.text for data in sources if data.year)),
        "effort_as": list(dict.fromkeys(data.effort.text for data in sources if data.effort)),
        "data_digest": sets.digest,
        "factors": [
            _factor(view, name, factor) for name, factor in (sets.factors | sets.untabulated).items()
        ],
        "untabulated": [analysis.label(name) for name in sets.untabulated],
        "lengths": sets.lengths and _lengths(view, sets.lengths),
        "paired": sets.paired,
    }


def _factor(view: IndexView, name: str, factor: FactorView) -> dict[str, Any]:
    section = view.analysis.factors.get(name)
    return {
        "name": name,
        "label": view.analysis.label(name),
        "kind": section.kind if section else "column",
        "source": section and section.source and section.source.text,
        "units": section and section.units,
        "df": factor.df,
        "size": factor.size,
        "levels": list(factor.levels),
        "meanings": factor.meanings,
        "merged": view.described.account.merged_levels.get(name, ()),
        "excluded": factor.excluded,
    }


def _lengths(view: IndexView, lengths: LengthsView) -> dict[str, Any]:
    labels = [data.animals.length_label for data in view.analysis.sources.values() if data.animals]
    label = kind = " or ".join(dict.fromkeys(labels))
    units = ""
    if label.count("(") == 1 and label.endswith(")"):
        kind, _, units = label.partition(" (")
    return lengths.overall | {
        "label": label,
        "kind": kind[:1].lower() + kind[1:] if kind[1:2].islower() else kind,
        "units": f" {units.rstrip(')')}" if units else "",
        "stages": {name: share for name, share in lengths.stages["share"].dropna().items() if name},
        "partial": lengths.partial,
    }
