"""The indices of one paper on one scale."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cpue_lib.arrays import Floats, Ints
from cpue_lib.diagnostics.scaling import on_shared_years, over_mean
from cpue_lib.results.view.index import IndexView


@dataclass(frozen=True)
class Overlay:
    years: Ints
    shared: list[int]  # the years in which all have an index
    series: list[Floats]  # each over its mean in those years, or in its own where there are none


def overlay_of(views: Sequence[IndexView]) -> Overlay:
    years = np.unique(np.concatenate([view.years for view in views]))
    raw = [view.table.set_index("year")["index"].reindex(years).to_numpy() for view in views]
    scaled = list(on_shared_years(dict(enumerate(raw))).values()) or list(map(over_mean, raw))
    return Overlay(years, years[np.isfinite(raw).all(axis=0)].tolist(), scaled)
