"""A simulated survey with every awkward kind of level, and analyses that between them use every option."""

from functools import cache

import numpy as np
import pandas as pd

import cpue_lib

FACTORS = {
    "área (m)": "area",
    "if": "bait",
    "stratum": "stratum",
    "gear": "gear",
    "weight": {"from": "depth", "continuous": "spline"},
    "1x": {"from": "temperature", "continuous": "linear"},
}
PLAIN = ["área (m)", "weight"]
CROSSED = ["área (m)", "if", "1x", "year:if", "área (m):1x"]


def simulate():
    """2003 has no catch and 2005 no zeros. One area never catches, and one gear always does."""
    random, size = np.random.RandomState(4), 900
    sets = pd.DataFrame(
        {
            "year": np.repeat(np.arange(2001, 2007), size // 6),
            "area": random.choice(["north", "=south", 'é, "x"', "barren"], size, p=[0.4, 0.3, 0.25, 0.05]),
            "bait": random.choice(["01", "squid"], size),
            "gear": random.choice(["hook", "pot", "sure"], size, p=[0.5, 0.4, 0.1]),
            "depth": random.uniform(5, 60, size).round(1),
            "temperature": random.normal(22, 3, size).round(1),
            "hooks": random.randint(50, 150, size),
            "lab": random.choice(["east", "west"], size, p=[0.7, 0.3]),
        }
    )
    sets["stratum"] = sets["area"] + np.where(sets["area"] == "=south", random.choice(["a", "b"], size), "c")
    mean = np.exp(0.1 * (sets["year"] - 2001) + np.sin(sets["depth"] / 20) + (sets["area"] == "=south") - 1)
    catch = random.poisson(mean * random.gamma(1.5, 1 / 1.5, size) * sets["hooks"] / 100)
    sets["catch"] = np.where(sets["gear"] == "sure", catch + 1, catch)
    sets["lost"] = random.random_sample(size) < 0.2 + sets["depth"] / 200
    sets = sets[(sets["area"] != "barren") | ((sets["year"] != 2005) & (sets["gear"] != "sure"))].copy()
    sets.loc[sets["year"] == 2005, "catch"] += 1
    sets.loc[(sets["year"] == 2003) | (sets["area"] == "barren"), "catch"] = 0
    plentiful = random.poisson(4 * sets["catch"] + 1) * (sets["catch"].groupby(sets["year"]).transform("any"))
    return sets.assign(inflated=plentiful * ~sets["lost"] * (sets["area"] != "barren"))


def delta(family, terms, **keys):
    return {"family": family, "terms": {"binomial": terms, "positive": terms}, **keys}


def counts(family, terms, **keys):
    return {"family": family, "terms": {"count": terms}, **keys}


def inflated(family, **keys):
    return {"family": f"zero-inflated-{family}", "terms": {"count": PLAIN, "zero": ["if", "1x"]}, **keys}


MODELS = {
    "inflated poisson": inflated("poisson"),
    "inflated negative binomial": inflated("negative-binomial"),
    "inflated predictions": inflated("negative-binomial", average="predictions"),
    "lognormal": delta("delta-lognormal", [*PLAIN, "gear"]),
    "sas": delta("delta-lognormal", ["área (m)", "if", "área (m):if"], preset="sas"),
    "sas weighted": delta("delta-lognormal", PLAIN, preset="sas", weights="area"),
    "gamma weighted": delta("delta-gamma", CROSSED, weights="area", conventions={"margins": "observed"}),
    "scale from sets": delta("delta-gamma", ["if"], conventions={"binomial_scale": "pearson"}),
    "poisson nested": counts("poisson", ["área (m)", "stratum"]),
    "negative binomial": counts("negative-binomial", CROSSED, weights="area"),
    "tweedie": counts("tweedie", PLAIN),
    "lognormal predictions": delta(
        "delta-lognormal", [*PLAIN, "gear"], average="predictions", weights="area"
    ),
    "gamma predictions": delta("delta-gamma", CROSSED, average="predictions"),
    "poisson predictions": counts("poisson", ["if"], average="predictions"),
    "negative binomial predictions": counts("negative-binomial", PLAIN, average="predictions"),
    "tweedie predictions": counts("tweedie", CROSSED, average="predictions", weights="area"),
}


def fit(model):
    sets = simulate()
    catch = "inflated" if "inflated" in model["family"] else "catch"
    data = {"year": "year", "catch": catch, "effort": "hooks / 100"}
    keys = {"survey": "Test", "species": "shark", "simulated": True, "factors": FACTORS, "data": data}
    keys["model"] = {"selection": "none", **model}
    if model.get("weights") != "area":
        return cpue_lib.fit(keys, sets)["all"]
    keys["surveys"] = {"east": {"sets": "east", "area": 1}, "west": {"sets": "west", "area": 3}}
    return cpue_lib.fit(keys, dict(list(sets.groupby("lab"))))["all"]


@cache
def result(name):
    return fit(MODELS[name])._result
