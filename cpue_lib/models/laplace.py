"""From designs and effects to the Laplace engine, and from its result to a final fit of each predictor."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cpue_lib.arrays import Floats, Ints
from cpue_lib.models import glm
from cpue_lib.models.algebra import FitFailure, Matrix
from cpue_lib.models.criteria import criteria_of
from cpue_lib.models.design import Design
from cpue_lib.models.effects import Effect, PlacedIntercepts
from cpue_lib.models.families import Family
from cpue_lib.models.families.likelihood import Likelihood
from cpue_lib.models.mixed import Fitted, MixedFit
from cpue_lib.models.penalized.fit import PenalizedFit, fit_penalized, with_weights
from cpue_lib.models.penalized.problem import Problem
from cpue_lib.models.penalized.search import FULL, QUICK, Care
from cpue_lib.models.result import Criteria, Fit, term_name
from cpue_lib.models.rows import Rows
from cpue_lib.models.smooths import Smooth

MOST_FIXED = 2_000  # coefficients: the engine keeps dense matrices of them
MOST_DIFFERENCED = 300  # fixed coefficients for which the exact curvature is taken
LARGEST_SD = 10.0  # of random intercepts. Under a log or logit link, only separation leads beyond it
LEAST_RESIDUAL = 100  # times its lower bound: a residual variance below this is on its way to zero


@dataclass(frozen=True)
class Linear:
    """One linear predictor over the rows of a fit."""

    family: Family
    design: Design
    x: Matrix
    offset: Floats
    effects: Sequence[Effect]
    start: Floats  # of β


class Laplace:
    """A model to fit: normal ones and those with smooths by REML, and the rest by maximum likelihood.

    A zero-inflated model is never fitted by REML, whose determinant rewards a zero part for vanishing.
    """

    def __init__(self, likelihood: Likelihood, rows: Rows, linears: Sequence[Linear]) -> None:
        self.rows, self.linears = rows, linears
        self.effects = [effect for linear in linears for effect in linear.effects]
        self.placed = [e.placed(rows, k) for k, linear in enumerate(linears) for e in linear.effects]
        wanted = {effect.likelihood for effect in self.effects}
        restricted = (
            len(linears) == 1 and "ml" not in wanted and ("reml" in wanted or linears[0].family.is_linear)
        )
        fixed, offsets = [linear.x for linear in linears], [linear.offset for linear in linears]
        self.problem = Problem(likelihood, fixed, offsets, [each.block for each in self.placed], restricted)
        if self.problem.fixed_size > MOST_FIXED:
            raise FitFailure("too large")
        self.start = np.concatenate([linear.start for linear in linears])
        self._held_covariance: Floats | None = None  # of the parameters, from the fit that they are held at
        self.smooths = [number for number, effect in enumerate(self.effects) if isinstance(effect, Smooth)]

    @property
    def _is_additive(self) -> bool:
        """Whether it is a GLM with smooths, and nothing more."""
        return self.problem.restricted and 0 < len(self.smooths) == len(self.effects)

    def begin_near(self, fits: Sequence[Fit], hold: bool) -> None:
        """Start each effect's parameters where these fits have them, and perhaps keep them there."""
        problem = self.problem
        start, found = problem.start.copy(), []
        for fit in (fit for fit in fits if isinstance(fit, MixedFit)):
            for each in fit.effects:
                for number, effect in enumerate(self.effects):
                    if effect == each.effect and self.placed[number].block.predictor == each.predictor:
                        start[problem.parameter_slices[number]] = fit.engine.parameters[each.number]
                        found.append(number)
            start[problem.parameter_slices[-1]] = fit.engine.family_parameters
            if fit.engine.slices == problem.slices:
                self.start = fit.engine.coefficients
            if hold and problem.restricted and fit.engine.covariance.outer.shape == (len(start),) * 2:
                self._held_covariance = fit.engine.covariance.outer
        problem.begin_at(start, problem.of_blocks(found if hold else []))

    def require_identified(self) -> None:
        """Each random intercept must differ from the fixed terms, from the others and from the sets."""
        seen: list[tuple[int, Floats]] = []
        for placed in (each for each in self.placed if isinstance(each, PlacedIntercepts)):
            z, predictor = placed.block.columns, placed.block.predictor
            linear, name = self.linears[predictor], term_name(placed.effect.variables)
            if z.shape[1] == 1:
                raise FitFailure("one level", name)
            if z.shape[1] == round(self.rows.size.sum()):
                raise FitFailure("no df", name)
            first_rows = z @ np.unique(z.indices, return_index=True)[1]  # the same for any names of levels
            twice = any(k == predictor and np.array_equal(first_rows, other) for k, other in seen)
            if twice or _spans(linear.design, z):
                raise FitFailure("no rank", name)
            if linear.family.has_ceiling and not ((z.T @ self.rows.y) * (z.T @ (1 - self.rows.y))).any():
                raise FitFailure("separated", name)  # no level has sets both with a catch and without
            seen.append((predictor, first_rows))

    def solve(self, rough: bool = False, care: Care | None = None) -> PenalizedFit:
        """A rough fit takes its variances and shapes as known. A smooth's penalty always counts as known."""
        problem = self.problem
        exact = all(effect.exact for effect in self.effects) and problem.fixed_size <= MOST_DIFFERENCED
        known = problem.of_blocks(self.smooths) | rough | self._is_additive
        engine = fit_penalized(problem, self.start, known, care or (FULL if exact and not rough else QUICK))
        if self.linears[0].family.is_linear:
            self._require_residual(engine)
        else:
            self._require_finite(engine)
        if rough and self._held_covariance is not None:  # a lognormal prediction needs the same v as before
            return replace(engine, covariance=replace(engine.covariance, outer=self._held_covariance))
        return engine

    def _require_residual(self, engine: PenalizedFit) -> None:
        """Near an exact fit the loss is flat, so rounding decides where the search stops."""
        low, high = self.problem.bounds[-1]
        if low < high and engine.family_parameters[0] < low + np.log(LEAST_RESIDUAL):
            raise FitFailure("no residual")

    def _require_finite(self, engine: PenalizedFit) -> None:
        """A penalty keeps a separated fit's estimates finite, but they mean nothing."""
        for placed, parameters in zip(self.placed, engine.parameters, strict=True):
            if isinstance(placed, PlacedIntercepts) and parameters[0] > np.log(LARGEST_SD):
                raise FitFailure("separated", term_name(placed.effect.variables))
        is_binomial = self.linears[0].family.has_ceiling
        if self.smooths and is_binomial and np.array_equal(engine.eta[0] > 0, self.rows.y):
            raise FitFailure("separated")

    def fits(self, engine: PenalizedFit) -> list[MixedFit]:
        """One for each linear predictor. The first holds the family of the counts or catches."""
        rows, likelihood = self.rows, self.problem.likelihood
        family, scale = (
            likelihood.family(engine.family_parameters),
            likelihood.scale(engine.family_parameters),
        )
        mu = family.mean(engine.eta[0])
        pearson = glm.pearson(family, rows, mu)
        if self._is_additive:
            # As for any fit without random effects: the expected information, and Pearson's scale.
            free = family.scale(pearson, max(rows.n - self.problem.fixed_size - sum(engine.edf), 1))
            weight = glm.working_weights(family, rows, mu) / scale
            engine, scale = with_weights(self.problem, engine, weight, free / scale), free
        df = rows.n - self.problem.fixed_size
        fits = []
        for predictor, linear in enumerate(self.linears):
            effects = self._fitted(predictor)
            where = [engine.slices[predictor], *(e.where for e in effects if isinstance(e.effect, Smooth))]
            own = np.concatenate([np.arange(part.start, part.stop) for part in where])
            fit = MixedFit(
                family=linear.family if predictor else family,
                design=linear.design,
                beta=engine.coefficients[own],
                covariance=self._covariance_of(engine, own),
                scale=scale,
                n=rows.n,
                df=max(round(df - sum(engine.edf)), 1),
                correction_df=max(round(df - sum(engine.edf[number] for number in self.smooths)), 1),
                pearson=pearson,
                criteria=self._criteria(engine, family),
                engine=engine,
                in_engine=own,
                effects=effects,
            )
            fits.append(fit)
        return fits

    def _fitted(self, predictor: int) -> tuple[Fitted, ...]:
        blocks = zip(self.effects, self.placed, self.problem.block_parts, strict=True)
        every = [Fitted(e, p, n, self.problem.slices[part]) for n, (e, p, part) in enumerate(blocks)]
        return tuple(each for each in every if each.predictor == predictor)

    def _covariance_of(self, engine: PenalizedFit, coefficients: Ints) -> Floats:
        """For LS-means and tests. Under REML it is given the variances, as in SAS and lme4."""
        covariance = engine.covariance
        if self.problem.restricted:
            covariance = replace(covariance, outer=np.zeros(covariance.outer.shape))
        chosen = np.zeros((self.problem.size, len(coefficients)))
        chosen[coefficients, np.arange(len(coefficients))] = 1
        return (covariance @ chosen)[coefficients]

    def _criteria(self, engine: PenalizedFit, family: Family) -> Criteria:
        problem, sets = self.problem, round(self.rows.size.sum())
        if problem.restricted:
            variances = sum(int((~at_bound).sum()) for at_bound in engine.at_bound[:-1])
            return criteria_of(
                "restricted", engine.neg2ll, variances + family.parameters, sets - problem.fixed_size
            )
        parameters = problem.fixed_size + sum(map(len, engine.parameters)) + family.parameters
        return criteria_of("likelihood", engine.neg2ll, parameters, sets)


def _spans(design: Design, z: Matrix) -> bool:
    """Whether the fixed columns can give any effects of z: one arbitrary choice of them tells."""
    if z.shape[1] > design.rank or z.shape[0] != design.x.shape[0]:
        return False
    effects = z @ np.random.RandomState(0).normal(size=z.shape[1])
    fitted = design.x @ design.information(np.ones(len(effects))).solve(design.x.T @ effects)
    return bool(np.abs(effects - fitted).max() < 1e-6)


def with_effects(fixed: Fit, rows: Rows, effects: Sequence[Effect]) -> Laplace:
    """The model of one predictor that adds effects to a fit of its fixed terms."""
    linear = Linear(fixed.family, fixed.design, fixed.design.x, rows.offset, effects, fixed.beta)
    return Laplace(fixed.family.likelihood(rows, fixed.scale), rows, [linear])
