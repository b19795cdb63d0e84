"""How nearly a variable is confounded with year, from where the sets lie and not from what they caught.

With ρ the first canonical correlation between the years and the variable, adding the variable to a linear
model multiplies the variance of some contrast between years by 1 / (1 − ρ²), and of none by more.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from cpue_lib.arrays import Floats, Ints, Mask
from cpue_lib.index.result import IndexResult
from cpue_lib.survey.result import Variable

_EXACT = 1 - 1e-9  # a squared correlation above it is complete confounding, which has a check of its own


@dataclass(frozen=True)
class Confounding:
    variable: str
    inflation: float


def nearest_to_year(result: IndexResult, hidden_years: Mask) -> Confounding | None:
    """Of all the candidates, whether or not they were selected."""
    survey = result.survey
    sets = ~hidden_years[survey.year]
    year = np.unique(survey.year[sets], return_inverse=True)[1]
    found = []
    for name, variable in survey.variables.items():
        if name != "year" and name not in result.excluded and sets.any():
            squares = _squared_correlations(year, variable, sets)
            found.append(Confounding(name, float(1 / (1 - squares[squares < _EXACT].max(initial=0)))))
    return max(found, key=lambda each: each.inflation, default=None)


def _squared_correlations(year: Ints, variable: Variable, sets: Mask) -> Floats:
    per_year, codes = np.bincount(year), variable.codes[sets]
    if variable.values is not None:
        values = variable.values[codes] - variable.values[codes].mean()
        between = (np.bincount(year, values) ** 2 / per_year).sum()
        return np.array([between / (values @ values) if values.any() else 0.0])
    per_level = np.bincount(codes)
    scaled = csr_array((1 / np.sqrt(per_year[year] * per_level[codes]), (year, codes)))
    return np.asarray(np.linalg.eigvalsh((scaled @ scaled.T).toarray()))  # the mean accounts for one, of 1
