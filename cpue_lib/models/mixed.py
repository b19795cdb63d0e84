"""A final fit by the Laplace engine: one with smooths or random effects, or with two linear predictors."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, hstack

from cpue_lib.arrays import Floats, Ints, Mask
from cpue_lib.models.algebra import Matrix
from cpue_lib.models.effects import Effect, Placed
from cpue_lib.models.penalized.fit import PenalizedFit
from cpue_lib.models.predictor import Points, Predictor
from cpue_lib.models.result import Covariate, Fit, crossed_with_year
from cpue_lib.models.rows import Term, variables_of
from cpue_lib.models.smooths import Smooth


@dataclass(frozen=True)
class Fitted:
    """An effect in a fit."""

    effect: Effect
    placed: Placed
    number: int  # of its block, among the engine's
    where: slice  # of its modes, among the engine's coefficients

    @property
    def predictor(self) -> int:
        return self.placed.block.predictor

    def variance(self, engine: PenalizedFit) -> float:
        """Of independent coefficients. One that ran to its lower bound is zero."""
        return 0.0 if engine.at_bound[self.number].any() else math.exp(2 * engine.parameters[self.number][0])


def _joined(matrices: Sequence[Matrix]) -> Matrix:
    if all(isinstance(matrix, np.ndarray) for matrix in matrices):
        return np.hstack(matrices)
    return hstack([csr_array(matrix) for matrix in matrices], format="csr")


@dataclass(frozen=True, kw_only=True)
class MixedFit(Fit):
    """`beta` holds the fixed coefficients, and then those of the smooths: all that LS-means need."""

    engine: PenalizedFit
    in_engine: Ints  # where the engine has the entries of `beta`
    effects: tuple[Fitted, ...]

    @property
    def smooths(self) -> dict[str, Fitted]:
        return {each.effect.name: each for each in self.effects if isinstance(each.effect, Smooth)}

    @property
    def random_effects(self) -> list[Fitted]:
        return [each for each in self.effects if not isinstance(each.effect, Smooth)]

    @property
    def is_mixed(self) -> bool:
        return bool(self.random_effects)

    @property
    def covariates(self) -> dict[str, Covariate]:
        found = super().covariates.items()
        return {name: Covariate(one.mean, self.effective_df((name,)) or one.df) for name, one in found}

    def part_of(self, effect: Effect) -> Fitted:
        return next(each for each in self.effects if each.effect is effect)

    def effective_df(self, term: Term) -> float | None:
        """A smooth's straight line counts as 1."""
        if len(term) > 1 or term[0] not in self.smooths:
            return None
        return float(self.design.columns_of(term).sum()) + self.engine.edf[self.smooths[term[0]].number]

    def at(self, codes: Mapping[str, Ints]) -> Matrix:
        points = self.design.points(codes)
        return _joined([self.design.at(codes), *(s.placed.columns_at(points) for s in self.smooths.values())])

    def columns_of(self, *terms: Term) -> Mask:
        smooths = [np.full(s.where.stop - s.where.start, (n,) in terms) for n, s in self.smooths.items()]
        return np.concatenate([self.design.columns_of(*terms), *smooths])

    def covariate_columns(self, name: str, values: Floats) -> Floats:
        bends = [self.smooths[name].placed.columns_at({name: values})] if name in self.smooths else []
        return np.hstack([super().covariate_columns(name, values), *bends])

    def year_means(self, observed: bool = False) -> Floats:
        """Smooths stand at their covariates' means, and random effects at zero."""
        fixed = self.design.year_means(observed)
        means = {name: np.full(len(fixed), self.design.codings[name].mean) for name in self.smooths}
        return np.hstack([fixed, *(smooth.placed.columns_at(means) for smooth in self.smooths.values())])

    def design_at(self, points: Points) -> Matrix:
        """A column for each of the engine's coefficients.

        Without its variables among the points, a smooth stands at their mean and any other effect at zero.
        """
        own, size = {int(self.in_engine[0]): self.design.at_points(points)}, len(points["year"])
        points = {name: np.full(size, self.design.codings[name].mean) for name in self.smooths} | {**points}
        for each in self.effects:
            if all(name in points for name in each.effect.variables):
                own[each.where.start] = each.placed.columns_at(points)
        return _joined([own.get(s.start, csr_array((size, s.stop - s.start))) for s in self.engine.slices])

    def predictor(self) -> Predictor:
        terms = [*self.design.terms, *(each.effect.variables for each in self.effects)]
        engine, crossed = self.engine, crossed_with_year(terms)
        return Predictor(engine.coefficients, engine.covariance, self.design_at, variables_of(terms), crossed)

    def linear(self, codes: Mapping[str, Ints], conditional: bool = True) -> Floats:
        linear, points = self.design.at(codes) @ self.beta[: self.design.rank], self.design.points(codes)
        for each in self.effects if conditional else self.smooths.values():
            linear += each.placed.columns_at({**codes, **points}) @ self.engine.coefficients[each.where]
        return np.asarray(linear)
