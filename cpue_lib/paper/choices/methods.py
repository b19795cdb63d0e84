"""Choices in the description of an index's methods."""

from collections.abc import Mapping, Sequence

from cpue_lib.paper.facts import Facts
from cpue_lib.paper.markdown import Markdown
from cpue_lib.paper.words import Words
from cpue_lib.spec.families import BINOMIAL, POSITIVE, ZERO


def choices(own: Facts, first: Facts) -> Facts:
    new_subject = own is first or (own["species"], own["survey"]) != (first["species"], first["survey"])
    known = {
        "new_subject": new_subject,
        "structure": _structure(own),
        "scaled_by": {"mean": "mean", "max": "maximum"}.get(own["report"].scale),
        "selects_terms": own["has_model"] and own["model"].selection != "none",
        "correlates_components": _correlates_components(own),
    }
    if not own["has_model"]:
        return known
    same_method = first["has_model"] and _method(own) == _method(first)
    known["new_method"] = new_subject or bool(own["stage"]) or not same_method
    return known | _model(own, first) | _averaging(own, first)


def _method(own: Facts) -> tuple[object, ...]:
    return own["family"], _weighting(own), "spatial" in own["worded_parts"]


def _structure(own: Facts) -> str | None:
    if BINOMIAL in own["components"]:
        return "delta"
    if ZERO in own["components"]:
        return "zero-inflated"
    return "single" if own["has_model"] else None


def _correlates_components(own: Facts) -> bool:
    analytic = _structure(own) == "delta" and not own["model"].bootstrap and not own["averages_predictions"]
    return analytic and own["conventions"].covariance == "correlation"


def _weighting(own: Facts) -> str | None:
    return own["model"].weights.replace("-", " ") if own["surveys"] else None


def _model(own: Facts, first: Facts) -> Facts:
    model, conventions = own["model"], own["conventions"]
    rows = conventions.binomial_rows
    if rows == "cells" and model.selection != "none":
        rows = "regrouped cells"
    tried_none = model.selection != "none" and not model.interactions
    return {
        "weighting": _weighting(own),
        "binomial_rows": rows,
        "model_kind": _model_kind(own),
        "shape_by": "restricted maximum likelihood" if _restricted(own) else "maximum likelihood",
        "ranks_by_deviance": _structure(own) == "delta" and model.selection == "forward",
        "count_variance": _count_variance(own),
        "only_first_tried_interactions": tried_none and first["model"].interactions,
        "only_first_is_mixed": first["has_model"] and first["mixed"] and not own["mixed"],
        "mixed_binomial": conventions.mixed_binomial if model.may_be_mixed(BINOMIAL) else None,
        "mixed_positive": model.may_be_mixed(POSITIVE),
    }


def _has_smooths(own: Facts) -> bool:
    return "smooths" in own["parts"] and bool(own["parts"]["smooths"]["by_model"])


def _restricted(own: Facts) -> bool:
    return _has_smooths(own) and bool(own["parts"]["smooths"]["restricted"])


def _model_kind(own: Facts) -> str:
    kind = "additive" if _has_smooths(own) else "linear"
    return f"{kind} mixed" if own["parts"].keys() & {"random_effects", "spatial"} else kind


def _count_variance(own: Facts) -> str | None:
    model = own["model"]
    if model.family.endswith("negative-binomial"):
        return "negative binomial"
    if model.family == "tweedie":
        return "Tweedie, power given" if model.tweedie_power else "Tweedie"
    return None


def _averaging(own: Facts, first: Facts) -> Facts:
    model, conventions = own["model"], own["conventions"]
    return {
        "sas_conventions": _sas_conventions(own, first),
        "margins": _margins(own),
        "nested_factors": {
            label: outer for each in own["components"].values() for label, outer in each["nested"].items()
        },
        "always_positive": BINOMIAL in own["components"] and own["components"][BINOMIAL]["always_positive"],
        "frame_is": _frame_is(own),
        "has_random_effects": "random_effects" in own["worded_parts"]
        or any(component["random"] for component in own["components"].values()),
        "containment_df": model.may_be_mixed(POSITIVE) and conventions.correction_df == "containment",
        "shape_is": _shape_is(own),
        "standard_errors": _standard_errors(own, first),
        "binomial_scale": conventions.binomial_scale if _structure(own) == "delta" else None,
    }


def _sas_conventions(own: Facts, first: Facts) -> str | None:
    if own["model"].preset:
        return "some" if own["model"].conventions.model_fields_set else "all"
    return "first index only" if first["model"].preset else None


def _margins(own: Facts) -> str | None:
    if all({"year", *each["covariates"]}.issuperset(each["terms"]) for each in own["components"].values()):
        return None
    if _structure(own) != "delta" or own["conventions"].margins != "observed":
        return "equal"
    return "observed, weighted" if own["model"].weights == "area" else "observed"


def _frame_is(own: Facts) -> str | None:
    frame = own["frame"]
    if frame is None:
        return None
    if frame.file:
        return "cells with areas" if frame.area else "cells"
    return "weighted sets" if own["model"].weights == "area" else "sets"


def _shape_is(own: Facts) -> str | None:
    """What the variance of the index makes of the negative binomial shape."""
    if own["model"].family != "negative-binomial":
        return None
    held_by_reml = _restricted(own) and not own["averages_predictions"]
    return "uncertain" if "random_effects" in own["parts"] and not held_by_reml else "held"


def _standard_errors(own: Facts, first: Facts) -> str | None:
    if own["model"].uses_sandwich:
        return "sandwich"
    if own["model"].weights == "area":
        return "weighted"
    return "plain, unlike the first" if first["model"].uses_sandwich or first["model"].bootstrap else None


def equations(own: Facts, indices: Sequence[Facts], words: Words, suffixes: Mapping[str, str]) -> Facts:
    """Which index prints the equations that this one uses, and what their labels end in."""

    def estimator(index: Facts) -> tuple[object, ...]:
        replacing = [part for part in index["worded_parts"] if words.has(f"{part}-replaces-estimation")]
        return (index["has_model"] and index["family"], *replacing)

    owner = next(index for index in indices if estimator(index) == estimator(own))
    if owner is indices[0]:  # a further index repeats nothing that is word for word the first's
        return {"equations_under": None, "tag": Markdown()}
    under = None if owner is own else owner["title"]
    return {"equations_under": under, "tag": Markdown(suffixes[owner["name"]])}
