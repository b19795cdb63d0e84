"""Extra zeros in the paper: their share by year, and the levels that have none."""

from typing import Any

import numpy as np

from cpue_lib.paper.figures.figure import Figure
from cpue_lib.paper.figures.index import extremes
from cpue_lib.paper.figures.sheet import ACCENT, DARK, LIGHT, Sheet
from cpue_lib.paper.labels import set_name, term_label
from cpue_lib.paper.words import plural
from cpue_lib.results.parts.zero_inflation import ZerosView
from cpue_lib.results.view.index import IndexView

_MOST_NAMED = 10


def facts(part: ZerosView, view: IndexView) -> dict[str, Any]:
    years = [int(levels[0]) for term, levels in part.without if term == ("year",)]
    others = [
        f"{term_label(view, term)} {' × '.join(levels)}" for term, levels in part.without if term != ("year",)
    ]
    return part.overall | {
        "fitted": part.overall["extra"] + part.overall["from_count"],
        "none_at_all": part.none_at_all,
        "years_without": years,
        "levels_without": others,
        "names_levels": len(others) <= _MOST_NAMED,
        "may_have_levels_without": bool(others) or view.analysis.confidential,
    }


def zeros_figure(view: IndexView) -> list[Figure]:
    part: ZerosView = view.parts["zero_inflation"]
    observed, extra, from_count = (
        part.by_year[name].to_numpy() for name in ("observed", "extra", "from_count")
    )
    if part.none_at_all or not np.isfinite(extra).any():
        return []

    def draw(sheet: Sheet) -> None:
        (axes,) = sheet.row([""], 1.8)
        drawn: dict[str, Any] = {
            "Fitted: extra zeros": axes.bar(view.years, extra, color=DARK),
            "Fitted: zeros of the count": axes.bar(view.years, from_count, bottom=extra, color=LIGHT),
        }
        if np.isfinite(observed).any():
            (drawn["Observed zeros"],) = axes.plot(view.years, observed, "o", color=ACCENT)
        axes.set_ylim(bottom=0)
        sheet.years(axes, view.years)
        sheet.label(axes, "Year", f"Share of {plural(set_name(view))}")
        sheet.legend(list(drawn.values()), list(drawn))

    return [Figure(draw, facts={"extra": extremes(view.years, extra)})]


FIGURES = {"zeros": zeros_figure}
