"""What the residual plots of a component show."""

from dataclasses import dataclass

import numpy as np

from cpue_lib.arrays import Floats
from cpue_lib.diagnostics.description import box_quantiles, groups_of, running_means
from cpue_lib.diagnostics.disclosure import Disclosure, is_tabulated
from cpue_lib.diagnostics.residuals import Residuals
from cpue_lib.diagnostics.significance import normal_quantiles
from cpue_lib.index.result import IndexResult
from cpue_lib.results.view.withheld import WITHHELD_NUMBER

Line = tuple[Floats, Floats]


@dataclass(frozen=True)
class ResidualsView:
    """Of the years shown. The points are in the order of their fitted values, and tell no set."""

    count: int
    quantiles: list[float]  # 2.5%, 50% and 97.5%
    linear: Floats
    residual: Floats
    histogram: Line  # densities, and the edges around them
    qq: Line
    mean_residual: Line  # against the linear predictor, as are the next three
    mean_size: Line
    mean_response: Line
    fitted: Line
    boxes: dict[str, Floats]  # by variable: its levels × the quantiles of a box plot; NaN where withheld


def residuals_view(
    result: IndexResult, own: Residuals, guarded: bool, disclosure: Disclosure
) -> ResidualsView | None:
    survey = result.survey
    order = np.argsort(own.linear, kind="stable")
    order = order[~disclosure.years[survey.year[own.sets[order]]]]
    if not len(order):
        return None
    sets, linear, residual = own.sets[order], own.linear[order], own.residual[order]
    boxes = {}
    for name, variable in survey.variables.items():
        if name not in result.excluded and is_tabulated(result, name):
            level, names = groups_of(variable)
            boxes[name] = box_quantiles(residual, level[sets], len(names))
            hidden = disclosure.withheld_levels(name) | disclosure.too_few(level[sets], len(names), sets)
            boxes[name][hidden] = np.nan
    density, edges = np.histogram(residual, int(np.clip(np.sqrt(len(residual)), 6, 30)), density=True)
    along = np.linspace(0, len(order) - 1, 200).astype(int)
    return ResidualsView(
        count=WITHHELD_NUMBER if guarded else len(order),
        quantiles=np.quantile(residual, [0.025, 0.5, 0.975]).tolist(),
        linear=linear,
        residual=residual,
        histogram=(density, edges),
        qq=(normal_quantiles(len(order)), np.sort(residual)),
        mean_residual=running_means(linear, residual),
        mean_size=running_means(linear, np.abs(residual)),
        mean_response=running_means(linear, own.response[order]),
        fitted=(linear[along], own.fitted[order][along]),
        boxes=boxes,
    )
