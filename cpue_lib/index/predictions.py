"""The index as the mean, over a fixed frame, of each year's predicted catch at an effort of 1.

    I(y) = Σ share(row) · μ(y, row),      μ = the product of the components' rates
    Cov(ln I) = G Σ G′,                   G = the gradient of ln I in the coefficients
    CV = √(exp(se²) − 1),                 se = SE(ln I)

A lognormal rate is exp(L + (s² − v)/2), with v = SE(L)². Σ then includes s², and v is held fixed.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from cpue_lib.arrays import Floats, Ints, Mask
from cpue_lib.index.estimate import Estimate, correlation, known_cv
from cpue_lib.index.frame import Frame
from cpue_lib.models.algebra import Covariance, FitFailure, Matrix, covariance_of, dense, row_variances
from cpue_lib.models.aliasing import ROUNDING
from cpue_lib.models.predictor import Points
from cpue_lib.models.result import Final
from cpue_lib.spec.families import BINOMIAL
from cpue_lib.survey.labels import combine

ROWS_AT_ONCE = 20_000
MOST_GROUPS = 100  # with more, it is quicker to take the years one by one


@dataclass(frozen=True)
class _Block:
    """Some rows of the frame in some years, such that a change of year moves all their designs alike."""

    points: Points
    shares: Floats
    years: Ints


@dataclass(frozen=True)
class _Rates:
    """A component's rates over a block, as rows × years. The design of each is x[row] + shift[year]."""

    rate: Floats
    slope: Floats | float = 0.0  # d ln(rate)/dη
    x: Matrix = None
    shift: Matrix = None
    unknown: Mask | bool = False  # rows in a cell of an interaction that the fit has no sets for

    def gradient(self, contribution: Floats) -> Floats:
        """Of each year's sum of the contributions share · μ."""
        pull = contribution * self.slope
        return np.asarray((self.x.T @ pull).T + pull.sum(axis=0)[:, None] * self.shift)


class _Component:
    """A final model, and the gradient of the index in its coefficients as it is summed."""

    def __init__(self, final: Final, years: int) -> None:
        self.final, self.fit = final, final.fit
        self.predictor = self.fit.predictor() if self.fit else None
        self.fitted = self.fit.design.years_present if self.fit else np.zeros(years, bool)
        self.gradient = np.zeros((years, len(self.predictor.coefficients) if self.predictor else 0))

    def rates(self, block: _Block) -> _Rates:
        """Zero in an all-zero level, one in an all-positive level, and NaN in a year without an effect."""
        size, years = len(block.shares), block.years
        crossed: dict[str, Any] = {name: values[:, None] for name, values in block.points.items()}
        limit = np.broadcast_to(self.final.limit(crossed | {"year": years[None, :]}), (size, len(years)))
        fitted = (limit == 0) & self.fitted[years]
        unfitted = np.where(np.isinf(limit), limit > 0, np.nan)
        if self.fit is None or self.predictor is None:
            return _Rates(unfitted)
        design_at, beta = self.predictor.design_at, self.predictor.coefficients
        base = np.argmax(self.fitted[years])
        in_base_year = {**block.points, "year": np.full(size, years[base])}
        first_row = {name: values[:1].repeat(len(years)) for name, values in block.points.items()}
        first_row["year"] = years
        x, by_year = design_at(in_base_year), dense(design_at(first_row))
        shift = by_year - by_year[base]
        eta, family, design = (x @ beta)[:, None] + shift @ beta, self.fit.family, self.fit.design
        if family.logs_response:
            eta += (self.fit.scale - _variances(x, shift, self.predictor.covariance)) / 2
        rate = np.where(fitted, family.rate(eta), unfitted)
        rates = _Rates(rate, fitted * family.rate_slope(rate), x, shift)
        if not design.may_lack_cells:
            return rates
        of_year = design.gaps_at(first_row)
        gaps = design.gaps_at(in_base_year)[:, None] + of_year - of_year[base]
        return replace(rates, unknown=fitted & (np.abs(gaps) > ROUNDING))


def _variances(x: Matrix, shift: Floats, covariance: Covariance) -> Floats:
    """Of each (x[row] + shift[year])·β."""
    reach = covariance @ shift.T
    return np.asarray(row_variances(x, covariance)[:, None] + 2 * (x @ reach) + (shift.T * reach).sum(axis=0))


def _blocks(frame: Frame, crossed: Sequence[str], years: int) -> Iterator[_Block]:
    """Rows move alike if they agree in the variables that are crossed with year."""
    shares, every_year = frame.shares, np.arange(years)
    rows = np.flatnonzero(shares)
    keys = [pd.factorize(frame.points[name][rows])[0] for name in crossed]
    group = combine(keys) if keys else np.zeros(len(rows), np.intp)
    if group.max() < MOST_GROUPS:
        pieces = [(rows[group == code], every_year) for code in range(group.max() + 1)]
    else:
        pieces = [(rows, every_year[[year]]) for year in every_year]
    for own_rows, own_years in pieces:
        for start in range(0, len(own_rows), ROWS_AT_ONCE):
            some = own_rows[start : start + ROWS_AT_ONCE]
            yield _Block({name: v[some] for name, v in frame.points.items()}, shares[some], own_years)


def averaged_predictions(finals: Mapping[str, Final], frame: Frame, years: int) -> Estimate:
    components = {name: _Component(final, years) for name, final in finals.items()}
    crossed = [n for each in components.values() if each.predictor for n in each.predictor.crossed_with_year]
    index, mean_rates = np.zeros(years), {name: np.zeros(years) for name in components}
    for block in _blocks(frame, crossed, years):
        rates = {name: component.rates(block) for name, component in components.items()}
        contribution = block.shares[:, None]
        for own in rates.values():
            contribution = contribution * own.rate
        if any(np.any(own.unknown & (contribution > 0)) for own in rates.values()):
            raise FitFailure("inestimable")
        index[block.years] += contribution.sum(axis=0)
        for name, own in rates.items():
            mean_rates[name][block.years] += block.shares @ own.rate
            if own.x is not None:
                components[name].gradient[block.years] += own.gradient(contribution)
    index[~(index > 0)] = np.nan
    covariance = _log_covariance(components.values(), index)
    with np.errstate(over="ignore"):
        cv = np.sqrt(np.expm1(np.maximum(np.diag(covariance), 0)))
    cv = known_cv(np.where(np.isfinite(index * cv), cv, np.nan))
    p = mean_rates.get(BINOMIAL)
    return Estimate(index, cv, correlation(covariance), p, None if p is None else index / p)


def _log_covariance(components: Iterable[_Component], index: Floats) -> Floats:
    total = np.zeros((len(index), len(index)))
    joint: dict[int, tuple[Floats, Covariance]] = {}  # components fitted together share their covariance
    for component in components:
        if component.fit is None or component.predictor is None:
            continue
        gradient = np.nan_to_num(component.gradient / index[:, None])
        covariance = component.predictor.covariance
        if id(covariance) in joint:
            gradient += joint[id(covariance)][0]
        joint[id(covariance)] = gradient, covariance
        if component.fit.family.logs_response:  # d ln I/ds² = ½, and V(s²) = 2s⁴/m
            total += component.fit.scale**2 / (2 * component.fit.correction_df)
    for gradient, covariance in joint.values():
        total += covariance_of(gradient, covariance)
    return total
