"""What random effects, smooths and extra zeros add to an index's result, each as one of its parts."""

from collections.abc import Mapping

from cpue_lib.index.effects.curves import curves
from cpue_lib.index.effects.intercepts import intercepts
from cpue_lib.index.effects.zeros import extra_zeros
from cpue_lib.models.component import Component
from cpue_lib.models.result import Final
from cpue_lib.spec.families import COUNT, ZERO


def parts_of(components: Mapping[str, Component], finals: Mapping[str, Final]) -> dict[str, object]:
    first = next(iter(components.values()))
    model, parts = first.model, dict[str, object]()
    if ZERO in components:
        parts["zero_inflation"] = extra_zeros(components[COUNT], finals)
    if any(variable.knots and model.may_hold(name) for name, variable in first.variables.items()):
        parts["smooths"] = [one for name, f in finals.items() for one in curves(components[name], f)]
    if model.has_random_effects:
        parts["random_effects"] = [one for n, f in finals.items() for one in intercepts(components[n], f)]
    return parts
