"""Finding the table in a file, and refusing files that are damaged or too large."""

import datetime
import gzip
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pyreadstat
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from cpue_lib import limits
from cpue_lib.errors import CpueError
from cpue_lib.spec.expression import Expression
from cpue_lib.survey.reading import delimited
from cpue_lib.survey.reading.typed import SUFFIXES
from tests.survey.support import notes, values

reusing_folder = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])


def texts(scope, name):
    cells = scope.table.columns.cells(name)
    return list(cells.texts.iloc[cells.codes])


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_row_numbers_are_those_of_a_spreadsheet(scope_of):
    scope = scope_of('Title\n\na,b,c\n1,2,"two\nlines"\n\n3,x,\n')
    assert scope.table.row_numbers.tolist() == [4, 6]
    with pytest.raises(CpueError, match="row 6: column 'b' holds 'x'"):
        values(scope, "b")


def test_skipped_rows_are_named(scope_of):
    scope = scope_of("y,d,t\n,m,°C\n2001,2,3\n# moved\ny,d,t\n2002,4,5\nTOTAL,6,8\nSee the log\n")
    assert values(scope, "d") == [2, 4]
    for note in ("units under the header (row 2)", "comment (row 4)", "header (row 5)", "table (rows 7, 8)"):
        assert note in notes(scope)


def test_a_first_row_of_missing_values_is_no_row_of_units(scope_of):
    assert values(scope_of("site,a,b\nx,NA,NA\ny,1,2\n"), "a") == [None, 1]


def test_short_rows_are_filled_and_reported(scope_of):
    scope = scope_of("a,b,c\n1,2\n4,5,6\n")
    assert values(scope, "c") == [None, 6]
    assert "1 row shorter than the header (2)" in notes(scope)


def test_header_row_and_encoding_settle_what_cannot_be_found(scope_of):
    scope = scope_of("a,b\nname,n\nŁódź,1\n".encode("cp1250"), header_row=2, encoding="cp1250")
    assert texts(scope, "name") == ["Łódź"]
    assert "Windows-1252" in notes(scope_of("a,b\nBahía,1\n".encode("cp1252")))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("a,b\n", "no rows of data"),
        ("a,b,c\n1,2,3\n1,2,5,3\n1,2,3\n", "row 3: has more cells"),
        ('a,b,c\n1,2,3\n1,"2,3\n4,5,6\n', "row 3: a quoted cell does not end"),
        ('a,b,c\n1,2,"x\n4,5,y\n7,8,z"\n', "row 2: a quoted cell runs over other rows"),
        (b"PK\x03\x04\x14\x00", "is not a text file"),
        (b"a,b\n\x81\x8d,1\n", "neither UTF-8 nor Windows-1252"),
    ],
)
def test_damaged_text(scope_of, content, message):
    with pytest.raises(CpueError, match=message):
        scope_of(content, ["a", "b"])


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("content", [b"", b"not this format" * 100])
def test_damaged_typed_files(scope_of, folder, suffix, content):
    with pytest.raises(CpueError, match="cannot be read"):
        scope_of(folder.write(f"sets{suffix}", content))


def test_a_large_file_reads_like_a_small_one(scope_of, monkeypatch):
    content = "id,site,n\n" + "".join(f"{i // 4 * 4 + i % 3},s{i % 3},{i % 5}\n" for i in range(3000))
    small = scope_of(content)
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 2000)
    monkeypatch.setattr(delimited, "BATCH_ROWS", 70)
    for large in (scope_of(content), scope_of(content + "A closing note\n")):
        assert all(texts(large, name) == texts(small, name) for name in ("id", "site", "n"))
        assert len(large.labels(Expression("id")).names) == 2250


def test_sheets(scope_of, tmp_path):
    path = workbook(
        tmp_path / "b.xlsx", old=[["y", "n"], [1, 2]], new=[["y", "n"], [3, 4]], gear=[["g"], [5]]
    )
    with pytest.raises(CpueError, match=r"several tables \(old, new\)\n.*'sheet'"):
        scope_of(path, ["y", "n"])
    with pytest.raises(CpueError, match="Did you mean 'new'"):
        scope_of(path, sheet="neww")
    assert values(scope_of(path, sheet="NEW"), "n") == [4]
    assert "sheet 'gear'" in notes(scope_of(path, ["g"]))


def test_stored_numbers_keep_their_value_beside_decimal_commas(scope_of, tmp_path):
    rows = [["a", "b", "mixed"], [1.234, "1,5", 1.234], [2.345, "2,25", "2,5"]]
    scope = scope_of(workbook(tmp_path / "b.xlsx", sets=rows))
    assert [values(scope, name) for name in rows[0]] == [[1.234, 2.345], [1.5, 2.25], [1.234, 2.5]]


def test_excel_dates_and_times(scope_of, tmp_path):
    at, clock = datetime.datetime, datetime.time
    rows = [["start", "end", "time"], [at(2001, 5, 1), at(2001, 5, 1, 2, 30), clock(0, 0)]]
    rows.append([at(2001, 5, 1, 23), at(2001, 5, 2), clock(18, 45)])
    scope = scope_of(workbook(tmp_path / "b.xlsx", sets=rows))
    assert (values(scope, "hours(start, end)"), values(scope, "hour(time)")) == ([2.5, 1], [0, 18.75])


def test_sas_formats_mark_dates_and_times(scope_of, tmp_path):
    frame = pd.DataFrame({"d": [15126.0], "t": [81000.0], "dt": [15126 * 86400 + 5400.0]})
    formats = {"d": "MMDDYY8.", "t": "HHMM5.", "dt": "DATETIME16."}
    pyreadstat.write_xport(frame, str(tmp_path / "s.xpt"), variable_format=formats)
    scope = scope_of(tmp_path / "s.xpt")
    assert [texts(scope, name)[0] for name in frame] == ["2001-05-31", "22:30:00", "2001-05-31 01:30:00"]


def test_column_classes_written_by_r(scope_of):
    scope = scope_of(Path(__file__).with_name("r_classes.rds"))
    for name in ("date", "start", "day"):
        assert values(scope, f"year({name}) * 100 + month({name})") == [200105, 200206, None]
    assert values(scope, "hour(start)") == values(scope, "hour(clock)") == [22.5, 4.25, None]
    assert (texts(scope, "area"), texts(scope, "site")) == (["Bahía", "NA", ""], ["a", "", "c"])
    assert (values(scope, "n"), values(scope, "depth")) == ([1, None, 3], [1.234, None, 100000])
    assert values(scope, "if(valid, 1, 0)") == [1, 0, None]


def test_options_without_effect_are_refused(scope_of):
    with pytest.raises(CpueError, match="'sheet' would have no effect"):
        scope_of("a,b\n1,2\n", sheet="x")


@pytest.mark.parametrize("limit", ["FILE_BYTES", "ROWS", "COLUMNS", "CELLS"])
def test_limits_of_size(scope_of, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(CpueError, match="limit of 2"):
        scope_of("a,b,c\n1,2,3\n4,5,6\n7,8,9\n")


def test_packed_files_are_measured_unpacked(scope_of, folder, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 100_000)
    with zipfile.ZipFile(folder.path / "b.xlsx", "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("xl/worksheets/sheet1.xml", " " * 200_000)
    for path in (folder.path / "b.xlsx", folder.write("b.rds", gzip.compress(bytes(200_000)))):
        with pytest.raises(CpueError, match="unpacks past"):
            scope_of(path)


def test_a_far_cell_counts_only_if_it_holds_a_value(scope_of, tmp_path):
    book = openpyxl.load_workbook(path := workbook(tmp_path / "b.xlsx", sets=[["a", "b"], [1, 2]]))
    book["sets"]["XFD1048576"].number_format = "0.0"
    book.save(path)
    assert values(scope_of(path), "b") == [2]
    book["sets"]["XFD1048576"] = 1
    book.save(path)
    with pytest.raises(CpueError, match="stray cells"):
        scope_of(path)


NAMES = st.lists(
    st.from_regex(r"[A-Z][a-z]{2,6}( \(m\))?", fullmatch=True), min_size=3, max_size=7, unique=True
)
TITLES = st.lists(
    st.sampled_from(["", "Survey data", "Sharks, 2001", "Date; 5/6/2020", '"a|b"', "2020"]), max_size=3
)


@settings(reusing_folder, max_examples=25)
@given(
    NAMES,
    TITLES,
    st.sampled_from(",;\t|"),
    st.integers(4, 9),
    st.booleans(),
    st.randoms(use_true_random=True),
)
def test_the_header_is_found_under_any_titles(scope_of, names, titles, delimiter, height, known, random):
    rows = [[random.choice(["7", "-1.5", "2001-05-31", "12"]) for _ in names] for _ in range(height)]
    content = "\n".join([*titles, *(delimiter.join(row) for row in [names, *rows])])
    scope = scope_of(content, names[:2] if known else ())
    assert [texts(scope, name) for name in names] == [list(column) for column in zip(*rows, strict=True)]
    assert scope.table.row_numbers[0] == len(titles) + 2


PIECES = [*(bytes([b]) for b in b',;\t|"\n\n\r #ab1.\0\xff\xe9\x1a'), b"\xef\xbb\xbf", b"\xff\xfe", b"Total"]


@settings(reusing_folder, max_examples=150)
@given(st.lists(st.sampled_from(PIECES), max_size=40).map(b"".join))
def test_any_bytes_give_a_table_or_a_message(scope_of, content):
    try:
        grid = scope_of(content).table.columns.grid
    except CpueError as error:
        assert all(problem.place.startswith("sets.csv") and problem.remedy for problem in error.problems)
    else:
        assert [len(cells.codes) for cells in grid.columns] == [len(grid.rows)] * len(grid.names)
