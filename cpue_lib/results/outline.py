"""A result in a few lines of plain text, for a terminal or a notebook."""

from collections.abc import Iterator

from cpue_lib.errors import some
from cpue_lib.index.result import IndexResult
from cpue_lib.models.result import FAILURES, ComponentResult, term_name
from cpue_lib.plugins import hook


def outline(result: IndexResult) -> list[str]:
    """A method's part adds the lines of `outline(part, result)` in its module of results.parts."""
    analysis, details = result.analysis, list(_data(result))
    for component in result.components.values():
        details += _component(component)
    for name, part in result.parts.items():
        if own_lines := hook("cpue_lib.results.parts", name, "outline"):
            details += [line.strip() for line in own_lines(part, result)]
    details += _gaps(result)
    heading = f"Index '{result.name}': {analysis.species.common}"
    if result.has_sets:
        heading += f", in {analysis.units}"
    return [heading, *(f"  {line}" for line in details)]


def _data(result: IndexResult) -> Iterator[str]:
    if not result.has_sets:
        return
    sets = f"{len(result.survey):,} of {sum(result.survey.account.sets_read.values()):,} sets"
    yield f"{result.analysis.model.family}, on {sets}" if result.components else f"on {sets}"
    if frame := result.frame:
        rows = f"cells of {frame.file}" if frame.file else "sets"
        yield f"predictions averaged over {frame.size:,} {rows}"
    for name, why in result.excluded.items():
        yield f"not used: {name}, because {FAILURES[why]}"


def _component(component: ComponentResult) -> Iterator[str]:
    final = component.final
    line = f"{component.name}: {' + '.join(map(term_name, final.terms))}"
    if component.random:
        line += f" + random year:{component.random}"
    if aside := sum(level.sets for level in final.set_aside):
        line += f" ({aside:,} sets of all-zero or all-positive levels set aside)"
    yield line
    if final.fit is None:
        return
    for inner, outer in final.fit.nested.items():
        yield f"  {inner} is nested in {' and '.join(outer)}"
    if final.fit.family.at_limit:
        yield "its shape stopped at the end of its range, so check the CVs against a bootstrap"


def _gaps(result: IndexResult) -> Iterator[str]:
    for year, factor in result.detached_years.items():
        yield f"no index for {year}, which shares no level of {factor} with another year"
    if resampling := result.resampling:
        among = f"of {resampling.replicates:,} resamples"
        if resampling.restored:
            yield f"{resampling.restored:,} {among} had a level's only catches or zeros put back"
        if resampling.failed:
            yield f"{resampling.failed:,} {among} could not estimate the index, and were left out"
    for lacking, years in (("index", result.years_without_index), ("CV", result.years_without_cv)):
        if years:
            yield f"no {lacking} could be estimated for {some(years, 30)}, despite a catch"
