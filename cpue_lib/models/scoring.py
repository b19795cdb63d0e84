"""Fitting the models that selection tries."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cpue_lib.models.algebra import FitFailure
from cpue_lib.models.component import Component
from cpue_lib.models.design import Design
from cpue_lib.models.glm import Glm, fit_glm
from cpue_lib.models.rows import YEAR, Rows, Term, variables_of

ROUNDING = 1e-12  # of a deviance that is the difference of two larger ones


@dataclass(frozen=True)
class Score:
    """What selection needs to know of one model."""

    df: int
    deviance: float
    neg2ll: float
    aic: float


def _obstacle(design: Design, rows: Rows, fit: Glm) -> str:
    """Why the final fit would refuse this model; empty if it would not."""
    try:
        design.require_estimable()
    except FitFailure as failure:
        return str(failure)
    if rows.size.sum() <= design.rank:
        return "no df"
    return "separated" if fit.separated else ""


class Scorer:
    """Each model is fitted once, to the fewest rows that it needs."""

    def __init__(self, component: Component, candidates: Sequence[str]) -> None:
        self.component, self.rows = component, component.rows(["year", *candidates])
        self._scores: dict[frozenset[Term], Score] = {}
        self._obstacles: dict[frozenset[Term], str] = {frozenset([YEAR]): ""}
        # Events/trials cells only add these constants.
        family, sets, mu = component.family, replace(self.rows, pooled=False), np.full(len(self.rows), 0.5)
        self.extra_deviance = self.extra_neg2ll = 0.0
        if self.rows.pooled:
            self.extra_deviance = family.deviance(self.rows, mu) - family.deviance(sets, mu)
            self.extra_neg2ll = 2 * (family.log_likelihood(sets, mu) - family.log_likelihood(self.rows, mu))

    def score(self, terms: Sequence[Term]) -> Score:
        if (key := frozenset(terms)) not in self._scores:
            self._scores[key] = self.fit(terms)
        return self._scores[key]

    def fit(self, terms: Sequence[Term]) -> Score:
        """At the limit, the sets of a pure level add nothing to the deviance, but still count in the DF."""
        component = self.component
        rows = component.merged(self.rows, variables_of(terms))
        design = component.design(terms, rows)
        rank, deviance, neg2ll = design.rank, self.extra_deviance, self.extra_neg2ll
        rows, aside = component.set_aside(terms, rows)
        if len(rows):
            design = component.design(terms, rows) if aside else design
            fit = fit_glm(design.x, rows, component.family)
            deviance += fit.deviance
            neg2ll -= 2 * fit.family.log_likelihood(rows, fit.mu)
            if YEAR in terms and not component.detached(terms):
                self._obstacles.setdefault(frozenset(terms), _obstacle(design, rows, fit))
        if deviance < -ROUNDING * self.extra_deviance:
            deviance = 0.0
        return Score(self.rows.n - rank, deviance, neg2ll, neg2ll + 2 * (rank + component.family.parameters))

    def obstacle(self, terms: Sequence[Term]) -> str:
        """Why these terms could not give an index; empty if they can."""
        if (key := frozenset(terms)) not in self._obstacles:
            try:
                self._obstacles[key] = self.tried_as_final(terms)
            except FitFailure as failure:
                self._obstacles[key] = str(failure)
        return self._obstacles[key]

    def tried_as_final(self, terms: Sequence[Term]) -> str:
        component = self.component
        rows = component.connected(terms, component.merged(self.rows, variables_of(terms)))
        rows, _ = component.set_aside(terms, rows)
        if not len(rows):
            year_leaves_sets = len(component.set_aside([YEAR], self.rows)[0]) > 0
            return "separated" if year_leaves_sets else ""
        design = component.design(terms, rows)
        design.require_estimable()
        return _obstacle(design, rows, fit_glm(design.x, rows, component.family))
