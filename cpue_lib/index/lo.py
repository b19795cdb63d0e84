"""The bias-corrected lognormal mean of Lo et al. (1992), with the Bradu–Mundlak variance."""

import numpy as np

from cpue_lib.arrays import Floats

LARGEST_T = 500  # beyond it the terms can overflow


def g(t: Floats, m: int) -> Floats:
    """Finney's function, summed as a series: its closed form through hyp0f1 fails at large m.

    It is NaN where t is so far below zero that the alternating terms cancel to rounding error.
    """
    t = np.where(np.abs(t) < LARGEST_T, t, np.nan)
    j = np.arange(1.0, 30 + 3 * np.fmax(np.abs(t), 0).max())  # the terms fall faster than t^j / j!
    terms = np.cumprod(np.outer(t, m**2 / ((m + 1) * j * (m + 2 * j - 2))), axis=1)
    total = 1 + terms.sum(axis=1)
    return np.where(np.abs(terms).max(axis=1) < 1e11 * np.abs(total), total, np.nan)


def positive_mean(log_mean: Floats, v: Floats, s2: float, m: int) -> tuple[Floats, Floats]:
    """c and V(c), from the LS-mean L, its variance v, the residual variance s² and its DF."""
    gc = g((m + 1) / (2 * m) * (s2 - v), m)
    gd = g((m + 1) / m * (s2 - 2 * v), m)
    return np.exp(log_mean) * gc, np.exp(2 * log_mean) * (gc**2 - gd)


def log_se(cv: Floats) -> Floats:
    return np.sqrt(np.log1p(cv**2))


def limits(index: Floats, cv: Floats, z: float | Floats) -> tuple[Floats, Floats]:
    spread = np.exp(z * log_se(cv))
    return index / spread, index * spread
