"""The rules of reading hold for the tables that methods name, as they do for the sets."""

import openpyxl
import pytest

from cpue_lib.errors import CpueError
from cpue_lib.spec.data import DataFile
from cpue_lib.spec.load import load
from cpue_lib.survey.reading.source import Files
from cpue_lib.survey.series import read_published
from cpue_lib.survey.strata import read_design
from tests.survey.support import followed

SETS = "year,zone,n\n" + "".join(f"{2001 + i // 4},{('1.1', '1.10')[i % 2]},{i}\n" for i in range(8))
STRATIFIED = """\
data: {sets: sets.csv, year: year, catch: n}
factors: {zone: zone}
model: {estimator: stratified-mean, strata: {factor: zone, areas: {file: %s}}}
"""


def workbook(folder, rows, *merged):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(folder.path / "b.xlsx")


def design(folder, file):
    survey = folder.read(STRATIFIED % file, sets=SETS)
    spec = load(folder.path / "analysis.yml")
    return read_design(spec.indices["all"], survey, Files(spec.resolve), "test")


def published(folder, **options):
    return read_published(DataFile(file="b.xlsx", **options), Files(folder.path.joinpath), "test")


def test_a_repeated_stratum_is_named_and_can_be_dropped(folder):
    folder.write("areas.csv", "zone,area\n1.10,5\n1.1,7\n1.10,5\n")
    with pytest.raises(CpueError, match=r"areas\.csv, rows 2, 4: a stratum has two areas") as caught:
        design(folder, "areas.csv")
    found = design(folder, f"areas.csv, {followed(caught.value, 'repeats')}")
    assert dict(zip(found.names, found.areas, strict=True)) == {"1.1": 7, "1.10": 5}


def test_an_area_merged_over_strata_gives_a_warning(folder):
    workbook(folder, [["zone", "area"], ["1.1", 5], ["1.10"]], "B2:B3")
    assert "row 3: column 'area' is merged" in str(design(folder, "b.xlsx").warnings[-1])


def test_a_published_index_with_broken_cells(folder):
    rows = [["year", "index", "cv"], [2001, 1, 0.2], [2002, "-", "-"]]
    workbook(folder, [*rows, [2003, "#REF!", 0.2]])
    assert "row 4: column 'index' (B4) holds #REF!" in str(*published(folder).notes)
    assert not published(folder, missing={"index": ["#REF!"]}).notes
    workbook(folder, [*rows, [2003, "=B2*2", 0.2]])
    with pytest.raises(CpueError, match="row 4: the workbook needs recalculating"):
        published(folder)
