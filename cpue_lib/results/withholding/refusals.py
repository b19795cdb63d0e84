"""Analyses of confidential data that no withholding could make fit to publish."""

from collections.abc import Mapping

from cpue_lib.errors import refuse
from cpue_lib.index.result import IndexResult
from cpue_lib.results.withholding.names import VesselNames
from cpue_lib.spec.load import BASE, Spec
from cpue_lib.survey.rule_of_three import withheld_years


def require_publishable(spec: Spec, results: Mapping[str, IndexResult]) -> None:
    _require_vessels_throughout(spec, results)
    names = VesselNames.of(results.values())
    for name, result in results.items():
        if result.sets and withheld_years(result.sets).all():
            cause = "has fewer than three vessels in every year, so nothing of it can be shown"
            raise refuse(spec.place(name), cause, "Remove 'data.vessel' if the data are not confidential.")
        analysis = result.analysis
        members = analysis.combine.indices if analysis.combine else {}
        regions = analysis.model.spatial.regions if analysis.model.spatial else {}
        keys = (*analysis.factors, *analysis.surveys, *analysis.stages, *analysis.paired_tests)
        for key in (name, *keys, *members, *regions):
            if key != BASE and names.text(key) != key:
                cause = f"'{key}' holds the name of a vessel, and would be published in labels and files"
                raise refuse(spec.place(name), cause, "Rename it.")


def _require_vessels_throughout(spec: Spec, results: Mapping[str, IndexResult]) -> None:
    sources = [
        (name, data.sets.file, data.vessel)
        for name, result in results.items()
        for data in result.analysis.sources.values()
        if result.has_sets and data.sets
    ]
    guarded = {spec.resolve(file).resolve() for _, file, vessel in sources if vessel}
    for name, file, vessel in sources:
        if not vessel and spec.resolve(file).resolve() in guarded:
            cause = f"names no vessel for '{file}', so it would show what another index withholds"
            raise refuse(spec.place(name), cause, "Name 'data.vessel' for every index on that file.")
