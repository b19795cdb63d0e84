"""The frame, land and axes that every map shares."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from cpue_lib.arrays import Floats
from cpue_lib.coast import Box, shapes
from cpue_lib.paper.figures.sheet import GREY

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def degrees(value: float, signs: str) -> str:
    value = round((float(value) + 180) % 360 - 180, 4)
    return f"{abs(value):g}°{signs[value < 0] if abs(value) not in (0, 180) else ''}"


def frame(points: Floats, side: float) -> tuple[Box, float]:
    """A box with a margin, neither very flat nor very narrow, and its height over its width on the ground."""
    centre, span = (points.min(axis=0) + points.max(axis=0)) / 2, np.ptp(points, axis=0) + side
    squeeze = max(math.cos(math.radians(centre[1])), 0.1)
    width, height = np.maximum(span * [squeeze, 1] + 0.25 * max(span[0] * squeeze, span[1]), 0.25)
    width, height = max(width, height / 1.15), max(height, width * 0.38)
    reach = width / squeeze / 2
    return (
        centre[0] - reach,
        centre[0] + reach,
        centre[1] - height / 2,
        centre[1] + height / 2,
    ), height / width


@lru_cache(maxsize=2)
def _layers(box: Box) -> dict[str, list[tuple[bool, Floats]]]:
    return {layer: list(shapes(layer, box)) for layer in ("gshhs", "states", "countries")}


def land(axes: Axes, box: Box) -> None:
    from matplotlib.collections import LineCollection, PolyCollection

    layers = _layers(box)
    colours = ["white" if lake else "#e6e3dc" for lake, _ in layers["gshhs"]]
    outlines = [points for _, points in layers["gshhs"]]
    axes.add_collection(PolyCollection(outlines, facecolors=colours, edgecolor="none", zorder=1))
    axes.add_collection(LineCollection(outlines, color="#555555", linewidth=0.35, zorder=3))
    borders = [points for layer in ("states", "countries") for _, points in layers[layer]]
    axes.add_collection(LineCollection(borders, color=GREY, linewidth=0.5, linestyle="--", zorder=1.5))
    axes.set(xlim=box[:2], ylim=box[2:])
    axes.spines[["top", "right"]].set_visible(True)
    axes.locator_params(nbins=5, min_n_ticks=3)
    axes.xaxis.set_major_formatter(lambda value, _: degrees(value, "EW"))
    axes.yaxis.set_major_formatter(lambda value, _: degrees(value, "NS"))
