"""Box plots from their quantiles. Single values are not drawn."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from cpue_lib.arrays import Floats, Ints
from cpue_lib.paper.figures.sheet import DARK, LIGHT

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def boxes(axes: Axes, at: Ints, quantiles: Floats) -> None:
    """Each row holds the ends of the whiskers and of the box, with the median between. NaN draws nothing."""
    from matplotlib.collections import PolyCollection

    shown = np.isfinite(quantiles).all(axis=1)
    x, (low, lower, median, upper, high) = at[shown], quantiles[shown].T
    left, right = x - 0.3, x + 0.3
    corners = np.transpose([[left, lower], [right, lower], [right, upper], [left, upper]], (2, 0, 1))
    if shown.any():
        axes.vlines(x, low, high, color=DARK, linewidth=0.6, zorder=1)
        axes.add_collection(PolyCollection(list(corners), facecolor=LIGHT, edgecolor=DARK, linewidth=0.6))
        axes.hlines(median, left, right, color=DARK, linewidth=1.3)
