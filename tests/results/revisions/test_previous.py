import numpy as np
import pytest

from cpue_lib.errors import CpueError
from cpue_lib.results.revisions.previous import continuity
from tests.archiving import ANALYSIS, CONFIDENTIAL, fitted, freeze, make_paper, replace_in, simulate

TABLE = "report: {previous: {csv: old.csv}}\n"


def with_table(root, raw, analysis=ANALYSIS):
    paper = make_paper(root, analysis + TABLE)
    (paper / "old.csv").write_bytes(raw)
    return continuity(*fitted(paper))[0]


@pytest.mark.parametrize(
    "raw",
    [
        b"year,index,cv\n2000,9,0.5\n2001,1.5,0.2\n2002,,\n2003,4.5,0.3\n",
        "Table 2\r\nYEAR;N;Index;CV\r\n2003;7;4,5;0,3\r\n2002;7;-;-\r\n2001;7;1,5;0,2\r\n2000;7;9;0,5".encode(
            "utf-16"
        ),
        b"year,index,cv\n2000,9,0.5\n2001,1.5,0.2\n2002,0,0\n2003,4.5,0.3\n",
    ],
    ids=["plain", "spreadsheet", "zero"],
)
def test_a_published_table(tmp_path, raw):
    found = with_table(tmp_path, raw)
    assert found.years.shared == [2001, 2003] and found.changes is None
    np.testing.assert_allclose(found.years.table["old_scaled"][:4], [3, 0.5, np.nan, 1.5])
    np.testing.assert_allclose(found.years.table["old_cv"][:4], [0.5, 0.2, np.nan, 0.3])
    assert found.zeros == ((2002,) if b"2002,0" in raw else ())


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("year,value\n2001,1", "has no column 'index'"),
        ("year,index\n2001,1\n2002,high", "row 3: column 'index' holds text"),
        ("year,index\n2001,1\n2001,2", "rows 2, 3: the year is repeated"),
        ("year,index\n2001.5,1", "is not a year"),
        ("year,index\n2001,-1", "negative"),
        ("year,index,cv\n2001,1,25\n2002,1,31", "percentages"),
        ("year,index\n1990,1", "shares no year"),
    ],
)
def test_a_faulty_table_is_refused(tmp_path, text, said):
    with pytest.raises(CpueError, match=said):
        with_table(tmp_path, text.encode())


def test_a_withheld_year_is_blank_in_the_earlier_index_too(tmp_path):
    found = with_table(tmp_path, b"year,index\n2002,1\n2003,2\n2004,3\n", CONFIDENTIAL)
    assert found.withheld == (2003,) and found.years.table.set_index("year").loc[2003].isna().all()


@pytest.fixture
def revise(tmp_path):
    freeze(make_paper(tmp_path / "first"), tmp_path / "old")

    def compared(more, previous=""):
        analysis = f"{ANALYSIS}report: {{previous: {{archive: ../../../old{previous}}}}}\n{more}"
        return continuity(*fitted(make_paper(tmp_path / "second", analysis, simulate(2007))))

    return compared


def test_an_index_that_the_archive_lacks_is_new(revise):
    both, added = revise("indices: {short: {keep: [{where: year > 2001, because: a trial}]}}")
    assert both.changes.years_added == [2007] and both.changes.sets == (240, 280)
    assert (added.name, added.years) == ("short", None)


def test_a_renamed_index_is_paired_by_the_key(revise):
    assert revise("indices: {all: false, base: {}}", ", index: all")[0].years.gained == [2007]


@pytest.mark.parametrize(
    ("more", "previous", "said"),
    [
        ("indices: {all: false, base: {}}", "", "has no index named base"),
        ("", ", index: al", "Did you mean 'all'"),
        ("", "er", "does not exist"),
    ],
)
def test_a_wrong_archive_or_index_is_refused(revise, more, previous, said):
    with pytest.raises(CpueError, match=said):
        revise(more, previous)


def test_a_damaged_archive_never_reaches_a_paper(revise, tmp_path):
    replace_in(tmp_path / "old/data/results/all/index.csv", "2004,40", "2004,41")
    with pytest.raises(CpueError, match="not as it was archived"):
        revise("")
