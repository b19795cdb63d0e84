"""Type 3 Wald tests of a final fit's terms."""

import math

import numpy as np
from scipy.special import chdtrc

from cpue_lib.models.absorption import LowRank
from cpue_lib.models.algebra import Cholesky, covariance_of
from cpue_lib.models.result import Fit, TypeThree
from cpue_lib.models.rows import Term


def type_three(fit: Fit, term: Term) -> TypeThree:
    """It is blank where the term has one level, is aliased, or has no variance to test against."""
    df, chisq = _wald(fit, term)
    return TypeThree(term, df, chisq, float(chdtrc(df, chisq)))


def _wald(fit: Fit, term: Term) -> tuple[int, float]:
    design, covariance = fit.design, fit.covariance
    own, crossed = design.columns_of(term), any(set(term) < set(other) for other in design.terms)
    if not crossed:  # its contrasts are then its own coefficients, which may be too many to write out
        if not own.any() or not design.is_identified(term):
            return 0, math.nan
        if not fit.scale:
            return int(own.sum()), math.nan
        if isinstance(covariance, LowRank) and covariance.d[own].all():
            return int(own.sum()), covariance.wald(own, fit.beta)
    if (contrasts := design.hypothesis(term)) is None:
        return 0, math.nan
    effects, spread = contrasts @ fit.beta, covariance_of(contrasts, covariance)
    if np.linalg.matrix_rank(spread, rtol=1e-12, hermitian=True) < len(effects):
        return len(effects), math.nan
    return len(effects), float(effects @ Cholesky(spread).solve(effects))
