"""The result files of a new fit, under the rules of withholding that an archive was made with.

The first release withheld each cell of too few vessels, and nothing else. To verify its archives, the same
values must be blank, and the same figures taken over all years. These files are compared and never written.
"""

import json
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from cpue_lib.arrays import Mask
from cpue_lib.diagnostics.disclosure import Disclosure
from cpue_lib.diagnostics.evidence import gather
from cpue_lib.files import json_bytes
from cpue_lib.index.result import IndexResult
from cpue_lib.models.rows import SetAside
from cpue_lib.results.archived import Archive
from cpue_lib.results.record import model_record
from cpue_lib.results.stored import stored_files
from cpue_lib.results.view.build import index_view, public_views
from cpue_lib.results.withholding.names import VesselNames
from cpue_lib.survey.rule_of_three import too_few_vessels, withheld_years

_OVER_YEARS_SHOWN = ("positives_per_year", "years_without_catch", "cv")  # the other checks took all years


def follows_first_rules(archive: Archive) -> bool:
    """Whether it is confidential, and from before the rules had a version."""
    sets = [
        f"{archive.manifest.results[name]}/sets.json"
        for name, analysis in archive.spec.indices.items()
        if analysis.confidential
    ]
    return any(name in archive.files and b'"rules":' not in archive.read(name) for name in sets)


def files_as_archived(archive: Archive, results: Mapping[str, IndexResult]) -> dict[str, dict[str, bytes]]:
    if not follows_first_rules(archive):
        return {name: stored_files(view) for name, view in public_views(archive.spec, results).items()}
    return {name: _under_first_rules(result) for name, result in results.items()}


def _under_first_rules(result: IndexResult) -> dict[str, bytes]:
    survey, years = result.survey, withheld_years(result.survey)
    disclosure, evidence = Disclosure(survey, years, years), gather(result)
    of_years_shown = gather(result, disclosure).checks
    evidence = replace(evidence, checks=evidence.checks | {k: of_years_shown[k] for k in _OVER_YEARS_SHOWN})
    files = stored_files(index_view(evidence, disclosure, VesselNames([]), []))

    def is_few(members: Mask) -> bool:
        return survey.vessel is not None and bool(
            too_few_vessels(survey.vessel, members.astype(np.intp), 2)[1]
        )

    def is_shown(aside: SetAside) -> bool:
        inside = [
            survey.variables[name].codes == code for name, code in zip(aside.term, aside.level, strict=True)
        ]
        return not is_few(np.logical_and.reduce(inside))

    diagnostics = json.loads(files["diagnostics.json"])
    for name, catches in survey.pairs.items():
        if is_few(np.isfinite(catches.sum(axis=1))):
            diagnostics["paired_tests"][name] = None
    components = {
        name: replace(
            part, final=replace(part.final, set_aside=tuple(filter(is_shown, part.final.set_aside)))
        )
        for name, part in result.components.items()
    }
    record = model_record(replace(result, components=components))
    return files | {"diagnostics.json": json_bytes(diagnostics), "model.json": json_bytes(record)}
