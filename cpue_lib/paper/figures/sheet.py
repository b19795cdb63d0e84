"""The look of the figures, and rows of panels placed in inches: automatic layout would double the time."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterable, Sequence
from string import ascii_lowercase
from typing import TYPE_CHECKING, Any

import numpy as np

from cpue_lib.arrays import Floats, Ints, Mask
from cpue_lib.paper.figures.typeface import SHIPPED_FONTS

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

WIDTH, TALLEST = 6.5, 7.9
DARK, LIGHT, ACCENT, GREY = "#17405c", "#c3d6e5", "#c85200", "#6e6e6e"
STYLE: dict[str, Any] = {
    "font.family": SHIPPED_FONTS,
    "font.size": 9.5,
    "xtick.labelsize": 8.5,
    "ytick.labelsize": 8.5,
    "legend.fontsize": 9,
    "legend.columnspacing": 3,  # room for a typeface wider than the one that is measured
    "legend.frameon": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.titlesize": 9.5,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-6, 7),
    "xtick.major.size": 2.5,
    "ytick.major.size": 2.5,
    "xtick.major.pad": 2,
    "ytick.major.pad": 2,
    "lines.linewidth": 1.2,
    "lines.markersize": 3.5,
    "text.parse_math": False,
    "text.hinting": "no_hinting",
    "svg.fonttype": "none",
    "svg.hashsalt": "cpue-lib",
}
# Okabe and Ito's colours. Markers and dashes repeat the difference for greyscale.
_COLOURS = (DARK, "#d55e00", "#009e73", "#cc79a7", "#56b4e9", "#e69f00", "#000000")
_RATIO_STEPS = (1.002, 1.005, 1.01, 1.02, 1.05, 1.1, 1.2, 2, 5, 10, 100, 1000)
_DASHES = ("-", "--", "-.", ":")
_CHARACTER, _LINE = 0.062, 0.135  # inches, at the size of tick labels
_TIGHT: dict[str, Any] = {"linespacing": 1.05}  # STIX would leave room for mathematics
LEFT, _RIGHT, _TITLE = 0.62, 0.1, 0.2


def series_style(number: int) -> dict[str, Any]:
    return {"color": _COLOURS[number % 7], "linestyle": _DASHES[number % 4], "marker": "os^DvPX*"[number % 8]}


def wrapped(text: str, inches: float, lines: int = 2, character: float = _CHARACTER) -> str:
    width = max(int(inches / character), 4, math.ceil(1.2 * len(text) / lines))
    return "\n".join(textwrap.wrap(text, width, break_on_hyphens=False))


def text_width(labels: Iterable[str]) -> float:
    """About how many inches the widest line takes as a tick label."""
    lines = [line for label in labels for line in label.split("\n")]
    return max(sum(0.055 if c.islower() or c == " " else 0.07 for c in line) for line in lines)


class Sheet:
    """Rows are added from the top. The figure's height follows from them, up to what fits on a page."""

    def __init__(self) -> None:
        from matplotlib.figure import Figure

        self.figure = Figure()
        self.height = 0.04
        self._boxes: dict[Axes, tuple[float, float, float, float]] = {}
        self._legends: list[tuple[Any, float]] = []
        self._letters = iter(ascii_lowercase * 2)

    def panel(self, left: float, top: float, width: float, height: float) -> Axes:
        from matplotlib.ticker import MaxNLocator

        axes = self.figure.add_axes((0, 0, 1, 1))
        self._boxes[axes] = (left, top, width, height)
        for axis, inches in ((axes.xaxis, width), (axes.yaxis, 1.4 * height)):
            axis.set_major_locator(MaxNLocator(max(3, min(int(2.4 * inches), 7)), steps=[1, 2, 5, 10]))
        return axes

    def row(
        self,
        titles: Sequence[str],
        height: float,
        below: float = 0.42,
        across: int = 0,
        left: float = LEFT,
        right: float = _RIGHT,
    ) -> list[Axes]:
        """Panels side by side, lettered where they have titles, with `below` inches for their labels."""
        cell = WIDTH / (across or len(titles))
        titles = [
            title and wrapped(f"({next(self._letters)}) {title}", cell - left, 2, 0.064) for title in titles
        ]
        top = self.height + (_TITLE + _LINE * max(t.count("\n") for t in titles) if any(titles) else 0.06)
        self.height = top + height + below
        panels = [self.panel(n * cell + left, top, cell - left - right, height) for n in range(len(titles))]
        for axes, title in zip(panels, titles, strict=True):
            axes.set_title(title, pad=4, **_TIGHT)
        return panels

    def width_of(self, axes: Axes) -> float:
        return self._boxes[axes][2]

    def label(self, axes: Axes, x: str = "", y: str = "") -> None:
        _, _, width, height = self._boxes[axes]
        axes.set_xlabel(wrapped(x, width + 0.5, 2, 0.066), labelpad=2, **_TIGHT)
        axes.set_ylabel(wrapped(y, height + 0.3, 2, 0.066), labelpad=2, **_TIGHT)

    def legend(self, handles: Sequence[Any], labels: Sequence[str]) -> None:
        """A legend in its own strip, where it covers no data."""
        labels = [wrapped(label, 5.0, 3, 0.066) for label in labels]
        longest = max(len(line) for label in labels for line in label.splitlines())
        across = max(1, min(len(labels), int(6.0 / (0.75 + 0.058 * longest))))
        lines = math.ceil(len(labels) / across) + sum(label.count("\n") for label in labels)
        legend = self.figure.legend(
            handles, labels, loc="upper center", ncols=across, borderpad=0, handlelength=2.6
        )
        self._legends.append((legend, self.height - 0.04))
        self.height += 0.06 + 0.19 * lines

    def ratios(self, axis: Axis, ticks: int) -> None:
        """A logarithmic axis around 1, with a few plain labels."""
        from matplotlib.ticker import NullLocator

        axes, name = axis.axes, "x" if axis is axis.axes.xaxis else "y"
        low, high = axis.get_data_interval()
        reach = float(np.clip(max(high, 1 / max(low, 1e-9)), 1.002, 1e4))
        step = max(s for s in _RATIO_STEPS if s <= reach)
        axes.set(**{f"{name}scale": "log", f"{name}lim": (reach**-1.3, reach**1.3)})
        at = [1 / step if step >= 2 else 2 - step, 1, step]
        axis.set_ticks(at[:: 4 - ticks], [f"{tick:g}" for tick in at[:: 4 - ticks]])
        axis.set_minor_locator(NullLocator())

    def years(self, axes: Axes, years: Ints, vertical: bool = False) -> None:
        """Whole years as ticks, as many as there is room for."""
        room = self._boxes[axes][3] / 0.15 if vertical else self.width_of(axes) / 0.36
        step = next(s for s in (1, 2, 5, 10, 20, 50, 100, 500) if (np.ptp(years) + 1) / s <= max(room, 2))
        ticks = [year for year in range(years[0], years[-1] + 1) if year % step == 0]
        (axes.yaxis if vertical else axes.xaxis).set_ticks(ticks, list(map(str, ticks)))
        (axes.set_ylim if vertical else axes.set_xlim)(years[0] - 0.7, years[-1] + 0.7)

    def levels(self, axes: Axes, names: Sequence[str]) -> None:
        """A factor's levels as ticks, slanted where they do not fit. The row below makes room for them."""
        _, top, width, height = self._boxes[axes]
        every = math.ceil(len(names) * 0.13 / width)
        room = every * width / len(names)
        shown = [wrapped(name, room - 0.04, 3) for name in names[::every]]
        level = text_width(shown) < room
        level &= all(name.split() == label.split() for name, label in zip(names[::every], shown, strict=True))
        if level:
            lines = 1 + max(name.count("\n") for name in shown)
            axes.set_xticks(range(0, len(names), every), shown, **(_TIGHT if lines > 1 else {}))
            depth = _LINE * lines
        else:
            shown = [
                wrapped(name, 1.5 if room < 0.4 else 0.9, 1 + int(room / 0.4)) for name in names[::every]
            ]
            longest = text_width(shown)
            slant: dict[str, Any] = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"}
            axes.set_xticks(
                range(0, len(names), every), shown, **(slant if longest < 1.6 else {"rotation": 90})
            )
            depth = longest * 0.66 + 0.08 if longest < 1.6 else longest
        axes.set_xlim(-0.6, len(names) - 0.4)
        self.height = max(self.height, top + height + depth + 0.14)

    def finished(self) -> Figure:
        total = self.height
        self.figure.set_size_inches(WIDTH, min(total, TALLEST))
        for axes, (left, top, width, height) in self._boxes.items():
            for axis in (axes.xaxis, axes.yaxis):
                if not axis.get_label_text():
                    axis.set_label_coords(0, 0)  # or every tick would be measured to place an empty label
            axes.set_position((left / WIDTH, 1 - (top + height) / total, width / WIDTH, height / total))
        titled = [axes for axes in self._boxes if axes.get_title("left")]
        if len(titled) == 1:  # a lone panel needs no letter
            titled[0].set_title(titled[0].get_title("left").removeprefix("(a) "), pad=4, **_TIGHT)
        for legend, top in self._legends:
            legend.set_bbox_to_anchor((0.53, 1 - top / total))
        return self.figure


def with_gaps(years: Ints, values: Floats) -> tuple[Ints, Floats]:
    """The series with a blank wherever the survey was interrupted, so that a line breaks there.

    A step is an interruption if it is at least twice as long as those beside it. A survey that is run every
    second or third year is thus joined up.
    """
    steps = np.diff(years)
    padded = np.pad(steps, 1)
    beside = np.maximum(padded[:-2], padded[2:])
    after = np.flatnonzero((steps >= 2 * beside) & (beside > 0)) + 1
    return np.insert(years, after, years[after] - 1), np.insert(np.asarray(values, float), after, np.nan)


def isolated(values: Floats) -> Mask:
    """The values between two gaps, which neither a line nor a band can show."""
    known = np.pad(np.isfinite(values), 1)
    return np.asarray(known[1:-1] & ~(known[:-2] | known[2:]))
