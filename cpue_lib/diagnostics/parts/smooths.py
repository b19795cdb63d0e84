"""The check of the smooths."""

from collections.abc import Sequence

from cpue_lib.diagnostics.checks import Check, above
from cpue_lib.diagnostics.disclosure import Disclosure
from cpue_lib.index.effects.curves import Curve
from cpue_lib.index.result import IndexResult

NEARLY_ALL = 0.9  # of a smooth's DF: beyond it, the knots may limit its shape more than the penalty does


def checks(part: Sequence[Curve], result: IndexResult, disclosure: Disclosure) -> dict[str, Check]:
    """A smooth with a knot at every value of its covariate could use no more."""
    variables = result.survey.variables
    shares = [c.effective_df / (c.knots - 1) for c in part if 2 < c.knots < variables[c.variable].size]
    return {"smooth_knots": above(max(shares), NEARLY_ALL)} if shares else {}
