"""Selection in both parts of a zero-inflated model. Every model tried is a fit of the two together.

Forward and AIC selection choose the count's terms under a constant π, and then the zero part's. Backward
selection starts with every candidate in both parts, and reduces the zero part first.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from cpue_lib.models.component import Component
from cpue_lib.models.inflation import count_linear, joint_model, zero_linear
from cpue_lib.models.result import Selection
from cpue_lib.models.rows import Term, variables_of
from cpue_lib.models.scoring import Score, Scorer
from cpue_lib.models.selection import Search
from cpue_lib.spec.families import COUNT, ZERO


def select_inflated(components: Mapping[str, Component], candidates: Sequence[str]) -> dict[str, Selection]:
    def search(part: str, other: Sequence[Term]) -> Search:
        scorer = _PartScorer(components, candidates, part, other)
        return Search(components[part], candidates, scorer, needs_year=part == COUNT)

    if components[COUNT].model.selection == "backward":
        zero = search(ZERO, search(COUNT, []).largest_model()).run()
        return {COUNT: search(COUNT, zero.terms).run(), ZERO: zero}
    count = search(COUNT, []).run()
    return {COUNT: count, ZERO: search(ZERO, count.terms).run()}


class _PartScorer(Scorer):
    """Scores one part's terms, with those of the other part held."""

    def __init__(
        self, components: Mapping[str, Component], candidates: Sequence[str], part: str, other: Sequence[Term]
    ) -> None:
        super().__init__(components[COUNT], candidates)
        self.zero, self.part, self.other = components[ZERO], part, other

    def fit(self, terms: Sequence[Term]) -> Score:
        """The deviance is measured from the count model that fits every set exactly."""
        count, zero = self.component, self.zero
        of_count, of_zero = (terms, self.other) if self.part == COUNT else (self.other, terms)
        both = list(dict.fromkeys([*of_count, *of_zero]))
        every = count.merged(self.rows, ["year", *variables_of(both)])
        rank = count.design(of_count, every).rank + zero.design(of_zero, every).rank
        rows, _ = count.set_aside(both, every)
        model = joint_model(
            rows,
            count_linear(count, count.design(of_count, rows), rows),
            zero_linear(zero, zero.design(of_zero, rows), rows, np.ones(len(rows), bool)),
        )
        engine = model.solve(rough=True)
        family = model.problem.likelihood.family(engine.family_parameters)
        deviance = engine.neg2ll + 2 * family.log_likelihood(rows, np.maximum(rows.y, 1e-100))
        return Score(every.n - rank, deviance, engine.neg2ll, engine.neg2ll + 2 * (rank + family.parameters))

    def tried_as_final(self, terms: Sequence[Term]) -> str:
        if self.part == COUNT:
            return super().tried_as_final(terms)
        rows, _ = self.component.set_aside([*self.other, *terms], self.rows)
        self.zero.design(terms, rows).require_estimable()
        return ""
