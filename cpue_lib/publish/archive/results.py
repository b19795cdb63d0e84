"""Every result file of one index in an archive."""

import numpy as np
from threadpoolctl import threadpool_limits

from cpue_lib.diagnostics.disclosure import withheld_years
from cpue_lib.diagnostics.evidence import gather
from cpue_lib.files import json_bytes
from cpue_lib.index.result import IndexResult
from cpue_lib.results.record import plain
from cpue_lib.results.snapshot import RESULT_FILES, stored_files

REQUIRED = (*RESULT_FILES, "diagnostics.json")  # since format 1; a file added later must not join these


def archived_results(result: IndexResult) -> dict[str, bytes]:
    with threadpool_limits(1):
        evidence = gather(result)
    years, withheld = result.survey.years.tolist(), withheld_years(result.survey)

    def by_year(values: np.ndarray) -> dict[int, float]:
        return dict(zip(years, np.where(withheld, np.nan, values), strict=True))

    diagnostics = {
        "checks": evidence.checks,
        "trend": evidence.trend,
        "influence": {
            part: {one.variable: {"overall": one.overall, "annual": by_year(one.annual)} for one in found}
            for part, found in evidence.influences.items()
        },
        "retrospective": {last: by_year(index) for last, index in evidence.retrospective.items()},
        "mohn_rho": evidence.mohn_rho,
        "paired_tests": evidence.paired,
        "families": evidence.families,
    }
    return stored_files(result) | {"diagnostics.json": json_bytes(plain(diagnostics))}
