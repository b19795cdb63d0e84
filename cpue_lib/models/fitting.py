"""Selecting and fitting an index's components: each alone, or together if they share a likelihood."""

from collections.abc import Mapping, Sequence

from cpue_lib.arrays import Floats
from cpue_lib.models.component import Component
from cpue_lib.models.final import finish, refit, tests_of
from cpue_lib.models.inflated_selection import select_inflated
from cpue_lib.models.inflation import fit_inflated
from cpue_lib.models.result import ComponentResult, Final, Selection
from cpue_lib.models.rows import Term
from cpue_lib.models.selection import select
from cpue_lib.spec.families import ZERO

Components = Mapping[str, Component]


def groups(components: Components) -> list[Components]:
    """The components that are fitted together."""
    return [components] if ZERO in components else [{name: each} for name, each in components.items()]


def select_group(group: Components, candidates: Sequence[str]) -> dict[str, Selection]:
    model = next(iter(group.values())).model
    if model.selection == "none":
        return {name: Selection(tuple(model.terms.of(name))) for name in group}
    if ZERO in group:
        return select_inflated(group, candidates)
    return {name: select(component, candidates) for name, component in group.items()}


def finish_group(group: Components, selections: Mapping[str, Selection]) -> dict[str, ComponentResult]:
    if ZERO not in group:
        return {name: finish(component, selections[name]) for name, component in group.items()}
    finals = fit_inflated(group, {name: selections[name].terms for name in group})
    return {name: ComponentResult(name, selections[name], f, (), tests_of(f)) for name, f in finals.items()}


def refit_all(
    components: Components,
    terms: Mapping[str, Sequence[Term]],
    times: Floats | None,
    like: Mapping[str, Final] | None = None,
    mixed: bool = True,
) -> dict[str, Final]:
    """Fits without fit statistics, in which each set counts `times` times. Unless `mixed`, no term is random.

    The variances and penalties that the fits `like` have are held.
    """
    if ZERO in components:
        return fit_inflated(components, terms, times, like, mixed, rough=True)
    return {
        name: refit(component, terms[name], times, like[name] if like else None, mixed)
        for name, component in components.items()
    }
