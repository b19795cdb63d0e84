"""Choices in the account of an index's sets and variables."""

import math
from collections.abc import Sequence
from typing import Any

from cpue_lib.paper.facts import Facts

_MOST_LEVELS_LISTED = 12
_CONTINUOUS = ("linear", "spline", "smooth")


def choices(own: Facts, indices: Sequence[Facts]) -> Facts:
    with_sets = [each for each in indices if each["has_sets"]]
    first = indices[0] if indices[0]["has_sets"] else own
    removed = [removal for removal in own["removals"] if removal["count"]]
    account, sources = own["account"], own["analysis"].sources.values()
    return {
        "removed": removed,
        "rule_names": [
            rule[key] for rule in removed if rule["kind"] == "rule" for key in ("rule", "subject")
        ],
        "removed_by_survey": any(removal["survey"] for removal in removed),
        "rows_were_summed": math.isfinite(own["read"]) and account.file_rows > own["read"],
        "counts_withheld": not all(math.isfinite(n) for n in (own["read"], *(r["count"] for r in removed))),
        "doubtful_levels": [
            vars(level) | {"factor": own["analysis"].label(level.factor)} for level in account.doubtful_levels
        ],
        "years_differ_in_source": any(each["year_as"] != own["year_as"] for each in with_sets),
        "catch_from": _catch_from(own, with_sets),
        "picks_a_species": any(data.animals and data.animals.where for data in sources),
        "catch_is_a_rate": not own["effort_as"] and own["catch"] % 1 != 0,  # so that its total means nothing
        "units_given": bool(own["analysis"].data.units),
        "stage_size": _stage_size(own),
        "only_first_lost_records": _lost_records(first) and not _lost_records(own),
        "sets_a_year": _span([row["n"] for row in own["sampled"]]),
        "share_a_year": _span([row["proportion_positive"] for row in own["sampled"]]),
        "paired_tests": [_paired(own, label, test) for label, test in own["paired"].items()],
        **_factors(own, first),
    }


def _catch_from(own: Facts, indices: Sequence[Facts]) -> str:
    if not own["catch_as"]:
        return "chosen records" if own["counted_as"] else "all records"
    tells_apart = any(each["catch_as"] != own["catch_as"] for each in indices)
    is_formula = any(" " in text for text in own["catch_as"])
    return "expression" if tells_apart or is_formula else "column"


def _stage_size(own: Facts) -> Facts | None:
    if not own["stage"]:
        return None
    stage = own["analysis"].stages[own["stage"]]
    lengths = own["lengths"] or {"kind": "length", "units": ""}
    bounds = "both"
    if stage.below is None:
        bounds = "lower"
    elif stage.at_least is None:
        bounds = "upper"
    sizes = {"bounds": bounds, "at_least": stage.at_least, "below": stage.below}
    return sizes | {"kind": lengths["kind"], "units": lengths["units"]}


def _lost_records(own: Facts) -> bool:
    account = own["account"]
    return bool(account.unmatched_rows or account.undecided_rows or account.uncovered_years)


def _span(values: Sequence[float]) -> Facts | None:
    if len(values) < 2:
        return None
    return {"low": min(values), "high": max(values), "varies": min(values) < max(values)}


def _paired(own: Facts, label: str, test: Any) -> Facts:
    known = {"label": label, "types": list(own["analysis"].paired_tests[label].types)}
    if test is None:
        return known | {"outcome": "withheld"}
    if not test.differing:
        return known | {"outcome": "no differences"}
    return {**known, **vars(test), "outcome": "significant" if test.p < 0.05 else "not significant"}


def _factors(own: Facts, first: Facts) -> Facts:
    factors = [factor | _factor(factor, own, first) for factor in own["factors"]]
    barred_at_first = {factor["label"] for factor in first["factors"] if factor["excluded"]}
    usable = [factor["label"] for factor in factors if not factor["excluded"] and own["has_model"]]
    return {
        "factors": factors,
        "factor_labels": [factor["label"] for factor in factors],
        "respelt_factors": [factor["label"] for factor in factors if factor["merged"] and factor["levels"]],
        "confounded_factors": [factor["label"] for factor in factors if factor["excluded"] == "confounded"],
        "constant_factors": [factor["label"] for factor in factors if factor["excluded"] == "one level"],
        "freed_factors": [label for label in usable if label in barred_at_first],
        "any_continuous": any(factor["kind"] in _CONTINUOUS for factor in factors),
        "held_covariates": [factor for factor in factors if factor["held_by_model"]],
    }


def _factor(factor: Facts, own: Facts, first: Facts) -> Facts:
    label, source = factor["label"], factor["source"]
    fitted = [
        (component["label"], component["covariates"][label])
        for component in own["components"].values()
        if label in component["covariates"]
    ]
    df_by_model = [(model, covariate.df) for model, covariate in fitted]
    regroups_a_column = factor["kind"] == "groups" and bool(factor["levels"]) and source != label
    differs_from_first = any(each["label"] == label and each["source"] != source for each in first["factors"])
    return {
        "form": _form(factor, [df for _, df in df_by_model]),
        "names_source": bool(source) and (regroups_a_column or differs_from_first),
        "df_by_model": df_by_model,
        "held_by_model": [(model, covariate.mean) for model, covariate in fitted],
    }


def _form(factor: Facts, fitted_df: Sequence[int]) -> str:
    kind = factor["kind"]
    if kind == "spline" and not fitted_df:
        return "unused spline"
    if kind == "spline" and any(df != factor["df"] for df in fitted_df):
        return "reduced spline"
    if kind in _CONTINUOUS:
        return str(kind)
    if not factor["levels"]:
        return "unnamed levels"
    if kind == "column" and factor["size"] > _MOST_LEVELS_LISTED:
        return "many levels"
    return "rules" if kind == "rules" and factor["meanings"] else "levels"
