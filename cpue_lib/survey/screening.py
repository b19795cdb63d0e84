"""Values that are legal but suspect. They are reported, and the sets stay in."""

import numpy as np

from cpue_lib.arrays import Floats, Mask
from cpue_lib.errors import Problem, some
from cpue_lib.spec.analysis import Analysis
from cpue_lib.survey.evaluate import Scope

STRAY_DEGREES = 15.0
EXTREME_RANGES = 3.0  # beyond the 5th or 95th percentile, in units of the range between them
EXTREME_RATIO = 10.0


def around_centre(longitude: Floats) -> Floats:
    """Longitudes within 180° of their circular mean, so that a survey may cross the date line."""
    centre = np.degrees(np.angle(np.nansum(np.exp(1j * np.radians(longitude)))))
    return np.asarray((longitude - centre + 180) % 360 - 180 + centre)


def impossible_positions(position: Floats) -> Mask:
    """Positions off the globe, or far from all the others, as after a lost minus sign."""
    longitude, latitude = position.T
    impossible = (np.abs(latitude) > 90) | (longitude < -180) | (longitude > 360)
    if (known := ~impossible & np.isfinite(position).all(axis=1)).any():
        for degrees in (around_centre(np.where(known, longitude, np.nan)), latitude):
            impossible |= _beyond(degrees, degrees[known], STRAY_DEGREES)
    return np.asarray(impossible)


def _beyond(values: Floats, usual: Floats, least: float) -> Mask:
    low, high = np.percentile(usual, [5, 95], method="nearest")
    reach = max(EXTREME_RANGES * (high - low), least)
    return np.asarray(((values < low - reach) | (values > high + reach)) & (reach > 0))


def doubts(scope: Scope, analysis: Analysis, numbers: dict[str, Floats], impossible: Mask) -> list[Problem]:
    table, found = scope.table, []
    if not len(table):
        return []
    if impossible.any():
        cause = "the position is impossible or far from the others. The sets stay in, off the map."
        found.append(Problem(table.place(impossible), cause))
    catch, effort = numbers["catch"], numbers["effort"]
    usual = np.percentile(catch[catch > 0], 95, method="lower") if catch.any() else 0
    extremes = [
        ("catch", catch, catch > EXTREME_RATIO * usual),
        ("effort", effort, np.abs(np.log(effort / np.median(effort))) > np.log(EXTREME_RATIO)),
    ]
    for factor in analysis.factors.values():
        if factor.source and (factor.breaks or factor.continuous):
            values = scope.numbers(factor.source)
            extremes.append((f"'{factor.source.text}'", values, _beyond(values, values, 0)))
    for name, values, where in extremes:
        if where.any():
            shown = some([f"{value:g}" for value in values[where]])
            cause = f"extreme {name} ({shown}), against a median of {np.median(values):g}."
            found.append(Problem(table.place(where), cause, "The sets stay in. If wrong, add a 'keep' rule."))
    return found
