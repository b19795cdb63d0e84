"""Which case holds, as named facts, so that a template has one plain sentence for each case.

Nothing here computes a statistic. Authors' templates use these names, so one may be added but never removed.
"""

from collections.abc import Mapping

from cpue_lib.paper.choices import data, methods, results, whole
from cpue_lib.paper.facts import Facts
from cpue_lib.paper.words import Words


def with_choices(facts: Mapping[str, Facts], words: Words, suffixes: Mapping[str, str]) -> dict[str, Facts]:
    """Each index's facts with its choices. Some depend on the first index, or on all of them."""
    indices = [own | _kind(own) for own in facts.values()]
    first = indices[0]
    for own in indices:
        if own["has_sets"]:
            own |= data.choices(own, indices)
        own |= methods.choices(own, first)
        own |= methods.equations(own, indices, words, suffixes)
        own |= results.choices(own, first, words)
    shared = whole.choices(indices)
    return {own["name"]: own | shared for own in indices}


def _kind(own: Facts) -> Facts:
    """Averaged predictions are worded as a part, and come first so that a method's own words win."""
    has_model = bool(own["components"])
    predicts = has_model and own["model"].average == "predictions"
    parts = own["parts"]
    return {
        "has_model": has_model,
        "has_sets": own["n"] is not None,
        "averages_predictions": predicts,
        "worded_parts": {"predictions": own["frame"], **parts} if predicts else parts,
    }
