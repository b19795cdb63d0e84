"""The true model: how catches arise on given sets, and the index that they estimate."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.random import RandomState
from scipy.optimize import brentq
from scipy.special import expit, ndtr

from cpue_lib.arrays import Floats, Ints, Mask

Law = Literal["lognormal", "rounded", "counts"]
Effects = Mapping[str, Sequence[float]]  # for each factor, the effect of each level
POSITIVE_SHARE_OF_TREND = 0.3
LARGEST_CATCH = 2000  # where the series for the mean of a rounded catch is cut off


@dataclass(frozen=True)
class Layout:
    """When, where and how the sets were fished. Every array has one entry per set."""

    year: Ints
    effort: Floats
    levels: Mapping[str, Ints]
    kept: Mask  # the sets that the example's analysis models


@dataclass(frozen=True)
class Population:
    trend: Mapping[int, float]  # each year's effect on the logit; a share of it acts on ln CPUE too
    binomial: Effects  # on the logit of a positive set
    positive: Effects  # on ln CPUE of a positive set
    proportion_positive: float  # expected, over the kept sets
    median_cpue: float  # of a positive set, where every effect is zero
    sigma: float  # SD of ln CPUE in positive sets
    theta: float  # of the negative binomial, where counts are the truth
    area: str  # the factor that may interact with year


class Fishery:
    """A population as one layout samples it. Effects are centred, so a year's LS-mean is its intercept."""

    def __init__(self, population: Population, layout: Layout) -> None:
        self.population, self.layout = population, layout
        self.years = np.array(list(population.trend))
        self._year = np.searchsorted(self.years, layout.year)
        self._on_logit, self._on_log = self._sum(population.binomial), self._sum(population.positive)
        self._area = layout.levels[population.area]
        trend = np.array(list(population.trend.values()))
        logit = (trend[self._year] + self._on_logit)[layout.kept]
        intercept = brentq(lambda a: expit(a + logit).mean() - population.proportion_positive, -20, 20)
        self._eta: Floats = round(intercept, 3) + trend
        self._log_median: Floats = np.log(population.median_cpue) + POSITIVE_SHARE_OF_TREND * trend

    def _sum(self, effects: Effects) -> Floats:
        total = np.zeros(len(self._year))
        for name, values in effects.items():
            total += (np.array(values) - np.mean(values))[self.layout.levels[name]]
        return total

    def index(self, law: Law, observed_margins: bool = False) -> Floats:
        """Each year's mean CPUE at the LS-mean of the factors."""
        sigma, kept, log_median = self.population.sigma, self.layout.kept, self._log_median
        if observed_margins:
            chance = expit(self._eta[self._year] + self._on_logit)
            log_median = log_median + np.average(self._on_log[kept], weights=chance[kept])
        if law != "rounded":
            return np.asarray(expit(self._eta) * np.exp(log_median + sigma**2 / 2))
        effort = np.quantile(self.layout.effort[kept], np.linspace(0.01, 0.99, 50))
        steps = np.log(np.arange(1.5, LARGEST_CATCH))  # a rounded catch is 1, and 1 more past each of these
        animals = 1 + ndtr((np.add.outer(log_median, np.log(effort))[..., None] - steps) / sigma).sum(axis=2)
        return np.asarray(expit(self._eta) * (animals / effort).mean(axis=1))

    def mean_rate(self, random: RandomState, law: Law, interaction: float = 0.0) -> Floats:
        """Each year's expected CPUE, averaged over the kept sets of all years, before any rounding.

        The year × area effects are those that `catch` draws from the same state.
        """
        population, kept = self.population, self.layout.kept
        first, second = (effects[:, self._area[kept]] for effects in self._year_by_area(random, interaction))
        on_logit, on_log = self._on_logit[kept], self._on_log[kept]
        if law == "counts":
            effects = (1 - population.proportion_positive) * on_logit + on_log + first
            return np.asarray(self.index(law) * np.exp(effects).mean(axis=1))
        positive = np.exp(self._log_median[:, None] + on_log + second + population.sigma**2 / 2)
        return np.asarray((expit(self._eta[:, None] + on_logit + first) * positive).mean(axis=1))

    def catch(self, random: RandomState, law: Law, interaction: float = 0.0) -> Floats:
        """One catch for each set. `interaction` is the SD of the year × area effects."""
        population, effort, year = self.population, self.layout.effort, self._year
        first, second = (effects[year, self._area] for effects in self._year_by_area(random, interaction))
        if law == "counts":
            # A step in the logit moves ln p by about 1 − p times as much.
            effects = (1 - population.proportion_positive) * self._on_logit + self._on_log + first
            mean, theta = effort * self.index(law)[year] * np.exp(effects), population.theta
            return np.asarray(random.negative_binomial(theta, theta / (theta + mean)), float)
        present = random.random_sample(len(year)) < expit(self._eta[year] + self._on_logit + first)
        catch = effort * random.lognormal(self._log_median[year] + self._on_log + second, population.sigma)
        return np.where(present, np.maximum(np.rint(catch), 1) if law == "rounded" else catch, 0.0)

    def _year_by_area(self, random: RandomState, sd: float) -> Floats:
        """Each component's normal effects. They sum to zero in each year, which leaves its LS-mean alone."""
        effects = random.standard_normal((2, len(self.years), self._area.max() + 1))
        return np.asarray(sd * (effects - effects.mean(axis=2, keepdims=True)))
