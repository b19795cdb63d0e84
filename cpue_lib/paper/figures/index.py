"""Figures of the index by year."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from cpue_lib.arrays import Floats, Ints
from cpue_lib.paper.figures.figure import Figure
from cpue_lib.paper.figures.sheet import ACCENT, DARK, GREY, LIGHT, Sheet, isolated, series_style, with_gaps
from cpue_lib.paper.labels import confidence, index_units, term_label
from cpue_lib.paper.words import capital
from cpue_lib.results.view.index import IndexView
from cpue_lib.results.view.together import overlay_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Series = Sequence[tuple[str, Floats]]


def overlay(
    sheet: Sheet, years: Ints, series: Series, label: str, height: float = 2.2, sampled: Sequence[Ints] = ()
) -> "Axes":
    """Several series on an axis from zero. `sampled` gives each one's own years, where they differ."""
    (axes,) = sheet.row([""], height)
    lines = []
    for number, (_, values) in enumerate(series):
        own = np.isin(years, sampled[number] if sampled else years)
        lines += axes.plot(*with_gaps(years[own], values[own]), **series_style(number))
    axes.set_ylim(bottom=0)
    sheet.years(axes, years)
    sheet.label(axes, "Year", label)
    sheet.legend(lines, [name for name, _ in series])
    return axes


def extremes(years: Ints, values: Floats) -> dict[str, Any] | None:
    """Where a series is highest and lowest, for alternative text."""
    if not np.isfinite(values).any():
        return None
    high, low = np.nanargmax(values), np.nanargmin(values)
    return {"high": values[high], "high_year": years[high], "low": values[low], "low_year": years[low]}


def index(view: IndexView) -> list[Figure]:
    years, table = view.years, view.scaled
    prefix = "" if view.analysis.report.scale == "absolute" else "relative_"

    def draw(sheet: Sheet) -> None:
        (axes,) = sheet.row([""], 2.1)
        (x, lcl), (_, ucl), (_, values), (_, nominal) = (
            with_gaps(years, table[prefix + name].to_numpy()) for name in ("lcl", "ucl", "index", "nominal")
        )
        band = axes.fill_between(x, lcl, ucl, color=LIGHT, linewidth=0)
        alone = isolated(lcl)
        axes.vlines(x[alone], lcl[alone], ucl[alone], color=LIGHT, linewidth=5, zorder=1)
        (line,) = axes.plot(x, values, "o-", color=DARK, linewidth=1.5, zorder=2.5)
        keys = {
            "Standardized index" if view.components else "Index": line,
            f"{confidence(view)} limits": band,
        }
        if np.isfinite(nominal).any():
            (keys["Nominal CPUE"],) = axes.plot(
                x, nominal, "s--", color=ACCENT, markerfacecolor="white", linewidth=0.8, clip_on=False
            )
        axes.set_ylim(bottom=0)
        sheet.years(axes, years)
        sheet.label(axes, "Year", f"{'CPUE' if view.sets else 'Index'} ({index_units(view)})")
        sheet.legend(list(keys.values()), list(keys))

    gaps = np.isnan(with_gaps(years, table["index"].to_numpy())[1]).any()
    return [Figure(draw, facts={"nominal": extremes(years, table["nominal"].to_numpy()), "gaps": gaps})]


def proportion(view: IndexView) -> list[Figure]:
    years, observed = view.years, view.table["proportion_positive"].to_numpy()
    fitted, standard = view.diagnostics.fitted_proportion, view.diagnostics.probability
    if fitted is None or np.isnan(observed).all():
        return []

    def draw(sheet: Sheet) -> None:
        (axes,) = sheet.row([""], 1.8)
        lines = axes.plot(years, observed, "o", color=DARK, markersize=4.5, clip_on=False, zorder=3)
        lines += axes.plot(*with_gaps(years, fitted), "x-", color=GREY, markersize=6)
        if standard is not None:
            lines += axes.plot(
                *with_gaps(years, standard), "s--", color=ACCENT, markerfacecolor="white", linewidth=0.8
            )
        axes.set_ylim(0, min(axes.get_ylim()[1], 1.02))
        sheet.years(axes, years)
        sheet.label(axes, "Year", "Proportion positive")
        sheet.legend(lines, ["Observed", "Fitted", "Standardized"][: len(lines)])

    return [Figure(draw, facts={"observed": extremes(years, observed)})]


def _largest_gap(years: Ints, first: Floats, second: Floats) -> dict[str, Any] | None:
    return extremes(years, np.abs(second / first - 1))


def steps(view: IndexView) -> list[Figure]:
    years = view.years
    series = [
        ("Year alone" if term == ("year",) else f"+ {term_label(view, term) or 'random effects'}", values)
        for term, values in view.diagnostics.steps.items()
    ]
    if len(series) < 2 or np.isnan(series[0][1]).all():
        return []
    facts = {"names": [name for name, _ in series], "gap": _largest_gap(years, series[0][1], series[-1][1])}
    return [Figure(lambda sheet: overlay(sheet, years, series, "Index, relative to its mean"), facts=facts)]


def retrospective(view: IndexView) -> list[Figure]:
    years = view.years
    series = [(f"Data to {last}", values) for last, values in view.diagnostics.retrospective.items()]
    if not series:
        return []
    facts = {
        "ends": list(view.diagnostics.retrospective),
        "gap": _largest_gap(years, series[0][1], series[-1][1]),
    }

    def draw(sheet: Sheet) -> None:
        axes = overlay(sheet, years, series, "Relative index")
        for number, (line, (_, peel)) in enumerate(zip(list(axes.lines), series, strict=True)):
            x, values = with_gaps(years, peel)
            axes.plot(x[isolated(values)], values[isolated(values)], ".", color=line.get_color())
            line.set(markevery=[np.flatnonzero(np.isfinite(values))[-1]], zorder=3 + number, linewidth=1)
            line.set(markersize=6.5, markeredgecolor="white")

    return [Figure(draw, facts=facts)]


def comparison(indices: Mapping[str, IndexView]) -> list[Figure]:
    """All the paper's indices, on the years that they share, or each on its own where they share none."""
    if len(indices) < 2:
        return []
    found = overlay_of(list(indices.values()))
    series = list(zip((capital(view.title) for view in indices.values()), found.series, strict=True))
    facts = {"shared": found.shared, "series": [(name, extremes(found.years, one)) for name, one in series]}
    sampled = [view.years for view in indices.values()]

    def draw(sheet: Sheet) -> None:
        overlay(sheet, found.years, series, "Relative index", sampled=sampled)

    return [Figure(draw, facts=facts)]
