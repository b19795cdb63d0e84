"""The tests that the paper reports besides those of the models."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, stdtr, stdtrit

from cpue_lib.arrays import Floats, Ints

LEVEL = 0.05
_SHAPIRO_MOST = 5000  # its p-value is not reliable for more


@dataclass(frozen=True)
class Trend:
    """The regression of ln(index) on year. Changes are shares per year."""

    years: int
    change: float
    lower: float
    upper: float
    t: float
    p: float


@dataclass(frozen=True)
class SignedRank:
    pairs: int
    differing: int
    totals: tuple[float, float]
    z: float  # positive where the first type ranks higher
    p: float


@dataclass(frozen=True)
class Normality:
    correlation: float  # of the QQ plot
    p: float  # of the Shapiro–Wilk test


def trend(years: Ints, index: Floats) -> Trend | None:
    """None with fewer than three values, or where they lie exactly on the line."""
    known = np.isfinite(index)
    if (n := int(known.sum())) < 3:
        return None
    x, y = years[known] - years[known].mean(), np.log(index[known])
    slope = float(x @ y / (x @ x))
    se = math.sqrt(((y - y.mean() - slope * x) ** 2).sum() / (n - 2) / (x @ x))
    if se < 1e-10:
        return None
    reach, t = stdtrit(n - 2, 1 - LEVEL / 2) * se, slope / se
    change, lower, upper = np.expm1([slope, slope - reach, slope + reach]).tolist()
    return Trend(n, change, lower, upper, t, float(2 * stdtr(n - 2, -abs(t))))


def signed_rank(catches: Floats) -> SignedRank:
    """Wilcoxon's normal approximation: equal pairs dropped, ties corrected, no continuity term."""
    from scipy.stats import wilcoxon

    paired = catches[np.isfinite(catches).all(axis=1)]
    gaps = np.round(paired[:, 0] - paired[:, 1], 10)
    z = p = math.nan
    if gaps.any():
        z = float(wilcoxon(gaps, alternative="greater", method="asymptotic").zstatistic)
        p = math.erfc(abs(z) / math.sqrt(2))
    first, second = paired.sum(axis=0).tolist()
    return SignedRank(len(paired), int(np.count_nonzero(gaps)), (first, second), z, p)


def normal_quantiles(n: int) -> Floats:
    return np.asarray(ndtri((np.arange(1, n + 1) - 0.375) / (n + 0.25)))


def normality(residuals: Floats) -> Normality | None:
    from scipy.stats import shapiro

    if (n := len(residuals)) < 3 or np.ptp(residuals) == 0:
        return None
    ordered = np.sort(residuals)
    spaced = (
        ordered
        if n <= _SHAPIRO_MOST
        else ordered[((np.arange(_SHAPIRO_MOST) + 0.5) * n / _SHAPIRO_MOST).astype(int)]
    )
    return Normality(float(np.corrcoef(ordered, normal_quantiles(n))[0, 1]), float(shapiro(spaced).pvalue))
