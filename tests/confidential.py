"""Seeded observer data with thin cells, and a reader who tries to work them out."""

from itertools import combinations

import numpy as np
import pandas as pd

from cpue_lib.index.standardize import fit_spec
from cpue_lib.results.view.build import public_views
from cpue_lib.spec.load import load
from tests.papers import simulate, write_analysis

FLEET = [f"Hull Zq{number}" for number in range(7)]
THIN_YEAR = 2016
GIVEN = {"selection": "none", "terms": {"binomial": ["area"], "positive": ["area"]}}


def observed(seed=1, per_year=60):
    """Six years of seven vessels, of which only two fished in 2016."""
    sets, random = simulate(per_year=per_year, seed=seed), np.random.RandomState(seed + 100)
    sets["boat"] = random.choice(FLEET, len(sets))
    thin = sets["year"] == THIN_YEAR
    sets.loc[thin, "boat"] = random.choice(FLEET[:2], thin.sum())
    return sets


def patchy(seed):
    """An uneven fleet, with a rare gear, a rare port and some sets of no known vessel."""
    sets, random = observed(seed), np.random.RandomState(seed)
    others = sets["year"] != THIN_YEAR
    sets.loc[others, "boat"] = random.choice(FLEET, others.sum(), p=random.dirichlet(np.full(7, 3.0)))
    sets["gear"] = random.choice(["circle", "straight", "trial"], len(sets), p=[0.6, 0.39, 0.01])
    sets["port"] = np.where(sets["boat"].isin(FLEET[5:]), "far", np.where(sets["lat"] < 31.5, "low", "high"))
    sets.loc[random.random_sample(len(sets)) < 0.02, "boat"] = None
    return sets[random.random_sample(len(sets)) < random.uniform(0.5, 1, 6)[sets["year"] - 2014]]


def confidential(folder, sets=None, data=None, **keys):
    sets = observed() if sets is None else sets
    return write_analysis(folder, sets, {"vessel": "boat"} | (data or {}), **keys)


def views_of(analysis, diagnose=False):
    spec = load(analysis)
    return public_views(spec, fit_spec(spec), diagnose)


def solvable_for(cells, vessels):
    """The pairs of vessels for whose sets alone some combination of the cells' sums can be solved.

    `cells` mark the sets of each published sum. Sets without a vessel are counted with every pair.
    """
    matrix, vessels = np.array(list(cells), float).T, pd.Series(list(vessels))
    rank = np.linalg.matrix_rank(matrix)
    return [
        pair
        for pair in combinations(sorted(vessels.dropna().unique()), 2)
        if np.linalg.matrix_rank(matrix[vessels.notna() & ~vessels.isin(pair)]) < rank
    ]
