"""Forward, backward and AIC selection of a component's terms."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np
from scipy.special import chdtrc

from cpue_lib.models.algebra import FitFailure
from cpue_lib.models.component import Component
from cpue_lib.models.result import Selection, Step
from cpue_lib.models.rows import YEAR, Term
from cpue_lib.models.scoring import Score, Scorer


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
    return Search(component, candidates, Scorer(component, candidates)).run()


class Search:
    """Without `needs_year`, year is a candidate like any other."""

    def __init__(
        self, component: Component, candidates: Sequence[str], scorer: Scorer, needs_year: bool = True
    ) -> None:
        self.component, self.model, self.rows = component, component.model, scorer.rows
        self.scorer, self.score = scorer, scorer.score
        self.required: list[Term] = [YEAR] if needs_year else []
        self.pool: list[Term] = [(name,) for name in (candidates if needs_year else ["year", *candidates])]
        self.terms: list[Term] = []
        self.steps: list[Step] = []
        self.skipped: dict[Term, str] = {}

    def run(self) -> Selection:
        uniform = np.ptp(self.rows.y) == 0 and (self.rows.pooled or not self.rows.spread.any())
        if (uniform and self.model.traits.by_deviance) or abs(self.score([]).deviance) < 1e-10:
            return Selection(tuple(self.required), constant=True)
        self.null = self.score([])
        if self.model.selection == "backward":
            self.backward()
        else:
            self.forward()
        appended = YEAR in self.required and YEAR not in self.terms
        if self.required:
            self.skipped.pop(YEAR, None)  # it is in the model whether or not it could be tested
        if appended:
            self.terms.append(YEAR)
        if self.model.interactions:
            crossed = [term for term in self.terms if not self.component.variables[term[0]].knots]
            self.climb([a + b for a, b in combinations(crossed, 2)])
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
        """Why these terms, with year if it is needed, could not give an index; empty if they can."""
        return self.scorer.obstacle(list(dict.fromkeys([*terms, *self.required])))

    def removals(self, pool: Sequence[Term]) -> list[Step]:
        steps = []
        for term in pool:
            if term in self.terms and term not in self.required:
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
        if self.required and self.model.year == "competes":
            self.pool.insert(0, YEAR)
        elif self.required:
            self.record(self.additions([YEAR]), YEAR)
        self.climb(self.pool)

    def largest_model(self) -> list[Term]:
        """Take in every candidate that leaves a usable model."""
        self.terms = list(self.required)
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
        return self.terms

    def backward(self) -> None:
        if self.score(self.largest_model()).df < 1:
            return
        self.start()
        while steps := sorted(self.removals(self.pool), key=lambda step: (-step.p, step.chisq)):
            chosen = next((s.term for s in steps if s.p > self.model.level and not s.barred), None)
            self.record(steps, chosen)
            if chosen is None:
                return
