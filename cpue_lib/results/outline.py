"""A result in a few lines of plain text, for a terminal or a notebook."""

from cpue_lib.errors import some
from cpue_lib.index.result import IndexResult
from cpue_lib.models.result import FAILURES, term_name


def outline(result: IndexResult) -> list[str]:
    analysis, survey = result.analysis, result.survey
    read = sum(survey.account.sets_read.values())
    lines = [f"Index '{result.name}': {analysis.species.common}, in {analysis.units}"]
    lines.append(f"  {analysis.model.family}, on {len(survey):,} of {read:,} sets")
    if frame := result.frame:
        rows = f"cells of {frame.file}" if frame.file else "sets"
        lines.append(f"  predictions averaged over {frame.size:,} {rows}")
    lines += [f"  not used: {name}, because {FAILURES[why]}" for name, why in result.excluded.items()]
    for name, part in result.components.items():
        random = f" + random year:{part.random}" if part.random else ""
        lines.append(f"  {name}: {' + '.join(map(term_name, part.final.terms))}{random}")
        if aside := part.final.set_aside:
            lines[-1] += (
                f" ({sum(level.sets for level in aside):,} sets of all-zero or all-positive levels set aside)"
            )
        for inner, outer in part.final.fit.nested.items() if part.final.fit else ():
            lines.append(f"    {inner} is nested in {' and '.join(outer)}")
        if part.final.fit and part.final.fit.family.at_limit:
            lines.append("  its shape stopped at the end of its range, so check the CVs against a bootstrap")
    for year, factor in result.detached_years.items():
        lines.append(f"  no index for {year}, which shares no level of {factor} with another year")
    if (resampling := result.resampling) and resampling.restored + resampling.failed:
        lines.append(
            f"  of {resampling.replicates:,} resamples, {resampling.failed:,} were left out,"
            f" and {resampling.restored:,} had a level's only catches or zeros put back"
        )
    for lacking, years in (("index", result.years_without_index), ("CV", result.years_without_cv)):
        if years:
            lines.append(f"  no {lacking} could be estimated for {some(years, 30)}, despite a catch")
    return lines
