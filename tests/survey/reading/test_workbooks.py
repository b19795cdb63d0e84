"""Broken, uncalculated and merged cells, and times over 24 hours."""

import datetime
import struct
import zipfile

import openpyxl
import pytest
import xlsxwriter
import xlwt

from cpue_lib.errors import CpueError
from cpue_lib.survey.reading.sheet_marks import Marks, cell_name, read_marks
from tests.survey.support import followed, levels, notes, removed, values, warnings

DATA = "data: {sets: {file: b.xlsx, %s}, year: year, catch: '%s'}\n"
JOINED = "data: {sets: sets.csv, year: year, animals: {file: b.xlsx, key: haul, %s}}"
HAULS = "haul,year\n1,2001\n2,2002\n3,2002\n"


def write(folder, rows, *merged):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(folder.path / "b.xlsx")
    return folder.path / "b.xlsx"


def catches(*cells):
    return [["year", "n"], [2001, 0], [2002, 2], *([2002, cell] for cell in cells)]


@pytest.mark.parametrize("catch", ["coalesce(n, 0)", "if(missing(n), 0, n)", "coalesce(2 * n, 0) / 2"])
def test_an_error_cell_is_never_a_zero(folder, catch):
    write(folder, catches("#REF!", None, "#N/A"))
    message = folder.refusal(DATA % ("", catch))
    assert "rows 4, 6: column 'n' (B4, B6) holds #REF!, #N/A" in message
    assert folder.read(DATA % (followed(message, "missing"), catch)).catch.tolist() == [0, 2, 0, 0, 0]


def test_otherwise_it_is_missing_and_named(folder):
    write(folder, catches("#DIV/0!"))
    survey = folder.read(DATA % ("", "n"))
    assert removed(survey) == {("missing", "catch"): 1}
    assert "(B4) holds #DIV/0!" in warnings(survey)


def test_an_error_exported_to_text_is_no_level(folder):
    analysis = "data: {sets: sets.csv, year: year, catch: n}\nfactors: {area: area}"
    survey = folder.read(analysis, sets="year,n,area\n2001,0,a\n2002,1,#REF!\n2002,1,b\n")
    assert levels(survey, "area") == ["a", "b"] and "row 3: column 'area' holds #REF!" in warnings(survey)


@pytest.mark.parametrize(("row", "cell"), [(["#REF!", "cod"], "A3"), ([2, "#N/A"], "B3")])
def test_a_broken_key_or_species_does_not_empty_its_set(folder, row, cell):
    write(folder, [["haul", "species"], [1, "cod"], row])
    assert f"({cell}) holds" in folder.refusal(JOINED % "where: species == 'cod'", sets=HAULS)


def test_faults_in_unused_columns_or_removed_sets_do_no_harm(folder):
    write(folder, [["year", "n", "note"], [2001, 0, "#REF!"], [2002, 2, "=1+1"], [2003, "=1+1", 0]])
    survey = folder.read(DATA % ("", "n") + "keep: [{where: year < 2003, because: x}]")
    assert survey.catch.tolist() == [0, 2] and not warnings(survey)


def with_placeholder(folder):
    with xlsxwriter.Workbook(path := folder.path / "b.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(catches("=B3+1", "=B2")):
            sheet.write_row(number, 0, row)
    return path


def test_formulas_without_results(folder):
    write(folder, catches("=B3+1"))
    assert "needs recalculating: formulas in column 'n' (B4)" in folder.refusal(DATA % ("", "n"))
    with_placeholder(folder)
    assert "needs recalculating: formulas in column 'n' (B4, B5)" in folder.refusal(DATA % ("", "n"))


def test_a_recalculated_workbook_is_read_with_its_zeros(folder):
    with zipfile.ZipFile(path := with_placeholder(folder)) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    with zipfile.ZipFile(path, "w") as book:  # as Excel saves it: with the results, and no request for them
        for name, part in parts.items():
            calculated = part.replace(b"B3+1</f><v>0", b"B3+1</f><v>3")
            book.writestr(name, calculated.replace(b' fullCalcOnLoad="1"', b""))
    assert folder.read(DATA % ("", "n")).catch.tolist() == [0, 2, 3, 0]


OPENDOCUMENT = """<office:document-content xmlns:office="o" xmlns:table="t" xmlns:text="x" xmlns:calcext="c">
<office:body><office:spreadsheet><table:table table:name="Sets">
<table:table-row>
<table:table-cell office:value-type="string"><text:p>haul</text:p></table:table-cell>
<table:table-cell office:value-type="string"><text:p>n</text:p></table:table-cell>
<table:table-cell office:value-type="string"><text:p>soak</text:p></table:table-cell>
</table:table-row><table:table-row>
<table:table-cell office:value-type="float" office:value="1" table:number-rows-spanned="2"/>
<table:table-cell office:value-type="float" office:value="5"/>
<table:table-cell office:value-type="time" office:time-value="PT26H30M00S"/>
</table:table-row><table:table-row>
<table:covered-table-cell/>
<table:table-cell table:formula="of:=1/0" office:value-type="string" office:string-value=""
 calcext:value-type="error"><text:p>#DIV/0!</text:p></table:table-cell>
<table:table-cell office:value-type="time" office:time-value="PT02H00M00S"/>
</table:table-row></table:table></office:spreadsheet></office:body></office:document-content>"""


def test_opendocument(scope_of, tmp_path):
    with zipfile.ZipFile(tmp_path / "b.ods", "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest/>")
        book.writestr("content.xml", OPENDOCUMENT.replace(">\n", ">"))
    scope = scope_of(tmp_path / "b.ods")
    assert (values(scope, "haul"), values(scope, "hour(soak)")) == ([1, 1], [26.5, 2])
    assert values(scope, "n") == [5, None] and "(B3) holds #DIV/0!" in notes(scope)


def test_old_excel(scope_of, tmp_path):
    sheet = (book := xlwt.Workbook()).add_sheet("sets")
    for column, name in enumerate(["haul", "n", "soak"]):
        sheet.write(0, column, name)
    sheet.write_merge(1, 2, 0, 0, 7)
    sheet.write(1, 1, 5)
    sheet.row(2).set_cell_error(1, "#REF!")
    for row, hours in ((1, 26.5), (2, 2)):
        sheet.write(row, 2, hours / 24, xlwt.easyxf(num_format_str="h:mm"))
    book.save(tmp_path / "b.xls")
    with zipfile.ZipFile(tmp_path / "b.xls", "a") as theme:  # Excel keeps one inside
        theme.writestr("theme.xml", "")
    scope = scope_of(tmp_path / "b.xls")
    assert (values(scope, "haul"), values(scope, "hour(soak)")) == ([7, 7], [26.5, 2])
    with pytest.raises(CpueError, match=r"\(B3\) holds #REF!"):
        values(scope, "coalesce(n, 0)")


def test_the_records_of_a_binary_workbook(tmp_path):
    def record(kind, body):
        return bytes([kind] if kind < 128 else [kind % 128 + 128, kind // 128]) + bytes([len(body)]) + body

    def text(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    cells = record(0, struct.pack("<I", 4)) + record(3, struct.pack("<IIB", 2, 0, 23))
    with zipfile.ZipFile(path := tmp_path / "b.xlsb", "w") as book:
        book.writestr("xl/workbook.bin", record(156, bytes(8) + text("r1") + text("Sets")))
        book.writestr("xl/_rels/workbook.bin.rels", '<r><r Id="r1" Target="one.bin"/></r>')
        book.writestr("xl/one.bin", cells + record(176, struct.pack("<4I", 1, 3, 0, 0)))
    assert read_marks(path, "Sets") == Marks({(4, 2): "#REF!"}, [], [((1, 0), (3, 0))])


def test_cell_names():
    assert [cell_name(0, column) for column in (0, 25, 26, 701, 702)] == ["A1", "Z1", "AA1", "ZZ1", "AAA1"]


def test_a_merged_key_holds_for_each_row_that_has_an_animal(folder):
    write(folder, [["haul", "length"], [1, 50], [None, 51], [], [3, 52], [None, 53]], "A2:A4", "A5:A6")
    survey = folder.read(JOINED % "", sets=HAULS)
    assert (survey.catch.tolist(), survey.account.corrections) == ([2, 0, 2], {"merged-cells"})


def test_a_merged_count_is_taken_once(folder):
    write(folder, [["haul", "n", "length"], [1, 9, 50], [None, None, 51], [3, 4, 52]], "A2:A3", "B2:B3")
    assert folder.read(JOINED % "count: n", sets=HAULS).catch.tolist() == [9, 0, 4]
    write(folder, catches(None), "B3:B4")
    assert "row 4: the catch is in a merged cell" in folder.refusal(DATA % ("", "n"))


@pytest.mark.parametrize("style", ["h:mm", "[h]:mm", "hh:mm:ss"])
@pytest.mark.parametrize("hours", [[22, 24, 26.5, 100], [25, 26.5]])
@pytest.mark.parametrize("date_1904", [False, True])
def test_times_over_24_hours(scope_of, tmp_path, style, hours, date_1904):
    with xlsxwriter.Workbook(path := tmp_path / "b.xlsx", {"date_1904": date_1904}) as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["soak", *(h / 24 for h in hours)], book.add_format({"num_format": style}))
    assert values(scope_of(path), "hour(soak)") == hours


def test_times_of_day_on_the_first_of_january_1900_are_no_durations(folder, scope_of):
    path = write(folder, [["time"], *([datetime.datetime(1900, 1, 1, hour)] for hour in (2, 22))])
    assert values(scope_of(path), "hour(time)") == [2, 22]


def test_results_that_await_recalculation_are_doubted(folder):
    with xlsxwriter.Workbook(folder.path / "b.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(catches(None)):
            sheet.write_row(number, 0, row)
        sheet.write_formula("B4", "=B3+1", None, 1)
    assert "awaits recalculation" in warnings(folder.read(DATA % ("", "n")))


def test_a_cell_merged_across_columns_is_never_a_zero(folder):
    rows = [["year", "ling", "n"], [2001, 0, 0], [2002, 1, 2], [2002, "gear lost"], ["A note"]]
    write(folder, rows, "B4:C4", "A5:C5")
    assert folder.read(DATA % ("", "n")).catch.tolist() == [0, 2]
    message = folder.refusal(DATA % ("", "coalesce(n, 0)"))
    assert "row 4: column 'n' (C4) holds a merged cell" in message
    assert folder.read(DATA % (followed(message, "missing"), "coalesce(n, 0)")).catch.tolist() == [0, 2, 0]


@pytest.mark.parametrize(("cells", "row"), [((True, 1, 1), 4), ((1, 1, True), 6)])
def test_one_true_among_counts_is_an_error_in_its_own_row(folder, cells, row):
    write(folder, catches(*cells))
    assert f"row {row}: column 'n' holds 'TRUE'" in folder.refusal(DATA % ("", "n"))


def test_a_date_among_durations_is_an_error(folder):
    write(folder, [["year", "n"], *[[2001, datetime.time(2)]] * 2, [2002, datetime.datetime(2002, 6, 1, 5)]])
    assert "row 4: column 'n'" in folder.refusal(
        "data: {sets: b.xlsx, year: year, catch: year, effort: hour(n)}"
    )
