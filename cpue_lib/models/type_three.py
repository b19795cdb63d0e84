"""Type 3 Wald tests of a final fit's terms."""

import math

import numpy as np
from scipy.special import chdtrc

from cpue_lib.arrays import Ints
from cpue_lib.models.absorption import LowRank
from cpue_lib.models.algebra import Cholesky, covariance_of, dense
from cpue_lib.models.result import Fit, TypeThree
from cpue_lib.models.rows import Term

VALUES_TESTED = 500  # of a smooth, evenly spread among its covariate's distinct values


def type_three(fit: Fit, term: Term) -> TypeThree:
    """It is blank where the term has one level, is aliased, or has no variance to test against."""
    effective_df = fit.effective_df(term)
    df, chisq = _wald(fit, term) if effective_df is None else _of_smooth(fit, term, effective_df)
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
    contrasts = np.pad(contrasts, [(0, 0), (0, len(fit.beta) - design.rank)])  # smooths take no part
    effects, spread = contrasts @ fit.beta, covariance_of(contrasts, covariance)
    if np.linalg.matrix_rank(spread, rtol=1e-12, hermitian=True) < len(effects):
        return len(effects), math.nan
    return len(effects), float(effects @ Cholesky(spread).solve(effects))


def _of_smooth(fit: Fit, term: Term, effective_df: float) -> tuple[int, float]:
    """Wood's (2013) approximate test of the smooth's values, in the dimensions left free."""
    if not fit.design.is_identified(term):
        return 0, math.nan
    (name,), own = term, np.flatnonzero(fit.columns_of(term))
    present = np.flatnonzero(fit.design.codings[name].present)
    some = present[np.linspace(0, len(present) - 1, min(len(present), VALUES_TESTED)).astype(np.intp)]
    codes = dict.fromkeys(["year", *fit.design.codings], np.zeros_like(some)) | {name: some}
    columns = dense(fit.at(codes)[:, own])
    contrasts = np.zeros((min(columns.shape), len(fit.beta)))
    contrasts[:, own] = np.linalg.qr(columns - columns.mean(axis=0), mode="r")
    variances, directions = np.linalg.eigh(covariance_of(contrasts, fit.covariance))
    rank = min(math.ceil(_reference_df(fit, own[1:], effective_df) - 0.05), len(variances))
    return rank, float(((contrasts @ fit.beta @ directions[:, -rank:]) ** 2 / variances[-rank:]).sum())


def _reference_df(fit: Fit, penalized: Ints, effective_df: float) -> float:
    """tr(2F − F²), with F = I − G. Over the k penalized coefficients G = λΣ has the trace k + 1 − edf."""
    own = covariance_of(np.eye(len(fit.beta))[penalized], fit.covariance)
    g = own * (len(penalized) + 1 - effective_df) / np.trace(own)
    return max(len(penalized) + 1 - float((g**2).sum()), 1.0)
