"""Choices that concern all the indices of a paper."""

from collections.abc import Iterable, Sequence
from typing import Any

from cpue_lib.paper.facts import Facts
from cpue_lib.paper.markdown import Markdown


def choices(indices: Sequence[Facts]) -> Facts:
    several = len(indices) > 1
    in_full = [own for own in indices if not own["report"].brief]
    examined = _distinct(each["response_label"] for own in in_full for each in own["fitted_components"])
    return {
        "several": several,
        "subheading": Markdown("###" if several else "##"),
        "any_simulated": any(own["simulated"] for own in indices),
        "any_confidential": any(own["confidential"] for own in indices),
        "any_model": any(own["has_model"] for own in indices),
        "any_sets": any(own["has_sets"] for own in indices),
        "any_trend": any(own["trend"] for own in indices),
        "any_index_set_aside": any(own["any_set_aside"] for own in indices),
        "all_species": _distinct(own["species"] for own in indices),
        "all_surveys": _distinct(own["survey"] for own in indices),
        "earliest_year": min(own["first_year"] for own in indices),
        "latest_year": max(own["last_year"] for own in indices),
        "paired_gears": _distinct(gear for own in indices for gear in own["paired"]),
        "standardized_residuals": "lognormal" in examined,
        "quantile_residuals": [label for label in examined if label != "lognormal"],
        **_peaks(indices),
    }


def _distinct(values: Iterable[Any]) -> list[Any]:
    return list(dict.fromkeys(values))


def _peaks(indices: Sequence[Facts]) -> Facts:
    titles: dict[int, list[str]] = {}
    for own in indices:
        for year in [] if own["is_flat"] else own["peak_years"]:
            titles.setdefault(year, []).append(own["title"])
    of_all = [year for year, peaking in titles.items() if len(peaking) == len(indices)]
    return {"peaks": sorted(titles.items()), "shared_peak": of_all[0] if of_all else None}
