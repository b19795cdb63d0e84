"""Figures that describe the sampling and the animals."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from cpue_lib.arrays import Floats, Ints
from cpue_lib.diagnostics import description
from cpue_lib.diagnostics.evidence import Evidence
from cpue_lib.paper.figures.figure import Figure, digest
from cpue_lib.paper.figures.sheet import ACCENT, DARK, GREY, LIGHT, Sheet, boxes, text_width, wrapped
from cpue_lib.paper.words import capital

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_PANELS = 12


def panel_rows(names: list[str], across: int = 0) -> list[list[str]]:
    across = across or (2 if len(names) in (2, 4) else 3 if len(names) < 7 else 4)
    return [names[start : start + across] for start in range(0, len(names), across)]


def level_names(evidence: Evidence, name: str) -> list[str]:
    """Numbers stand for the levels if all are withheld, since their names may be the vessels' own."""
    table = description.frequencies(evidence.result.survey, name)
    return [str(n + 1) for n in range(len(table))] if table["withheld"].all() else table.index.tolist()


def bubbles(axes: Axes, years: Ints, share: Floats, pitch: float, upright: bool) -> None:
    """Circles, `pitch` inches apart, whose area is a level's share of a year. Withheld cells are crosses."""
    order = slice(None, None, -1 if upright else 1)
    year, level = np.nonzero(share > 0)
    diameter = 72 * min(pitch, 0.19) * np.sqrt(share[year, level] / share[year, level].max(initial=1e-9))
    diameter = np.ceil(2 * diameter) / 2  # circles of one size share their outline in the file
    for size in np.unique(diameter):
        at = (years[year][diameter == size], level[diameter == size])
        axes.plot(*at[order], "o", markersize=size, color=DARK, markerfacecolor=LIGHT, markeredgewidth=0.5)
    year, level = np.nonzero(np.isnan(share))
    axes.plot(*(years[year], level)[order], "x", color=GREY, markersize=3, markeredgewidth=0.6)


def coverage(evidence: Evidence) -> list[Figure]:
    analysis, survey = evidence.result.analysis, evidence.result.survey
    shares = {
        name: description.coverage(survey, name) for name in list(survey.variables)[1 : MOST_PANELS + 1]
    }
    if not shares:
        return []
    names = {name: level_names(evidence, name) for name in shares}

    def draw(sheet: Sheet) -> None:
        step = min(0.15, (6.8 - 0.3 * len(names)) / sum(len(levels) + 0.4 for levels in names.values()))
        every = math.ceil(0.1 / step)
        labels = {name: [wrapped(level, 1.9) for level in levels[::every]] for name, levels in names.items()}
        left = 0.15 + text_width(label for shown in labels.values() for label in shown)
        for name, levels in names.items():
            (axes,) = sheet.row([capital(analysis.label(name))], step * (len(levels) + 0.4), 0.05, left=left)
            pitch = min(step, sheet.width_of(axes) / (np.ptp(survey.years) + 1.4))
            bubbles(axes, survey.years, shares[name], pitch, upright=False)
            axes.set_yticks(range(0, len(levels), every), labels[name])
            axes.set_ylim(len(levels) - 0.3, -0.7)
            sheet.years(axes, survey.years)
            axes.tick_params(labelbottom=name == list(names)[-1])
        sheet.height += 0.2

    empty = {analysis.label(name): (int((share == 0).sum()), share.size) for name, share in shares.items()}
    facts = {"empty": empty, "crosses": any(np.isnan(share).any() for share in shares.values())}
    return [Figure(draw, facts=facts, shows=digest(survey.years, names, *shares.values()))]


def lengths(evidence: Evidence) -> list[Figure]:
    analysis, survey = evidence.result.analysis, evidence.result.survey
    if (measured := description.public_lengths(survey)) is None:
        return []
    label = next(data.animals.length_label for data in analysis.sources.values() if data.animals)
    year, cuts = (
        survey.year[measured.set],
        {cut for stage in analysis.stages.values() for cut in stage.bounds},
    )
    cuts = {cut for cut in cuts if np.isfinite(cut)}
    edges, counts = description.length_classes(survey, measured)

    def draw(sheet: Sheet) -> None:
        (top,) = sheet.row(["All years"], 1.2)
        top.bar(
            edges[:-1],
            np.nan_to_num(counts),
            np.diff(edges),
            align="edge",
            color=LIGHT,
            edgecolor=DARK,
            lw=0.5,
        )
        hidden = (edges[:-1] + np.diff(edges) / 2)[np.isnan(counts)]
        top.plot(hidden, 0 * hidden, "x", color=GREY, clip_on=False)
        sheet.label(top, label, "Number measured")
        (bottom,) = sheet.row(["By year"], 1.3)
        times = np.ceil(measured.count).astype(np.intp)
        boxes(
            bottom,
            survey.years,
            year.repeat(times),
            measured.length.repeat(times),
            [False] * len(survey.years),
        )
        sheet.years(bottom, survey.years)
        sheet.label(bottom, "Year", label)
        for cut in sorted(cuts):
            top.axvline(cut, color=ACCENT, linestyle="--", linewidth=0.9)
            bottom.axhline(cut, color=ACCENT, linestyle="--", linewidth=0.9)

    mode = int(np.argmax(np.nan_to_num(counts)))
    facts = {
        "mode": edges[mode : mode + 2].tolist(),
        "cuts": sorted(cuts),
        "crosses": bool(np.isnan(counts).any()),
    }
    return [Figure(draw, facts=facts, shows=digest(survey.years[year], measured.length, measured.count))]
