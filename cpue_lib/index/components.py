"""Selecting and fitting an index's models. A failure becomes a message with its cause and remedy."""

from collections.abc import Mapping, Sequence

from cpue_lib.errors import CpueError, refuse, some
from cpue_lib.index.estimate import Estimate
from cpue_lib.index.refitting import Refitter
from cpue_lib.models.algebra import FitFailure
from cpue_lib.models.fitting import Components, finish_group, groups, select_group
from cpue_lib.models.result import FAILURES, ComponentResult, Selection, term_name
from cpue_lib.models.rows import variables_of
from cpue_lib.models.screening import lone_in_fit
from cpue_lib.progress import working
from cpue_lib.spec.families import ZERO

BOUNDLESS_CV = 50
_REMEDIES = {
    "inestimable": "Remove an interaction with a cell that has no sets, no catch or no zeros, or a term that "
    "other terms determine. With 'average: predictions' such an interaction can often stay.",
    "too large": "Remove an interaction, merge levels, or list the largest factor under 'random_effects'.",
}
_PLAINER_ZERO_PART = (
    "Zeros tell little: give the zero part no smooth, and list random effects for the count alone, "
    "as in 'random_effects: {count: [station]}'."
)
_PLAINER_SMOOTH = "Look for a far value in a smooth's covariate, or use fewer 'knots' or fewer terms."
_OF_RANDOM_EFFECTS = {  # each with its cause and remedy
    "one level": ("has only one level among these sets", "Remove it from 'random_effects'."),
    "no df": (
        "has a level for each set, which cannot be told from the sets' own variation",
        "Use larger groups, or remove it.",
    ),
    "no rank": ("has the same levels as a fixed term or another random effect", "Keep only one of them."),
    "separated": (
        "all but decides which sets have a catch, so its variance cannot be estimated",
        "Use larger groups, or remove it.",
    ),
}


def select_components(
    components: Components, candidates: Sequence[str], excluded: Mapping[str, str], place: str
) -> dict[str, Selection]:
    selections: dict[str, Selection] = {}
    for group in groups(components):
        try:
            with working("Selecting terms"):
                selections |= select_group(group, candidates)
        except FitFailure as failure:
            raise _refusal(group, {}, failure, place) from None
    for component, selection in selections.items():
        for name in (name for name in variables_of(selection.terms) if name in excluded):
            cause = f"'{name}' cannot be a term of the {component} model: {FAILURES[excluded[name]]}"
            raise refuse(place, cause, "Remove it from 'terms'. Left under 'factors', it is still reported.")
    return selections


def fit_components(
    components: Components, selections: Mapping[str, Selection], place: str
) -> dict[str, ComponentResult]:
    results: dict[str, ComponentResult] = {}
    for group in groups(components):
        try:
            with working(f"Fitting the {_name(group)} model"):
                results |= finish_group(group, selections)
        except FitFailure as failure:
            raise _refusal(group, selections, failure, place) from None
    return results


def averaged(refitter: Refitter, place: str) -> Estimate:
    """The index of the final models."""
    try:
        point = refitter.estimate(refitter.finals)
    except FitFailure:
        if refitter.frame:
            cause = "some rows of the frame cannot be predicted: a cell of an interaction has no sets to fit"
            remedy = "Remove the interaction, merge levels, or list it under 'random_effects'."
        else:
            cause = "the zero part has no least-squares means, because some of its effects are infinite"
            remedy = "Set 'average: predictions', or use fewer terms in the zero part."
        raise refuse(place, cause, remedy) from None
    if ZERO in refitter.finals and (point.cv > BOUNDLESS_CV).any():
        cause = (
            "the zero part's terms separate some zeros from all other sets, which leaves the index no limits"
        )
        raise refuse(place, cause, "Use fewer terms in the zero part, or a family without one.")
    return point


def _name(group: Components) -> str:
    return "zero-inflated" if len(group) > 1 else next(iter(group))


def _refusal(
    group: Components, selections: Mapping[str, Selection], failure: FitFailure, place: str
) -> CpueError:
    key, chosen = str(failure), {name: selections[name].terms for name in group if name in selections}
    formulas = [" + ".join(map(term_name, terms)) or "a constant" for terms in chosen.values()]
    model = f"the {_name(group)} model" + (f" ({'; '.join(formulas)})" if formulas else "")
    if failure.effect:
        cause, remedy = _OF_RANDOM_EFFECTS[key]
        return refuse(
            place, f"{model} has no usable fit: the random effect '{failure.effect}' {cause}", remedy
        )
    cause, (name, component) = f"{model} has no usable fit: {FAILURES[key]}", next(iter(group.items()))
    if key == "inestimable" and (lone := lone_in_fit(component, chosen.get(name, ()))):
        factor, years = lone
        cause += f", because its sets of {some(years)} share no level of '{factor}' with another year"
        return refuse(
            place, cause, f"Merge levels of '{factor}', remove that term, or leave those years out."
        )
    if key in ("singular", "no convergence"):
        if ZERO in group and group[ZERO].effects(chosen.get(ZERO, ())):
            return refuse(place, cause, _PLAINER_ZERO_PART)
        if component.effects(chosen.get(name, ()), mixed=False):
            return refuse(place, cause, _PLAINER_SMOOTH)
    fewer = "fewer terms or random effects" if component.random_effects else "fewer terms"
    return refuse(
        place, cause, _REMEDIES.get(key, f"Merge sparse levels, use {fewer}, or try another family.")
    )
