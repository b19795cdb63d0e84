"""Figures printed in SEDAR working papers, each from the other figures of its table."""

import math

import numpy as np
import pandas as pd
import pytest

from cpue_lib.index.lo import limits, positive_mean
from cpue_lib.models.families import Normal
from cpue_lib.models.rows import YEAR, Rows
from cpue_lib.models.scoring import Score
from cpue_lib.models.selection import Search
from cpue_lib.spec.model import SAS, Model
from tests.models.helpers import fit

# A model's terms, then DF, deviance, %DIFF, DELTA%, χ² and p as printed. None stands for a blank or <.0001.
SEDAR21_BINOMIAL = [
    ("", 576, 579.1241),
    ("year", 572, 501.5486, 12.790, 12.790, 77.58, None),
    ("year target", 570, 408.6029, 28.702, 15.912, 92.95, None),
    ("year season", 569, 425.5891, 25.608, None, 75.96, None),
    ("year mesh", 570, 458.9524, 19.916, None, 42.6, None),
    ("year area", 568, 472.2257, 17.310, None, 29.32, None),
    ("year time", 569, 489.0512, 14.514, None, 12.5, 0.0059),
    ("year target season", 567, 353.949, 37.912, 9.210, 54.65, None),
    ("year target area", 566, 393.0058, 30.939, None, 15.6, 0.0036),
    ("year target mesh", 568, 406.353, 28.845, None, 2.25, 0.3246),
    ("year target season area", 563, 346.969, 38.704, 0.792, 6.98, 0.137),
]
SEDAR21_POSITIVE = [
    ("", 115, 282.1902),
    ("year", 111, 217.4668, 20.159, 20.159, 30.22, None),
    ("year mesh", 109, 189.7572, 29.054, 8.895, 15.81, 0.0004),
    ("year season", 108, 191.2835, 27.821, None, 14.88, 0.0019),
    ("year area", 107, 195.94, 25.373, None, 12.09, 0.0167),
    ("year target", 109, 209.975, 21.495, None, 4.07, 0.1309),
    ("year time", 108, 209.05, 21.117, None, 4.58, 0.2054),
    ("year mesh area", 105, 161.5664, 37.293, None, 18.66, 0.0009),
    ("year mesh season", 106, 173.0028, 33.488, None, 10.72, 0.0133),
    ("year mesh area season", 102, 145.0631, 42.042, 4.749, 12.5, 0.0059),
]
SEDAR65_BINOMIAL = [
    ("", 455, 473.4658),
    ("month", 450, 434.5120, 7.2074, None, 38.95, None),
    ("depth", 453, 438.4342, 6.9960, None, 35.03, None),
    ("stratum", 453, 442.6126, 6.1022, None, 30.85, None),
    ("temp", 453, 449.0315, 4.7473, None, 24.43, None),
    ("year", 444, 459.7471, 0.4901, None, 13.72, 0.2490),
    ("sal", 452, 471.6763, -0.2787, None, 1.79, 0.6172),
    ("month depth", 448, 392.3942, 15.8274, 8.6200, 42.12, None),
    ("month stratum", 448, 394.3968, 15.3950, 8.1876, 40.12, None),
    ("month temp", 448, 430.8350, 7.5822, 0.3748, 3.68, 0.1591),
    ("month year", 439, 422.6643, 7.4765, 0.2691, 11.85, 0.3752),
    ("month depth stratum", 446, 375.0482, 19.1909, 3.3634, 17.35, 0.0002),
    ("month depth year", 437, 377.0612, 17.0863, 1.2589, 15.33, 0.1678),
    ("month depth stratum year", 435, 361.4099, 20.1614, 0.9706, 13.64, 0.2537),
]
# Index, LCL, UCL and CV, three years to a line.
LIMITS = {
    "SEDAR65 Table 2": """
        4.5718 2.1948 9.5229 0.3796    1.8697 0.7967 4.3876 0.4467    0.7951 0.1677 3.7702 0.9123
        0.7849 0.2165 2.8463 0.7171    1.8460 0.5421 6.2862 0.6749    1.4073 0.5362 3.6934 0.5119
        0.7885 0.2628 2.3660 0.5936    1.9057 0.8122 4.4713 0.4466    2.3139 1.0094 5.3046 0.4333
        1.4027 0.5564 3.5361 0.4881    2.1665 0.8113 5.7855 0.5223    2.3097 1.0040 5.3136 0.4353
    """,
    "SEDAR65 Table 3": """
        1.9962 0.9228 4.3180 0.4006    0.8296 0.1941 3.5458 0.8335    0.7799 0.2344 2.5947 0.6596
        1.9484 0.6297 6.0290 0.6130    1.4127 0.5830 3.4227 0.4651    0.7679 0.2776 2.1239 0.5435
        2.0178 0.9306 4.3751 0.4019    2.4305 1.1522 5.1271 0.3866    1.4213 0.6134 3.2932 0.4394
        2.1472 0.8759 5.2641 0.4719    2.3650 1.1075 5.0502 0.3934
    """,
    "SEDAR77 Table 2": """
        0.0926 0.0349 0.2457 0.5185    0.1852 0.0698 0.4914 0.5185    3.5430 2.0766 6.0448 0.2719
        1.5405 0.9884 2.4010 0.2246    1.1897 0.7867 1.7990 0.2090    0.1583 0.0861 0.2910 0.3116
    """,
    "SEDAR77 Table 4": """
        0.0740 0.0132 0.4156 1.0515    0.1075 0.0286 0.4045 0.7424    0.1450 0.0512 0.4107 0.5579
        0.0143 0.0016 0.1242 1.4883    0.0204 0.0024 0.1776 1.4890    0.2484 0.1108 0.5570 0.4207
        0.0325 0.0058 0.1827 1.0513    0.0404 0.0072 0.2277 1.0540    0.0413 0.0073 0.2339 1.0582
        0.0420 0.0095 0.1854 0.8570    0.0833 0.0249 0.2785 0.6625    0.0207 0.0024 0.1806 1.4920
    """,
}


def normal_neg2ll(n, deviance):
    one = np.ones(1)
    return -2 * Normal().log_likelihood(Rows({}, 0 * one, deviance * one, n * one, one, 0 * one), 0 * one)


class Replay(Search):
    """The real search, with the printed DF and deviances in place of fits."""

    def __init__(self, table, positive, year):
        n = table[0][1] + 1
        self._scores = {
            frozenset((name,) for name in terms.split()): Score(
                df, deviance, normal_neg2ll(n, deviance) if positive else deviance, math.nan
            )
            for terms, df, deviance, *_ in table
        }
        self.model, self.null = Model(year=year), self._scores[frozenset()]
        self.pool = [term for term in frozenset().union(*self._scores) if term != YEAR]
        self.terms, self.steps, self.skipped, self.required = [], [], {}, [YEAR]

    def score(self, terms):
        return self._scores[frozenset(terms)]

    def additions(self, pool):
        printed = [t for t in pool if t not in self.terms and frozenset([*self.terms, t]) in self._scores]
        return [self.step(term) for term in printed]


@pytest.mark.parametrize(
    ("table", "positive", "year", "entered", "rounding"),
    [
        (SEDAR21_BINOMIAL, False, "first", "year target season", 0.001),
        (SEDAR21_POSITIVE, True, "first", "year mesh area season", 0.001),
        (SEDAR65_BINOMIAL, False, "competes", "month depth stratum", 0.01),  # it rounds D/DF first
    ],
)
def test_a_stepwise_table_follows_from_its_deviances(table, positive, year, entered, rounding):
    search = Replay(table, positive, year)
    search.forward()
    assert search.terms == [(name,) for name in entered.split()]
    steps = {" ".join(name for (name,) in (*step.base, step.term)): step for step in search.steps[1:]}
    assert len(steps) == len(table) - 1
    for terms, _, _, pct_diff, delta_pct, chisq, p in table[1:]:
        step = steps[terms]
        assert step.pct_diff == pytest.approx(pct_diff, abs=rounding)
        assert delta_pct is None or step.delta_pct == pytest.approx(delta_pct, abs=rounding)
        assert step.chisq == pytest.approx(chisq, abs=0.0051)
        assert step.p < 1e-4 if p is None else step.p == pytest.approx(p, abs=1e-4)


def test_the_null_deviance_is_that_of_set_rows():
    sets = pd.DataFrame({"year": 2005 + np.arange(577) % 5, "count": np.r_[1:117, np.zeros(461)]})
    null = fit(sets).steps().iloc[0]
    assert (null["df"], round(null["deviance"], 4)) == (576, 579.1241)


@pytest.mark.parametrize(
    ("n", "before", "after", "chisq"),
    [(104, 47.2502, 41.6340, 13.16), (116, 282.1902, 217.4668, 30.22), (35, 8.1779, 5.3280, 15.00)],
)
def test_the_first_positive_step(n, before, after, chisq):
    assert round(normal_neg2ll(n, before) - normal_neg2ll(n, after), 2) == chisq


@pytest.mark.parametrize("table", LIMITS)
def test_limits_follow_from_index_and_cv(table):
    index, lcl, ucl, cv = np.array(LIMITS[table].split(), float).reshape(-1, 4).T
    half = 5e-5  # of the last printed digit
    low, high = (limits(index + sign * half, cv - sign * half, SAS["z"])[0] for sign in (-1, 1))
    assert ((low - half <= lcl) & (lcl <= high + half)).all()
    low, high = (limits(index + sign * half, cv + sign * half, SAS["z"])[1] for sign in (-1, 1))
    assert ((low - half <= ucl) & (ucl <= high + half)).all()


def test_the_cvs_of_sedar77_table_2():
    c, var_c = positive_mean(np.zeros(5), 0.30793 / np.array([1, 3, 4, 6, 7]), 0.30793, 17)
    np.testing.assert_allclose(np.sqrt(var_c) / c, [0.5185, 0.3116, 0.2719, 0.2246, 0.2090], atol=1e-4)
