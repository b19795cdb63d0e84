"""Choices in the account of an index's results."""

import math

from cpue_lib.paper.facts import Facts
from cpue_lib.paper.tables.set_aside import MOST_IN_SENTENCES
from cpue_lib.paper.words import Named, Words
from cpue_lib.results.view.withheld import WITHHELD_NUMBER
from cpue_lib.spec.families import BINOMIAL


def choices(own: Facts, first: Facts, words: Words) -> Facts:
    components = {name: each | _component(each, own) for name, each in own["components"].items()}
    same_data = own["has_sets"] and first["has_sets"] and own["data_digest"] == first["data_digest"]
    compared = [family for family in own["families"][1:] if math.isfinite(family["gap"])]
    return {
        "components": components,
        "fitted_components": [each for each in components.values() if each["fit"]],
        "mixed_components": [each for each in components.values() if each["random"]],
        "has_interactions": any("×" in each["formula"] for each in components.values()),
        "index_name": _index_name(own, words),
        "same_data": same_data,
        "repeats_sampling": own is not first and own["report"].brief and same_data,
        "family_labels": [family["label"] for family in own["families"]],
        "compared_families": compared,
        "some_families_failed": any(family["failure"] for family in own["families"]),
        "distinct_families": [family for family in compared if family["clear"]],
        **_series(own),
        **_checks(own, words),
    }


def _index_name(own: Facts, words: Words) -> str:
    """Without a model, the part that makes the index names it, in NAME-index-name.md."""
    if own["has_model"]:
        return "standardized index"
    for part in own["parts"]:
        if words.has(f"{part}-index-name"):
            return words.markdown(f"{part}-index-name")
    return "index"


def _series(own: Facts) -> Facts:
    by_cv = sorted(own["with_cv"], key=lambda row: row["cv"])
    resampling, years = own["resampling"], len(own["estimated"])
    is_flat = 1 < years == len(own["peak_years"])
    has_one_cv = 1 < len(by_cv) == len(own["highest_cv_years"])
    return {
        "has_range": years > 1 and not is_flat,
        "is_flat": is_flat,
        "years_lack_an_index": years < len(own["shown"]),
        "has_cv_range": len(by_cv) > 1 and not has_one_cv,
        "has_one_cv": has_one_cv,
        "lowest_cv": by_cv[0] if by_cv else None,
        "highest_cv": by_cv[-1] if by_cv else None,
        "latest_has_limits": bool(own["latest"]) and math.isfinite(own["latest"]["cv"]),
        "some_years_lost_replicates": bool(
            resampling and resampling.fewest < resampling.replicates - resampling.failed
        ),
        "certain_years": own["years_without_zeros"] if own["structure"] == "delta" else [],
        "trend_is": _trend_is(own),
    }


def _trend_is(own: Facts) -> str | None:
    trend = own["trend"]
    if not trend:
        return None
    if trend.p >= 0.05:
        return "not significant"
    return "rising" if trend.change > 0 else "falling"


def _checks(own: Facts, words: Words) -> Facts:
    checks = {
        Named.of(key, words.plain("checks", f"{key}.flag", **own)): check
        for key, check in own["checks"].items()
    }
    flagged = [key for key, check in checks.items() if check.flagged]
    return {
        "checks": checks,
        "flagged": flagged,
        "flags": [key.words for key in flagged],
        "any_check_blank": any(
            not math.isfinite(check.figure) and check.figure != WITHHELD_NUMBER for check in checks.values()
        ),
    }


def _component(component: Facts, own: Facts) -> Facts:
    fit = component["fit"]
    wants_scale = component["name"] == BINOMIAL and own["binomial_scale"] == "pearson"
    reduction = component["pct_diff"]
    deviance_is = None
    if own["ranks_by_deviance"] and reduction is not None and fit:
        deviance_is = "lower" if reduction >= 0 else "higher"
    return {
        "outcome": _outcome(component, own),
        "deviance_is": deviance_is,
        "deviance_change": abs(reduction) / 100 if deviance_is else None,
        "random_is": _random_is(component, own),
        "scale_fell_back": bool(wants_scale and fit and fit.scale == 1),
        "ranked_influence": sorted(component["influence"].items(), key=lambda item: -item[1]),
        **_set_aside(component),
    }


def _outcome(component: Facts, own: Facts) -> str:
    if not component["fit"]:
        return "not fitted"
    if component["constant"]:
        return "constant"
    if component["terms"] and own["worded_parts"].keys() & {"spatial", "random_effects"}:
        return "several terms"  # its one fixed term does not stand alone
    return {0: "no terms", 1: "one term"}.get(len(component["terms"]), "several terms")


def _random_is(component: Facts, own: Facts) -> str | None:
    if component["tried"]:
        return "chosen" if component["random"] else "rejected"
    if component["random"]:
        return "given"
    return "impossible" if own["model"].random and component["fit"] else None


def _set_aside(component: Facts) -> Facts:
    """A year that was set aside at once is named with the index. Many levels are left to a table."""
    levels = [level for level in component["set_aside"] if not level["is_year"]]
    years = [level for level in component["set_aside"] if level["is_year"] and not level["at_once"]]
    tabled = len(levels) > MOST_IN_SENTENCES
    return {
        "aside_in_table": tabled,
        "named_aside": [level | {"case": _case(level)} for level in (years if tabled else levels + years)],
        "zero_levels": sum(not level["positive"] for level in levels),
        "positive_levels": sum(level["positive"] for level in levels),
    }


def _case(level: Facts) -> str:
    with_catch = "all" if level["positive"] else "none"
    return with_catch if level["at_once"] else f"{with_catch} left"
