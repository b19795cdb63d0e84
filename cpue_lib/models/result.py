"""What the models layer hands on."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from cpue_lib.arrays import Floats, Ints, Mask
from cpue_lib.models.algebra import Covariance, Matrix, dense
from cpue_lib.models.design import Design
from cpue_lib.models.families import Family
from cpue_lib.models.predictor import Predictor
from cpue_lib.models.pure_levels import limit_of
from cpue_lib.models.rows import Rows, SetAside, Term, variables_of

Likelihood = Literal["likelihood", "restricted", "pseudo"]
FAILURES = {
    "singular": "the information matrix is singular",
    "no convergence": "the fit did not converge",
    "no residual": "no residual variation is left",
    "no df": "no residual degrees of freedom are left",
    "separated": "a combination of terms separates the sets with catch from those without",
    "inestimable": "a year’s least-squares mean cannot be estimated",
    "too large": "the model has too many coefficients",
    "no rank": "it adds nothing to the terms already in the model",
    "one level": "it has only one level",
    "confounded": "it is confounded with year",
}


def term_name(term: Term) -> str:
    return ":".join(term)


def crossed_with_year(terms: Iterable[Term]) -> list[str]:
    return [name for term in terms if "year" in term for name in term if name != "year"]


@dataclass(frozen=True)
class Step:
    """One model tried during selection: `base` with `term` added or dropped."""

    step: int
    base: tuple[Term, ...]
    term: Term  # empty for the model that selection starts from
    df: int
    deviance: float
    aic: float
    pct_diff: float = np.nan
    delta_pct: float = np.nan
    chisq: float = np.nan
    p: float = np.nan
    drops: bool = False
    chosen: bool = False
    barred: str = ""  # a key of FAILURES


@dataclass(frozen=True)
class Selection:
    terms: tuple[Term, ...]
    steps: tuple[Step, ...] = ()
    skipped: tuple[tuple[Term, str], ...] = ()  # each with a key of FAILURES
    year_appended: bool = False
    constant: bool = False  # the response does not vary, so there was nothing to select


@dataclass(frozen=True)
class Criteria:
    kind: Likelihood
    neg2ll: float
    aic: float
    bic: float


@dataclass(frozen=True)
class Covariate:
    """A covariate as one component fitted it."""

    mean: float  # over that component's sets: the value at which its LS-means hold the covariate
    df: float  # 1 is a straight line. Tied knots can leave fewer than was asked for. A smooth's is effective


@dataclass(frozen=True)
class Fit:
    """A final model."""

    family: Family
    design: Design
    beta: Floats
    covariance: Covariance
    scale: float
    n: int  # observations: sets, or events/trials cells
    df: int
    correction_df: int  # the m of the bias correction
    pearson: float
    criteria: Criteria | None  # None where the model fits exactly
    random: str | None = None  # the factor of a random year interaction chosen by 'random' or 'terms.random'
    variance: float = 0.0  # of that interaction
    ratio: float = 0.0  # that variance as a refit holds it

    @property
    def is_mixed(self) -> bool:
        """Whether it has any random effect."""
        return False

    @property
    def covariates(self) -> dict[str, Covariate]:
        codings = self.design.codings.items()
        return {name: Covariate(coding.mean, coding.width) for name, coding in codings if coding.basis}

    @property
    def nested(self) -> dict[str, tuple[str, ...]]:
        """Each nested factor, with the factors within whose levels its LS-means average it."""
        return {name: tuple(nest.within) for name, nest in self.design.nests.items()}

    def year_means(self, observed: bool = False) -> Floats:
        """One row of LS-mean contrasts of `beta` for each year; NaN for a year that the fit lacks."""
        return self.design.year_means(observed)

    def at(self, codes: Mapping[str, Ints]) -> Matrix:
        """The rows of some sets, with a column for each entry of `beta`."""
        return self.design.at(codes)

    def columns_of(self, *terms: Term) -> Mask:
        """Which entries of `beta` belong to the terms."""
        return self.design.columns_of(*terms)

    def covariate_columns(self, name: str, values: Floats) -> Floats:
        """A covariate's own columns, those of `columns_of`, at any values."""
        return dense(self.design.codings[name].columns(values))[:, : self.design.columns_of((name,)).sum()]

    def effective_df(self, term: Term) -> float | None:
        """Of a smooth; None for any other term."""
        return None

    def extra_zeros(self, sets: Rows) -> Floats | float:
        """The probability of a zero that does not come from the family."""
        return 0.0

    def predictor(self) -> Predictor:
        terms = self.design.terms
        return Predictor(
            self.beta, self.covariance, self.design.at_points, variables_of(terms), crossed_with_year(terms)
        )

    def linear(self, codes: Mapping[str, Ints], conditional: bool = True) -> Floats:
        """The linear predictor of any sets, without their offset. If conditional, with the random effects."""
        return np.asarray(self.design.at(codes) @ self.beta)


@dataclass(frozen=True)
class Final:
    """A component's final model. `fit` is None where every set was set aside."""

    terms: tuple[Term, ...]
    fit: Fit | None
    set_aside: tuple[SetAside, ...]
    always_positive: float = 0.0  # the share of the sets that lie in all-positive levels
    detached: dict[int, str] = field(default_factory=dict)  # years (as codes) that share no level of a factor

    def limit(self, codes: Mapping[str, Ints]) -> Floats:
        """Zero for sets in the fit, ±∞ in levels that were set aside, and NaN in detached years."""
        return np.where(np.isin(codes["year"], list(self.detached)), np.nan, limit_of(self.set_aside, codes))


@dataclass(frozen=True)
class RandomTrial:
    """One row of the mixed-model table."""

    factor: str | None
    criteria: Criteria | None
    variance: float = 0.0
    failure: str = ""  # a key of FAILURES


@dataclass(frozen=True)
class TypeThree:
    term: Term
    df: int
    chisq: float
    p: float


@dataclass(frozen=True)
class ComponentResult:
    name: str
    selection: Selection
    final: Final
    trials: tuple[RandomTrial, ...]
    tests: tuple[TypeThree, ...]

    @property
    def random(self) -> str | None:
        return self.final.fit.random if self.final.fit else None

    @property
    def is_mixed(self) -> bool:
        return bool(self.final.fit and self.final.fit.is_mixed)
