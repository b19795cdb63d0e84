"""Figures of the index by year."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from cpue_lib.arrays import Floats, Ints
from cpue_lib.diagnostics.disclosure import withheld_years
from cpue_lib.diagnostics.evidence import Evidence, on_shared_years, over_mean
from cpue_lib.paper.facts import confidence, index_units, term_label, title_of
from cpue_lib.paper.figures.figure import Figure
from cpue_lib.paper.figures.sheet import ACCENT, DARK, GREY, LIGHT, Sheet, isolated, series_style, with_gaps
from cpue_lib.paper.words import capital

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Series = Sequence[tuple[str, Floats]]


def overlay(sheet: Sheet, years: Ints, series: Series, label: str, height: float = 2.2) -> "Axes":
    """Several series over the same years, on an axis from zero."""
    (axes,) = sheet.row([""], height)
    lines = [
        axes.plot(*with_gaps(years, values), **series_style(n))[0] for n, (_, values) in enumerate(series)
    ]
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


def index(evidence: Evidence) -> list[Figure]:
    years, table = evidence.result.survey.years, evidence.shown
    prefix = "" if evidence.result.analysis.report.scale == "absolute" else "relative_"

    def draw(sheet: Sheet) -> None:
        (axes,) = sheet.row([""], 2.35)
        (x, lcl), (_, ucl), (_, values), (_, nominal) = (
            with_gaps(years, table[prefix + name].to_numpy()) for name in ("lcl", "ucl", "index", "nominal")
        )
        band = axes.fill_between(x, lcl, ucl, color=LIGHT, linewidth=0)
        alone = isolated(lcl)
        axes.vlines(x[alone], lcl[alone], ucl[alone], color=LIGHT, linewidth=5, zorder=1)
        (raw,) = axes.plot(
            x, nominal, "s--", color=ACCENT, markerfacecolor="white", linewidth=0.8, clip_on=False
        )
        (line,) = axes.plot(x, values, "o-", color=DARK, linewidth=1.5)
        axes.set_ylim(bottom=0)
        sheet.years(axes, years)
        sheet.label(axes, "Year", f"CPUE ({index_units(evidence)})")
        sheet.legend(
            [line, band, raw], ["Standardized index", f"{confidence(evidence)} limits", "Nominal CPUE"]
        )

    return [Figure(draw, facts={"nominal": extremes(years, table["nominal"].to_numpy())})]


def proportion(evidence: Evidence) -> list[Figure]:
    survey, table = evidence.result.survey, evidence.shown
    observed, standard = table["proportion_positive"].to_numpy(), evidence.result.estimate.probability

    def draw(sheet: Sheet) -> None:
        (axes,) = sheet.row([""], 1.8)
        years = survey.years
        lines = axes.plot(years, observed, "o", color=DARK, markersize=4.5, clip_on=False, zorder=3)
        lines += axes.plot(
            *with_gaps(years, table["fitted_proportion"].to_numpy()), "x-", color=GREY, markersize=6
        )
        if standard is not None:
            shown = np.where(withheld_years(survey), np.nan, standard)
            lines += axes.plot(
                *with_gaps(years, shown), "s--", color=ACCENT, markerfacecolor="white", linewidth=0.8
            )
        axes.set_ylim(0, min(axes.get_ylim()[1], 1.02))
        sheet.years(axes, years)
        sheet.label(axes, "Year", "Proportion positive")
        sheet.legend(lines, ["Observed", "Fitted", "Standardized"][: len(lines)])

    return [Figure(draw, facts={"observed": extremes(survey.years, observed)})]


def _largest_gap(years: Ints, first: Floats, second: Floats) -> dict[str, Any] | None:
    return extremes(years, np.abs(second / first - 1))


def steps(evidence: Evidence) -> list[Figure]:
    years = evidence.result.survey.years
    series = [
        ("Year alone" if term == ("year",) else f"+ {term_label(evidence, term) or 'random terms'}", values)
        for term, values in evidence.steps.items()
    ]
    if len(series) < 2:
        return []
    facts = {"names": [name for name, _ in series], "gap": _largest_gap(years, series[0][1], series[-1][1])}
    return [Figure(lambda sheet: overlay(sheet, years, series, "Index, relative to its mean"), facts=facts)]


def retrospective(evidence: Evidence) -> list[Figure]:
    years = evidence.result.survey.years
    series = [(f"Data to {last}", values) for last, values in evidence.retrospective.items()]
    if not series:
        return []
    facts = {"ends": list(evidence.retrospective), "gap": _largest_gap(years, series[0][1], series[-1][1])}

    def draw(sheet: Sheet) -> None:
        axes = overlay(sheet, years, series, "Relative index")
        for number, (line, (_, peel)) in enumerate(zip(list(axes.lines), series, strict=True)):
            x, values = with_gaps(years, peel)
            axes.plot(x[isolated(values)], values[isolated(values)], ".", color=line.get_color())
            line.set(markevery=[np.flatnonzero(np.isfinite(values))[-1]], zorder=3 + number, linewidth=1)
            line.set(markersize=6.5, markeredgecolor="white")

    return [Figure(draw, facts=facts)]


def comparison(indices: Mapping[str, Evidence]) -> list[Figure]:
    """All the paper's indices, on the years that they share, or each on its own where they share none."""
    if len(indices) < 2:
        return []
    tables = [evidence.shown.set_index("year")["index"] for evidence in indices.values()]
    years = np.array(sorted({year for table in tables for year in table.index}))
    raw = {number: table.reindex(years).to_numpy() for number, table in enumerate(tables)}
    scaled = on_shared_years(raw) or {number: over_mean(values) for number, values in raw.items()}
    series = list(zip((capital(title_of(e)) for e in indices.values()), scaled.values(), strict=True))
    facts = {
        "shared": years[np.isfinite(list(raw.values())).all(axis=0)].tolist(),
        "series": [(name, extremes(years, values)) for name, values in series],
    }
    return [Figure(lambda sheet: overlay(sheet, years, series, "Relative index", 2.3), facts=facts)]
