"""Forward, backward and AIC selection of a component's terms."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np
from scipy.special import chdtrc

from cpue_lib.models.algebra import FitFailure
from cpue_lib.models.component import Component
from cpue_lib.models.design import Design
from cpue_lib.models.glm import Glm, fit_glm
from cpue_lib.models.result import Selection, Step
from cpue_lib.models.rows import YEAR, Rows, Term, variables_of

ROUNDING = 1e-12  # of a deviance that is the difference of two larger ones


@dataclass(frozen=True)
class Score:
    """What selection needs to know of one model."""

    df: int
    deviance: float
    neg2ll: float
    aic: float


def pct_diff(null: Score, score: Score) -> float:
    return 100 * (1 - (score.deviance / score.df) / (null.deviance / null.df))


def compare(null: Score, current: Score, tried: Score) -> dict[str, float]:
    """%DIFF, DELTA% and the likelihood-ratio test of a model against the current one."""
    smaller, larger = (current, tried) if current.df > tried.df else (tried, current)
    chisq = max(smaller.neg2ll - larger.neg2ll, 0.0) if smaller.deviance else 0.0
    p = float(chdtrc(smaller.df - larger.df, chisq))
    return {
        "pct_diff": pct_diff(null, tried),
        "delta_pct": pct_diff(null, tried) - pct_diff(null, current),
        "chisq": chisq,
        "p": p,
    }


def select(component: Component, candidates: Sequence[str]) -> Selection:
    model = component.model
    if model.selection == "none":
        return Selection(tuple(model.terms.of(component.name)))
    return _Search(component, candidates).run()


def _obstacle(design: Design, rows: Rows, fit: Glm) -> str:
    """Why the final fit would refuse this model; empty if it would not."""
    try:
        design.require_estimable()
    except FitFailure as failure:
        return str(failure)
    if rows.size.sum() <= design.rank:
        return "no df"
    return "separated" if fit.separated else ""


class _Search:
    def __init__(self, component: Component, candidates: Sequence[str]) -> None:
        self.component, self.model = component, component.model
        self.rows = component.rows(["year", *candidates])
        self.pool: list[Term] = [(name,) for name in candidates]
        self.terms: list[Term] = []
        self.steps: list[Step] = []
        self.skipped: dict[Term, str] = {}
        self._scores: dict[frozenset[Term], Score] = {}
        self._obstacles: dict[frozenset[Term], str] = {}
        # Each model is fitted to the fewest rows that it needs. Events/trials cells only add these constants.
        family, sets, mu = component.family, replace(self.rows, pooled=False), np.full(len(self.rows), 0.5)
        self.extra_deviance = self.extra_neg2ll = 0.0
        if self.rows.pooled:
            self.extra_deviance = family.deviance(self.rows, mu) - family.deviance(sets, mu)
            self.extra_neg2ll = 2 * (family.log_likelihood(sets, mu) - family.log_likelihood(self.rows, mu))

    def score(self, terms: Sequence[Term]) -> Score:
        """At the limit, the sets of a pure level add nothing to the deviance, but still count in the DF."""
        if (key := frozenset(terms)) not in self._scores:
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
                    self._obstacles[key] = _obstacle(design, rows, fit)
            if deviance < -ROUNDING * self.extra_deviance:
                deviance = 0.0
            aic = neg2ll + 2 * (rank + component.family.parameters)
            self._scores[key] = Score(self.rows.n - rank, deviance, neg2ll, aic)
        return self._scores[key]

    def run(self) -> Selection:
        uniform = np.ptp(self.rows.y) == 0 and (self.rows.pooled or not self.rows.spread.any())
        if (uniform and self.model.traits.by_deviance) or self.score([]).deviance < 1e-10:
            return Selection((YEAR,), constant=True)
        self.null = self.score([])
        if self.model.selection == "backward":
            self.backward()
        else:
            self.forward()
        appended = YEAR not in self.terms
        self.skipped.pop(YEAR, None)  # it is in the model whether or not it could be tested
        if appended:
            self.terms.append(YEAR)
        if self.model.interactions:
            self.climb([a + b for a, b in combinations(self.terms, 2)])
        return Selection(tuple(self.terms), tuple(self.steps), tuple(self.skipped.items()), appended)

    def start(self) -> None:
        score = self.score(self.terms)
        explained = pct_diff(self.null, score)
        self.steps.append(Step(0, tuple(self.terms), (), score.df, score.deviance, score.aic, explained))

    def step(self, term: Term, drops: bool = False) -> Step:
        current = self.score(self.terms)
        tried = self.score([t for t in self.terms if t != term] if drops else [*self.terms, term])
        if tried.df == current.df or tried.df < 1:
            raise FitFailure("no rank" if tried.df > 0 else "no df")
        step = Step(self.steps[-1].step + 1, tuple(self.terms), term, tried.df, tried.deviance, tried.aic)
        test: dict[str, Any] = compare(self.null, current, tried)
        return replace(step, **test, drops=drops)

    def additions(self, pool: Sequence[Term]) -> list[Step]:
        steps = []
        for term in pool:
            if term in self.terms or term in self.skipped:
                continue
            try:
                self.require_levels(term)
                steps.append(replace(self.step(term), barred=self.obstacle([*self.terms, term])))
            except FitFailure as failure:
                self.skipped[term] = str(failure)
        return steps

    def require_levels(self, term: Term) -> None:
        if any(np.ptp(self.rows.codes[name]) == 0 for name in term):
            raise FitFailure("one level")

    def obstacle(self, terms: list[Term]) -> str:
        """Why these terms, with year, could not give an index; empty if they can."""
        terms = list(dict.fromkeys([*terms, YEAR]))
        if terms == [YEAR]:
            return ""
        if (key := frozenset(terms)) not in self._obstacles:
            try:
                self._obstacles[key] = self._tried_as_final(terms)
            except FitFailure as failure:
                self._obstacles[key] = str(failure)
        return self._obstacles[key]

    def _tried_as_final(self, terms: list[Term]) -> str:
        component = self.component
        rows = component.connected(terms, component.merged(self.rows, variables_of(terms)))
        rows, _ = component.set_aside(terms, rows)
        if not len(rows):
            year_leaves_sets = len(component.set_aside([YEAR], self.rows)[0]) > 0
            return "separated" if year_leaves_sets else ""
        design = component.design(terms, rows)
        design.require_estimable()
        return _obstacle(design, rows, fit_glm(design.x, rows, component.family))

    def removals(self, pool: Sequence[Term]) -> list[Step]:
        steps = []
        for term in pool:
            if term in self.terms and term != YEAR:
                try:
                    step = self.step(term, drops=True)
                    steps.append(replace(step, barred=self.obstacle([t for t in self.terms if t != term])))
                except FitFailure as failure:
                    self.skipped[term] = str(failure)
        return steps

    def record(self, steps: list[Step], chosen: Term | None) -> None:
        self.steps += [replace(step, chosen=step.term == chosen) for step in steps]
        if chosen in self.terms:
            self.terms.remove(chosen)
        elif chosen:
            self.terms.append(chosen)

    def climb(self, pool: Sequence[Term]) -> None:
        by_aic = self.model.selection == "aic"
        by_deviance = self.model.traits.by_deviance and not by_aic
        while steps := self.additions(pool) + (self.removals(pool) if by_aic else []):
            steps.sort(key=lambda step: step.deviance / step.df if by_deviance else step.aic)
            chosen = next((step.term for step in steps if not step.barred and self.passes(step)), None)
            self.record(steps, chosen)
            if chosen is None:
                return

    def passes(self, step: Step) -> bool:
        if self.model.selection == "aic":
            return step.aic < self.score(self.terms).aic - 1e-9
        needed = self.model.min_reduction if self.model.traits.by_deviance else -math.inf
        return step.p < self.model.level and step.delta_pct >= needed

    def forward(self) -> None:
        self.start()
        if self.model.year == "competes":
            self.pool.insert(0, YEAR)
        else:
            self.record(self.additions([YEAR]), YEAR)
        self.climb(self.pool)

    def backward(self) -> None:
        self.terms = [YEAR]
        for term in self.pool:
            try:
                self.require_levels(term)
                df = self.score([*self.terms, term]).df
                if df == self.score(self.terms).df or df < 1:
                    raise FitFailure("no rank" if df > 0 else "no df")
                if obstacle := self.obstacle([*self.terms, term]):
                    raise FitFailure(obstacle)
                self.terms.append(term)
            except FitFailure as failure:
                self.skipped[term] = str(failure)
        if self.score(self.terms).df < 1:
            return
        self.start()
        while steps := sorted(self.removals(self.pool), key=lambda step: (-step.p, step.chisq)):
            chosen = next((s.term for s in steps if s.p > self.model.level and not s.barred), None)
            self.record(steps, chosen)
            if chosen is None:
                return
