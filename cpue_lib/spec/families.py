"""The families that 'model.family' names, and the components of each."""

from dataclasses import dataclass
from typing import Literal

FamilyName = Literal[
    "delta-lognormal",
    "delta-gamma",
    "negative-binomial",
    "poisson",
    "tweedie",
    "zero-inflated-negative-binomial",
    "zero-inflated-poisson",
]

BINOMIAL = "binomial"  # whether a set caught anything
POSITIVE = "positive"  # the CPUE of the sets that did
COUNT = "count"  # the catch of every set, with effort as an offset
ZERO = "zero"  # whether a set is a zero beyond those of the count. It is fitted together with the count


@dataclass(frozen=True)
class Traits:
    label: str  # as it stands inside a sentence
    components: dict[str, str]  # each with its distribution, a key of models.families.DISTRIBUTIONS
    by_deviance: bool = False  # whether its models can be ranked by deviance/DF
    whole_numbers: bool = False  # whether the catch must be a count
    fits_totals: bool = False  # whether each year's fitted catch is exactly its observed catch


FAMILIES: dict[FamilyName, Traits] = {
    "delta-lognormal": Traits(
        "delta-lognormal", {BINOMIAL: "binomial", POSITIVE: "lognormal"}, by_deviance=True
    ),
    "delta-gamma": Traits("delta-gamma", {BINOMIAL: "binomial", POSITIVE: "gamma"}, by_deviance=True),
    "negative-binomial": Traits("negative binomial", {COUNT: "negative-binomial"}, whole_numbers=True),
    "poisson": Traits("Poisson", {COUNT: "poisson"}, whole_numbers=True, fits_totals=True),
    "tweedie": Traits("Tweedie", {COUNT: "tweedie"}),
    "zero-inflated-negative-binomial": Traits(
        "zero-inflated negative binomial",
        {COUNT: "negative-binomial", ZERO: "extra-zeros"},
        whole_numbers=True,
    ),
    "zero-inflated-poisson": Traits(
        "zero-inflated Poisson", {COUNT: "poisson", ZERO: "extra-zeros"}, whole_numbers=True
    ),
}
