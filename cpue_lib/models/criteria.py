"""AIC and BIC, and the restricted likelihood of a model without random effects."""

import math
from dataclasses import replace

from cpue_lib.arrays import Floats
from cpue_lib.models import glm
from cpue_lib.models.result import Criteria, Fit, Likelihood
from cpue_lib.models.rows import Rows


def criteria_of(kind: Likelihood, neg2ll: float, parameters: int, size: int) -> Criteria:
    return Criteria(kind, neg2ll, neg2ll + 2 * parameters, neg2ll + parameters * math.log(max(size, 1)))


def restricted_neg2ll(fit: Fit, rows: Rows, mu: Floats) -> float:
    """−2 Res LL of the working response: −Σ ln w + ln|X′WX| + χ²/s² + DF·ln 2πs²."""
    weight = glm.working_weights(fit.family, rows, mu)
    log_weights = replace(rows, weight=weight / rows.size).log_weights()
    spread = fit.pearson / fit.scale + fit.df * math.log(2 * math.pi * fit.scale)
    return fit.design.information(weight).log_determinant() - log_weights + spread
