"""What random effects, smooths and extra zeros add to an index's result."""

from collections.abc import Mapping

from cpue_lib.models.component import Component
from cpue_lib.models.result import Final


def parts_of(components: Mapping[str, Component], finals: Mapping[str, Final]) -> dict[str, object]:
    return {}
