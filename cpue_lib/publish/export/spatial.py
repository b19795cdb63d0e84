"""The regions of a spatio-temporal index, which are exported on request as INDEX/REGION."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from cpue_lib.errors import refuse, some
from cpue_lib.index.result import IndexResult
from cpue_lib.index.spatial.result import SpatialResult
from cpue_lib.index.spatial.tables import by_region
from cpue_lib.publish.export.series import Series
from cpue_lib.results.archived import RESTORE
from cpue_lib.results.revisions.snapshot import Snapshot, parse
from cpue_lib.results.stored import PARTS


@dataclass(frozen=True)
class Region:
    index: str
    name: str
    number: int  # among the index's regions


def regions_of(snapshots: Mapping[str, Snapshot]) -> dict[str, Region]:
    """An index of the same name comes first."""
    found = {
        f"{index}/{name}": Region(index, name, number)
        for index, snapshot in snapshots.items()
        if snapshot.analysis.model.spatial
        for number, name in enumerate(snapshot.analysis.model.spatial.regions)
    }
    return {name: region for name, region in found.items() if name not in snapshots}


def with_regions(
    asked: Sequence[str],
    indices: Sequence[Series],
    snapshots: Mapping[str, Snapshot],
    results: Mapping[str, IndexResult],
    source: Path,
) -> list[Series]:
    """The series asked for, from those of the whole indices. `results` is empty for an archive."""
    wholes, regions = {series.name: series for series in indices}, regions_of(snapshots)
    found = []
    for name in asked:
        index = regions[name].index if name in regions else name
        series = wholes[index]
        if name in regions:
            series = _of_region(series, regions[name], snapshots[index], results.get(index), source)
        kin = [index, *(other for other, region in regions.items() if region.index == index)]
        if others := [f"'{other}'" for other in kin if other in asked and other != name]:
            phrases = [series.overlap, f"comes from the same fit as {some(others)}"]
            series = replace(series, overlap=", and ".join(filter(None, phrases)))
        found.append(series)
    return found


def _of_region(
    whole: Series, region: Region, snapshot: Snapshot, result: IndexResult | None, source: Path
) -> Series:
    years = whole.table["year"].tolist()
    try:
        parts = parse(snapshot.files[PARTS], PARTS)
        stored = list(parts["spatial"]["regions"].values())[region.number]
        table, covariance = pd.DataFrame(stored["table"]), np.array(stored["log_covariance"], float)
        withheld = table["year"][stored["withheld"]].tolist()
    except (KeyError, IndexError, TypeError, ValueError):
        raise refuse(source, f"does not hold the results of the region '{region.name}'", RESTORE) from None
    if result:
        fit = result.parts["spatial"]
        assert isinstance(fit, SpatialResult)
        table = by_region(fit, result, region.name)
        covariance = fit.grid.regions[region.name].estimate.log_covariance
    elif withheld:
        cause = f"withholds {some(withheld)} of '{region.name}' as confidential"
        raise refuse(source, cause, "Export from the paper's folder.")
    return replace(
        whole,
        name=f"{region.index}/{region.name}",
        table=table.astype({"index": float, "cv": float}),
        covariance=pd.DataFrame(covariance, years, years),
        confidential_years=withheld,
    )
