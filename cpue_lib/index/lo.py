"""The bias-corrected lognormal mean of Lo et al. (1992), with the Bradu–Mundlak variance."""

import numpy as np

from cpue_lib.arrays import Floats


def g(t: Floats, m: int) -> Floats:
    """Finney's function, summed as a series: its closed form through hyp0f1 fails at large m."""
    term, total = np.ones_like(t), np.ones_like(t)
    for j in range(1, 2000):
        term = term * m**2 * t / ((m + 1) * j * (m + 2 * j - 2))
        total = total + term
        if not (np.abs(term) > 1e-17 * np.abs(total)).any():
            break
    return total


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
