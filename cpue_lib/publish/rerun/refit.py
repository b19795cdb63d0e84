"""A final model fitted again by statsmodels, on one row for each set and with its own design matrix."""

import math
import warnings
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from cpue_lib.arrays import Floats
from cpue_lib.index.result import IndexResult
from cpue_lib.models.families import THETA_RANGE
from cpue_lib.publish.rerun.plain import NotCovered, PlainModel, plain_model, set_table
from cpue_lib.spec.families import COUNT, ZERO

MOST_ENTRIES, MOST_WORK = 40_000_000, 10_000_000_000  # sets × coefficients, and sets × coefficients²
_RESPONSES = {"binomial": "present", "lognormal": "log_cpue", "gamma": "cpue"}  # the rest model the catch


@dataclass(frozen=True)
class SecondFit:
    """One linear predictor of a statsmodels result."""

    result: Any
    x: Floats
    where: slice = field(default_factory=lambda: slice(None))  # of its coefficients, among the result's

    @property
    def beta(self) -> Floats:
        return np.asarray(self.result.params)[self.where]

    @property
    def covariance(self) -> Floats:
        return np.asarray(self.result.cov_params())[self.where, self.where]


def refit(result: IndexResult, component: str) -> dict[str, SecondFit]:
    """The fit of this component, and of any that is fitted together with it."""
    names = [COUNT, ZERO] if ZERO in result.components else [component]
    models = [plain_model(result, name) for name in names]
    size, rank = int(models[0].fitted.sum()), sum(model.fit.design.rank for model in models)
    if size * rank > MOST_ENTRIES or size * rank**2 > MOST_WORK:
        raise NotCovered(f"{size:,} sets and {rank:,} coefficients are too many for a dense fit")
    sets = _fitted_sets(result, models[0])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # on exact fits and aliased columns, which are sound here
        try:
            if ZERO in result.components:
                return _zero_inflated(result, sets, *models)
            fitted = _glm(models[0], sets)
        except (ValueError, np.linalg.LinAlgError) as error:
            raise NotCovered(f"statsmodels stopped ({str(error).splitlines()[0]})") from None
    return {component: SecondFit(fitted, fitted.model.exog)}


def _glm(model: PlainModel, sets: pd.DataFrame) -> Any:
    """With the scale and the kind of covariance that the analysis asks for."""
    fitted = _fit(model, sets, model.fit.family.shapes)
    if model.distribution == "negative-binomial" and not model.fit.family.at_limit:
        fitted = _fit(model, sets, {"theta": _best_theta(fitted)})
    elif model.has_pearson_scale:
        fitted = _fit(model, sets, {}, _pearson_scale(model, sets, fitted))
    if model.sandwich:
        fitted._results.cov_params_default = _sandwich(fitted)  # as its own robust covariances are kept
        fitted._results.cov_type = "sandwich"
    return fitted


def _zero_inflated(
    result: IndexResult, sets: pd.DataFrame, count: PlainModel, zero: PlainModel
) -> dict[str, SecondFit]:
    """The likelihood can have several maxima, so Newton's method starts from cpue-lib's."""
    from statsmodels.discrete.count_model import ZeroInflatedNegativeBinomialP, ZeroInflatedPoisson
    from statsmodels.regression.linear_model import OLS
    from statsmodels.tools.numdiff import approx_fprime

    z, x = (OLS.from_formula(_formula(part), sets, eval_env=-1).data.orig_exog for part in (zero, count))
    codes = {key: variable.codes[count.fitted] for key, variable in result.survey.variables.items()}
    start = [
        *np.linalg.lstsq(z, zero.fit.linear(codes))[0],
        *np.linalg.lstsq(x, count.fit.linear(codes))[0],
        *(1 / theta for theta in count.fit.family.shapes.values()),
    ]
    kind = ZeroInflatedPoisson if count.distribution == "poisson" else ZeroInflatedNegativeBinomialP
    model = kind(sets["catch"], x, exog_infl=z, offset=np.log(sets["effort"]))
    # Its own Hessian is inexact. This one is slow, and the fit moves too little to need it twice.
    hessian = approx_fprime(np.array(start), model.score, centered=True)
    model.hessian = lambda _: hessian.copy()
    fitted = model.fit(np.array(start), method="newton", disp=False)
    if not fitted.mle_retvals["converged"] or not np.isfinite(fitted.bse).all():
        raise NotCovered("statsmodels did not converge")
    first = z.shape[1]
    return {
        ZERO: SecondFit(fitted, z.to_numpy(), slice(first)),
        COUNT: SecondFit(fitted, x.to_numpy(), slice(first, first + x.shape[1])),
    }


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
    fitted = glm.fit(scale=scale, maxiter=300, tol_criterion="params", atol=1e-8)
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
