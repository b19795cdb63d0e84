"""A final model fitted again by statsmodels, on one row for each set, and set beside cpue-lib's fit.

statsmodels builds its own design matrix from a formula, and starts from its own values. The two fits are
compared by what no coding of the terms can change: each set's linear predictor and its standard error.
"""

import math
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cpue_lib.index.result import IndexResult
from cpue_lib.models.algebra import row_variances
from cpue_lib.models.families import THETA_RANGE
from cpue_lib.publish.rerun.plain import NotCovered, PlainModel, plain_model, require_glm, set_table

TOLERANCE = 1e-4  # two fitters stop at slightly different points
SMALLEST_SE = 1e-6  # below it an SE is rounding error
MOST_ENTRIES, MOST_WORK = 40_000_000, 10_000_000_000  # sets × coefficients, and sets × coefficients²
_RESPONSES = {"binomial": "present", "lognormal": "log_cpue", "gamma": "cpue"}  # the rest model the catch


@dataclass(frozen=True)
class Agreement:
    """The largest differences between the two fits of one model, or why there is no second fit."""

    subject: str
    obstacle: str = ""
    predictor: float = math.nan  # on the link scale
    se: float = math.nan  # relative
    held: str = ""  # what statsmodels took from cpue-lib

    @property
    def disagrees(self) -> bool:
        return not self.obstacle and not (self.predictor <= TOLERANCE and self.se <= TOLERANCE)

    def __str__(self) -> str:
        if self.obstacle:
            return f"{self.subject}: not checked, because {self.obstacle}"
        verdict = "DISAGREES" if self.disagrees else "agrees"
        gaps = f"linear predictors within {self.predictor:.1g}, their SEs within {self.se:.1g}"
        return f"{self.subject}: {verdict} ({gaps}{self.held and f'; {self.held} taken as given'})"


def agreements(result: IndexResult) -> Iterator[Agreement]:
    try:
        require_glm(result)
    except NotCovered as reason:
        yield Agreement(f"'{result.name}'", str(reason))
        return
    for name in result.components:
        subject = f"'{result.name}', {name} model"
        try:
            yield _compared(result, plain_model(result, name), subject)
        except NotCovered as reason:
            yield Agreement(subject, str(reason))


def _compared(result: IndexResult, model: PlainModel, subject: str) -> Agreement:
    second, own = refit(result, model), model.fit
    x = own.design.at(
        {key: variable.codes[model.fitted] for key, variable in result.survey.variables.items()}
    )
    own_se = np.sqrt(np.maximum(row_variances(x, own.covariance), 0))
    se = np.sqrt(np.maximum(row_variances(second.model.exog, np.asarray(second.cov_params())), 0))
    return Agreement(
        subject,
        predictor=float(np.abs(second.model.exog @ np.asarray(second.params) - x @ own.beta).max()),
        se=float((np.abs(se - own_se) / np.maximum(own_se, SMALLEST_SE)).max()),
        held="power and dispersion" if model.distribution == "tweedie" else "",
    )


def refit(result: IndexResult, model: PlainModel) -> Any:
    """statsmodels' GLMResults, with the scale and the kind of covariance that the analysis asks for."""
    size, rank = int(model.fitted.sum()), model.fit.design.rank
    if size * rank > MOST_ENTRIES or size * rank**2 > MOST_WORK:
        raise NotCovered(f"{size:,} sets and {rank:,} coefficients are too many for a dense fit")
    sets = _fitted_sets(result, model)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # on exact fits and aliased columns, which are sound here
        fitted = _fit(model, sets, model.fit.family.shapes)
        if model.distribution == "negative-binomial" and not model.fit.family.at_limit:
            fitted = _fit(model, sets, {"theta": _best_theta(fitted)})
        elif model.has_pearson_scale:
            fitted = _fit(model, sets, {}, _pearson_scale(model, sets, fitted))
    if model.sandwich:
        fitted._results.cov_params_default = _sandwich(fitted)  # as its own robust covariances are kept
        fitted._results.cov_type = "sandwich"
    return fitted


def _fitted_sets(result: IndexResult, model: PlainModel) -> pd.DataFrame:
    sets = set_table(result)
    sets["weight"] /= sets["weight"][model.fit.family.members(result.survey.catch)].mean()
    sets = sets[model.fitted].reset_index(drop=True)
    for name in sets.select_dtypes("category"):
        sets[name] = sets[name].cat.remove_unused_categories()
    cpue = sets["catch"] / sets["effort"]
    return sets.assign(present=(cpue > 0).astype(float), cpue=cpue, log_cpue=np.log(cpue.where(cpue > 0)))


def _formula(model: PlainModel) -> str:
    def written(name: str) -> str:
        if len(model.knots.get(name, ())) <= 2:
            return name
        low, *inner, high = model.knots[name]
        return f"cr({name}, knots={inner}, lower_bound={low}, upper_bound={high}, constraints='center')"

    terms = " + ".join(":".join(map(written, term)) for term in model.terms)
    return f"{_RESPONSES.get(model.distribution, 'catch')} ~ {terms or 1}"


def _fit(model: PlainModel, sets: pd.DataFrame, shapes: dict[str, float], scale: float | None = None) -> Any:
    from statsmodels.genmod import families
    from statsmodels.genmod.generalized_linear_model import GLM

    family = {
        "binomial": families.Binomial,
        "lognormal": families.Gaussian,
        "gamma": lambda: families.Gamma(families.links.Log()),
        "poisson": families.Poisson,
        "negative-binomial": lambda: families.NegativeBinomial(alpha=1 / shapes["theta"]),
        "tweedie": lambda: families.Tweedie(var_power=shapes["power"]),
    }[model.distribution]()
    offset = None if model.distribution in _RESPONSES else np.log(sets["effort"])
    if model.distribution == "tweedie":
        scale = float(model.fit.scale)
    glm = GLM.from_formula(
        _formula(model), sets, family=family, offset=offset, var_weights=sets["weight"], eval_env=-1
    )
    try:
        fitted = glm.fit(scale=scale, maxiter=300, tol_criterion="params", atol=1e-8)
    except (ValueError, np.linalg.LinAlgError) as error:
        raise NotCovered(f"statsmodels stopped ({str(error).splitlines()[0]})") from None
    if not fitted.converged:
        raise NotCovered("statsmodels did not converge")
    return fitted


def _best_theta(fitted: Any) -> float:
    """The θ that maximizes statsmodels' likelihood at its own fitted means."""
    from scipy.optimize import minimize_scalar
    from statsmodels.genmod.families import NegativeBinomial

    def loss(log_theta: float) -> float:
        family = NegativeBinomial(alpha=math.exp(-log_theta))
        return -float(family.loglike(fitted.model.endog, fitted.mu, fitted.model.var_weights))

    return math.exp(minimize_scalar(loss, bounds=np.log(THETA_RANGE), options={"xatol": 1e-8}).x)


def _pearson_scale(model: PlainModel, sets: pd.DataFrame, fitted: Any) -> float:
    """Pearson χ²/DF. A cell's residual is the sum of its sets' residuals over the root of their number."""
    if not model.cells:
        return float(fitted.pearson_chi2 / fitted.df_resid)
    cells = fitted.resid_pearson.groupby([sets[name] for name in [*model.variables, "weight"]], observed=True)
    return float((cells.sum() ** 2 / cells.size()).sum() / (cells.ngroups - fitted.df_model - 1))


def _sandwich(fitted: Any) -> Any:
    """(X′WVX)⁻¹ X′W²VX (X′WVX)⁻¹ times the scale, where V holds the family's working weights."""
    x, bread = fitted.model.exog, np.asarray(fitted.normalized_cov_params)
    weights = fitted.model.var_weights**2 * fitted.family.weights(fitted.mu)
    return fitted.scale * bread @ (x.T * weights) @ x @ bread
