"""Stacked tables, spaces between columns, and headers far down."""

import pytest

from cpue_lib.errors import CpueError
from tests.survey.support import followed, names, values

EXCHANGE = """RecordType,Year,HaulNo,HaulDur
HH,2001,1,30
HH,2002,1,60
HH,2002,2,30
RecordType,Year,HaulNo,SpecCode,HLNoAtLngt
HL,2001,1,126436,2
HL,2002,2,126436,3
HL,2002,1,999,7
RecordType,Year,HaulNo,SpecCode,Age,Sex
CA,2001,1,126436,x,F
"""
DATRAS = """data:
  sets: {file: exchange.csv, %s}
  year: Year
  effort: HaulDur / 60
  animals: {file: exchange.csv, key: [Year, HaulNo], where: SpecCode == 126436, count: HLNoAtLngt, %s}
"""


@pytest.mark.parametrize("options", [("", ""), ("sheet: HH", "sheet: hl"), ("", "header_row: 5")])
def test_datras(folder, options):
    assert folder.read(DATRAS % options, exchange=EXCHANGE).cpue.tolist() == [4, 0, 6]


def test_exchange_files_joined_end_to_end(folder):
    survey = folder.read(DATRAS % ("", ""), exchange=EXCHANGE + EXCHANGE.replace(",200", ",201"))
    assert (survey.cpue.tolist(), survey.row.tolist()) == ([4, 0, 6] * 2, [2, 3, 4, 12, 13, 14])


def test_faults_in_a_stacked_file_have_their_own_rows(folder, scope_of):
    with pytest.raises(CpueError, match="row 10: column 'Age'"):
        values(scope_of(EXCHANGE, sheet="CA"), "Age")
    with pytest.raises(CpueError, match="row 7: has more cells"):
        scope_of(EXCHANGE.replace("126436,3", "126436,3,3"), sheet="HL")
    with pytest.raises(CpueError, match=r"several tables \(HH, HL, CA\)"):
        scope_of(EXCHANGE)
    message = folder.refusal(DATRAS % ("header_row: 3", ""), exchange=EXCHANGE)
    assert len(folder.read(DATRAS % (followed(message, "sheet"), ""))) == 3


@pytest.mark.parametrize(
    "content",
    [
        'site n\n"North Bay" 1.5\nb NA\nc 2\n',
        '  site        n \n  "North Bay" 1.5 \n  b          NA \n  c           2 \n',
        '"site" "n"\n"1" "North Bay" 1.5\n"2" "b" NA\n"3" "c" 2\n',
        'site n\n"North Bay" 1,5\nb NA\nc 2,0\n',
    ],
)
def test_spaces(scope_of, content):
    scope = scope_of(content)
    assert (names(scope, "site"), values(scope, "n")) == (["North Bay", "b", "c"], [1.5, None, 2])


def test_a_gap_in_a_spaced_file_shifts_no_column(scope_of):
    content = "a b c\n1 2 3\n4 %s 6\n7 8 9\n"
    with pytest.raises(CpueError, match=r"row 3: does not have the header's 3 cells.*\n.*Write NA"):
        scope_of(content % " ")
    assert values(scope_of(content % "NA"), "c") == [3, 6, 9]


def test_spaces_inside_cells_are_no_delimiters(scope_of):
    scope = scope_of("Shark survey\nAll years\nset time,n\n2001-05-31 10:00,1\n2001-05-31 11:00,2\n")
    assert values(scope, "hour(`set time`)") == [10, 11]


def test_a_header_far_down(scope_of):
    above = '"two\nlines"\n' + ("a note, " * 100 + "\n") * 1000
    scope = scope_of(above + "a;b\n1;2\n", header_row=1002)
    assert (values(scope, "b"), scope.table.row_numbers.tolist()) == ([2], [1003])
    with pytest.raises(CpueError, match="is empty where its column names should be"):
        scope_of(above, header_row=5000)


@pytest.mark.parametrize("content", [b"a,b\n1,2\n", b"a;b\r\n1;2", "a\tb\n1\t2\n".encode("utf-16")])
def test_text_named_like_a_workbook(scope_of, folder, content):
    assert values(scope_of(folder.write("sets.xls", content)), "b") == [2]


def test_a_web_page_named_like_a_workbook(scope_of, folder):
    with pytest.raises(CpueError, match=r"is a web page.*\n.*save it as \.xlsx"):
        scope_of(folder.write("sets.xls", "<html>\n<table></table>"))
