"""Trip selection in the paper: the species' coefficients, the cutoff, and the trips kept by year."""

import math
from typing import Any

import numpy as np

from cpue_lib.paper.figures.figure import Figure, digest
from cpue_lib.paper.figures.sheet import ACCENT, DARK, GREY, Sheet, text_width, wrapped
from cpue_lib.paper.labels import set_name
from cpue_lib.paper.numbers import WHOLE, YEAR, each, percent, places
from cpue_lib.paper.tables.data import sets_heading
from cpue_lib.paper.tables.table import WITHHELD, Column, Row, Table, Value
from cpue_lib.paper.words import Words, plural
from cpue_lib.results.parts.targeting import IN_REGRESSION, TargetingView
from cpue_lib.results.view.index import IndexView

_MOST_DRAWN = 30  # species; with more, the figure has those with the largest coefficients


def facts(part: TargetingView, view: IndexView) -> dict[str, Any]:
    species, totals, years = part.species, part.totals, part.by_year
    estimated = species.dropna(subset="coefficient").sort_values("coefficient").to_dict("records")
    named = {status: list(own["name"]) for status, own in species.groupby("status")}
    return totals | {
        "options": view.analysis.targeting,
        "cutoff": part.cutoff,
        "counted": part.above is not None,
        "listed": len(species),
        "used": int(species["status"].isin(IN_REGRESSION).sum()),
        **{status: named.get(status, []) for status in ("rare", "redundant", "infinite", "withheld")},
        "most_positive": estimated[-1] if estimated and estimated[-1]["coefficient"] > 0 else None,
        "most_negative": estimated[0] if estimated and estimated[0]["coefficient"] < 0 else None,
        "share_kept": totals["kept"] / totals["sets"],
        "share_of_positives": totals["kept_with_target"] / totals["with_target"],
        "positive_before": totals["with_target"] / totals["sets"],
        "positive_after": totals["kept_with_target"] / totals["kept"],
        "lost_years": years["year"][years["kept"] == 0].tolist(),
    }


def _shown(value: float) -> Value:
    return value if math.isfinite(value) else WITHHELD


def species_table(view: IndexView, words: Words) -> list[Table]:
    part: TargetingView = view.parts["targeting"]
    used = part.species[part.species["status"].isin(IN_REGRESSION)]
    rows = [
        Row((one["name"], _shown(one["share"]), one["coefficient"], one["se"]))
        for one in used.sort_values("coefficient", ascending=False).to_dict("records")
    ]
    rows.append(Row(("Intercept", None, part.intercept, None)))
    columns = (
        Column("Species"),
        Column(f"Share of {plural(set_name(view))}", each(percent)),
        Column("Coefficient", places(3)),
        Column("SE", places(3)),
    )
    return [Table(columns, tuple(rows))]


def years_table(view: IndexView, words: Words) -> list[Table]:
    part: TargetingView = view.parts["targeting"]

    def row(label: Value, counts: dict[Any, Any], bold: bool = False) -> Row:
        numbers = [counts[name] for name in ("sets", "with_target", "kept", "kept_with_target")]
        return Row((label, *map(_shown, [*numbers, counts["kept"] / counts["sets"]])), bold)

    rows = [row(counts["year"], counts) for counts in part.by_year.to_dict("records")]
    columns = (
        Column("Year", YEAR, left=True),
        Column(sets_heading(view), WHOLE),
        Column("Positive", WHOLE),
        Column("Retained", WHOLE),
        Column("Retained and positive", WHOLE),
        Column("Share retained", each(percent)),
    )
    return [Table(columns, (*rows, row("All", part.totals, bold=True)))]


def species_figure(view: IndexView) -> list[Figure]:
    species = view.parts["targeting"].species.dropna(subset="coefficient")
    drawn = species.loc[species["coefficient"].abs().nlargest(_MOST_DRAWN).index].sort_values("coefficient")
    if drawn.empty:
        return []
    names, at = [wrapped(name, 2.0, 1) for name in drawn["name"]], np.arange(len(drawn))
    z = view.analysis.model.in_force.z

    def draw(sheet: Sheet) -> None:
        (axes,) = sheet.row([""], 0.3 + 0.16 * len(at), left=min(text_width(names), 3.0) + 0.2)
        axes.axvline(0, color=GREY, linewidth=0.6)
        axes.errorbar(drawn["coefficient"], at, xerr=z * drawn["se"], fmt="o", color=DARK, linewidth=0.9)
        axes.set_yticks(at, names)
        axes.set_ylim(-0.7, len(at) - 0.3)
        sheet.label(axes, "Coefficient (log odds)")

    known = {"drawn": len(drawn), "partial": len(drawn) < len(species)}
    return [Figure(draw, facts=known, shows=digest(names, drawn["coefficient"].to_numpy()))]


def cutoff_figure(view: IndexView) -> list[Figure]:
    part: TargetingView = view.parts["targeting"]
    if (above := part.above) is None:
        return []

    def draw(sheet: Sheet) -> None:
        (axes,) = sheet.row([""], 1.7, left=0.8)
        (gap,) = axes.plot(part.cutoffs, np.abs(above - part.totals["with_target"]), color=DARK)
        chosen = axes.axvline(part.cutoff, color=ACCENT, linestyle="--", linewidth=0.9)
        axes.set(xlim=(0, 1), ylim=(0, None))
        sheet.label(axes, "Probability", sets_heading(view))
        sheet.legend([gap, chosen], ["Difference between predicted and observed", "Cutoff"])

    return [Figure(draw, shows=digest(above, part.cutoff))]


TABLES = {"targeting-species": species_table, "targeting-years": years_table}
FIGURES = {"targeting-species": species_figure, "targeting-cutoff": cutoff_figure}
