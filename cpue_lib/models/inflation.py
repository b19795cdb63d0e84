"""A zero-inflated model: the count and the zero part, fitted together.

Levels without catch are set aside, whichever part holds their factor. In a level with no more zeros than
the count gives, the estimate of π is 0 and its logit −∞. Its sets then stay in the count, with π fixed at 0.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit

from cpue_lib.arrays import Floats, Ints, Mask
from cpue_lib.models import glm
from cpue_lib.models.algebra import FitFailure
from cpue_lib.models.component import Component
from cpue_lib.models.design import Design
from cpue_lib.models.effects import Effect
from cpue_lib.models.families import Family, Poisson
from cpue_lib.models.families.inflated import ZeroInflated
from cpue_lib.models.laplace import Laplace, Linear
from cpue_lib.models.mixed import MixedFit
from cpue_lib.models.pure_levels import always_positive_share, level_of, limit_of
from cpue_lib.models.result import Final, Fit
from cpue_lib.models.rows import Rows, SetAside, Term, variables_of
from cpue_lib.spec.families import COUNT, ZERO

NO_EXTRA_ZEROS = 1e-5  # a π below this is on its way to 0
FAR_LOGIT = -25.0  # stands for the logit of 0
FIRST_LOGIT = -1.0


@dataclass(frozen=True)
class ZeroFinal(Final):
    """The zero part. `always_positive` is the share of the sets in the levels without extra zeros.

    `fit` is None where no set has any.
    """

    without: tuple[SetAside, ...] = ()  # those levels
    has_offset: bool = False

    def limit(self, codes: Mapping[str, Ints]) -> Floats:
        """+∞ where π is 0, so that the factor 1 − π is 1."""
        return limit_of(self.without, codes) + (0 if self.fit else np.inf)

    def probability(self, sets: Rows) -> Floats:
        """π."""
        if self.fit is None:
            return np.zeros(len(sets))
        logit = self.fit.linear(sets.codes) + self.has_offset * sets.offset
        return np.where(self.limit(sets.codes) > 0, 0.0, expit(logit))


@dataclass(frozen=True, kw_only=True)
class InflatedFit(MixedFit):
    """The count. Its Pearson χ² is that of the whole mixture."""

    zero: ZeroFinal

    def extra_zeros(self, sets: Rows) -> Floats:
        return self.zero.probability(sets)


def count_linear(count: Component, design: Design, rows: Rows, effects: Sequence[Effect] = ()) -> Linear:
    """It starts near the Poisson: a dispersion that took up every zero would leave π stuck at 0."""
    if rows.n <= design.rank:
        raise FitFailure("no df")
    plain = glm.fit_glm(design.x, rows, Poisson())
    if plain.separated:
        raise FitFailure("separated")
    return Linear(count.family.little_dispersed(), design, design.x, rows.offset, effects, plain.beta)


def zero_linear(
    zero: Component,
    design: Design,
    rows: Rows,
    inside: Mask,
    effects: Sequence[Effect] = (),
    logit: Floats | float = FIRST_LOGIT,
) -> Linear:
    """The design is that of the rows `inside`, and starts near `logit`. Elsewhere π is 0."""
    offset = rows.offset * zero.model.zero_offset
    x = design.x if inside.all() else design.at(rows.codes) * inside[:, None]
    wanted = (logit - offset)[inside]
    start = design.information(np.ones(len(wanted))).solve(design.x.T @ wanted)
    return Linear(zero.family, design, x, np.where(inside, offset, FAR_LOGIT), effects, start)


def joint_model(rows: Rows, count: Linear, zero: Linear | None) -> Laplace:
    likelihood = count.family.likelihood(rows)
    if zero is None:
        return Laplace(likelihood, rows, [count])
    return Laplace(ZeroInflated(likelihood), rows, [count, zero])


def fit_inflated(
    components: Mapping[str, Component],
    terms: Mapping[str, Sequence[Term]],
    times: Floats | None = None,
    like: Mapping[str, Final] | None = None,
    mixed: bool = True,
    rough: bool = False,
) -> dict[str, Final]:
    """The variances and penalties that the fits `like` have are held. Unless `mixed`, no term is random."""
    count, zero = components[COUNT], components[ZERO]
    both = list(dict.fromkeys([*terms[COUNT], *terms[ZERO]]))
    effects = {name: component.effects(terms[name], mixed) for name, component in components.items()}
    names = variables_of([*both, *(effect.variables for own in effects.values() for effect in own)])
    rows, aside = count.set_aside(both, count.connected(both, count.rows(names, times)))
    of_count = Final(tuple(terms[COUNT]), None, aside, detached=count.detached(both))
    of_zero = ZeroFinal(tuple(terms[ZERO]), None, (), 1.0, has_offset=zero.model.zero_offset)
    if not len(rows):
        return {COUNT: of_count, ZERO: of_zero}
    design = count.final_design(terms[COUNT], rows)
    design.require_estimable()
    linear = count_linear(count, design, rows, effects[COUNT])
    near = [final.fit for final in (like or {}).values() if final.fit]
    fits, without = _search(zero, terms[ZERO], effects[ZERO], rows, linear, near, rough)
    if fits[1:]:
        share = always_positive_share(rows, without)
        of_zero = replace(of_zero, fit=fits[1], always_positive=share, without=without)
    pi, mu = of_zero.probability(rows), fits[0].family.mean(fits[0].engine.eta[0])
    fit = InflatedFit(**vars(replace(fits[0], pearson=_pearson(fits[0].family, rows, mu, pi))), zero=of_zero)
    return {COUNT: replace(of_count, fit=fit), ZERO: of_zero}


def _search(
    zero: Component,
    terms: Sequence[Term],
    effects: Sequence[Effect],
    rows: Rows,
    count: Linear,
    near: Sequence[Fit],
    rough: bool,
) -> tuple[list[MixedFit], tuple[SetAside, ...]]:
    """Fit, fix π at 0 in the levels where it ran there, and fit again, until there is no such level."""
    inside = np.ones(len(rows), bool)
    without: tuple[SetAside, ...] = ()
    logit = np.full(len(rows), FIRST_LOGIT)
    while True:
        linear = None
        if inside.any():
            design = zero.final_design(terms, rows.take(inside))
            linear = zero_linear(zero, design, rows, inside, effects, logit)
        model = joint_model(rows, count, linear)
        if near:
            model.begin_near(near, hold=True)
        else:
            model.require_identified()
        failure = None
        try:
            engine = model.solve(rough=True)
        except FitFailure as failed:
            if linear is None or not model.effects:
                raise
            # Where π is 0, nothing determines the zero part's effects. A fit without them shows where.
            failure = failed
            engine = joint_model(rows, count, replace(linear, effects=())).solve(rough=True)
        logit, family = engine.eta[-1], model.problem.likelihood.family(engine.family_parameters)
        count = replace(count, family=family, start=engine.coefficients[engine.slices[0]])
        has_some = inside & (expit(logit) > NO_EXTRA_ZEROS)
        if inside.any() and not has_some.any():
            inside = has_some
        elif found := _levels_without(zero.of_factors(terms), rows, inside, has_some):
            without += found
            inside = limit_of(without, rows.codes) == 0
        elif failure:
            raise failure
        else:
            break
    fits = model.fits(engine)
    if rough:
        return fits, without
    model.begin_near(fits, hold=False)
    return model.fits(model.solve()), without


def _levels_without(terms: Sequence[Term], rows: Rows, inside: Mask, has_some: Mask) -> tuple[SetAside, ...]:
    found = []
    for term in sorted(terms, key=len):
        level = level_of(term, rows.codes)
        for code in np.setdiff1d(level[inside], level[has_some]):
            own = level == code
            codes = tuple(int(rows.codes[name][own.argmax()]) for name in term)
            found.append(SetAside(term, codes, True, round(rows.size[own].sum()), True))
            inside = inside & ~own
    return tuple(found)


def _pearson(family: Family, rows: Rows, mu: Floats, pi: Floats) -> float:
    """The mixture has the mean (1 − π)μ and the variance (1 − π)(V(μ) + πμ²)."""
    variance = np.maximum(1 - pi, 1e-15) * (family.variance(mu) + pi * mu**2)
    return float((rows.squares((1 - pi) * mu) / variance).sum())
