"""Figures that describe the sampling and the animals."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from cpue_lib.arrays import Floats, Ints
from cpue_lib.paper.figures.boxes import boxes
from cpue_lib.paper.figures.figure import Figure, digest
from cpue_lib.paper.figures.sheet import ACCENT, DARK, GREY, LIGHT, Sheet, text_width, wrapped
from cpue_lib.paper.words import capital
from cpue_lib.results.view.index import IndexView

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_PANELS = 12


def panel_rows(names: list[str], across: int = 0) -> list[list[str]]:
    across = across or (2 if len(names) in (2, 4) else 3 if len(names) < 7 else 4)
    return [names[start : start + across] for start in range(0, len(names), across)]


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


def coverage(view: IndexView) -> list[Figure]:
    analysis, factors = view.analysis, list(view.described.factors.items())[:MOST_PANELS]
    if not factors:
        return []
    shares = {name: factor.coverage for name, factor in factors}
    names = {name: factor.groups for name, factor in factors}

    def draw(sheet: Sheet) -> None:
        step = min(0.15, (6.8 - 0.3 * len(names)) / sum(len(levels) + 0.4 for levels in names.values()))
        every = math.ceil(0.1 / step)
        labels = {name: [wrapped(level, 1.9) for level in levels[::every]] for name, levels in names.items()}
        left = 0.15 + text_width(label for shown in labels.values() for label in shown)
        for name, levels in names.items():
            (axes,) = sheet.row([capital(analysis.label(name))], step * (len(levels) + 0.4), 0.05, left=left)
            pitch = min(step, sheet.width_of(axes) / (np.ptp(view.years) + 1.4))
            bubbles(axes, view.years, shares[name], pitch, upright=False)
            axes.set_yticks(range(0, len(levels), every), labels[name])
            axes.set_ylim(len(levels) - 0.3, -0.7)
            sheet.years(axes, view.years)
            axes.tick_params(labelbottom=name == list(names)[-1])
        sheet.height += 0.2

    empty = {
        analysis.label(name): (int((share == 0).sum()), int(np.isfinite(share).sum()))
        for name, share in shares.items()
    }
    facts = {"empty": empty, "crosses": any(np.isnan(share).any() for share in shares.values())}
    return [Figure(draw, facts=facts, shows=digest(view.years, names, *shares.values()))]


def lengths(view: IndexView) -> list[Figure]:
    analysis, measured = view.analysis, view.described.lengths
    if measured is None:
        return []
    label = next(data.animals.length_label for data in analysis.sources.values() if data.animals)
    cuts = {cut for stage in analysis.stages.values() for cut in stage.bounds if np.isfinite(cut)}
    edges, counts = measured.edges, measured.counts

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
        boxes(bottom, view.years, measured.boxes)
        sheet.years(bottom, view.years)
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
    return [Figure(draw, facts=facts, shows=digest(view.years, measured.boxes, edges, counts))]
