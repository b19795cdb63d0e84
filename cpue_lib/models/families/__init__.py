"""Error distributions. Each owns its response, link, variance and likelihood, so callers need no cases."""

from collections.abc import Callable

from cpue_lib.models.families.base import EXACT_FIT, Family
from cpue_lib.models.families.binomial import Binomial
from cpue_lib.models.families.counts import THETA_RANGE, NegativeBinomial, Poisson
from cpue_lib.models.families.inflated import ExtraZeros
from cpue_lib.models.families.positive import Gamma, Normal
from cpue_lib.models.families.tweedie import POWER_RANGE, Tweedie
from cpue_lib.spec.model import Model

__all__ = [
    "DISTRIBUTIONS",
    "EXACT_FIT",
    "POWER_RANGE",
    "THETA_RANGE",
    "Binomial",
    "Family",
    "Gamma",
    "NegativeBinomial",
    "Normal",
    "Poisson",
    "Tweedie",
]

DISTRIBUTIONS: dict[str, Callable[[Model], Family]] = {
    "binomial": lambda _: Binomial(),
    "lognormal": lambda _: Normal(),
    "gamma": lambda _: Gamma(),
    "poisson": lambda _: Poisson(),
    "negative-binomial": lambda _: NegativeBinomial(),
    "extra-zeros": lambda _: ExtraZeros(),
    "tweedie": lambda model: Tweedie(model.tweedie_power or 1.5, model.tweedie_power is not None),
}
