import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

from cpue_lib.publish.export.series import usable
from cpue_lib.publish.export.workbook import workbook
from tests.archiving import ANALYSIS, CONFIDENTIAL, contents, fitted, freeze, make_paper, simulate

MODELS = ("--to", "ss", "--to", "jabba", "--to", "covariance")


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    """2002 was not sampled, and nothing was caught in 2005."""
    sets = simulate().query("year != 2002")
    sets = sets.assign(catch=sets["catch"].where(sets["year"] != 2005, 0))
    indices = "indices: {'=late, ≥2003': {keep: [{where: year > 2001, because: a trial}]}}\n"
    return make_paper(tmp_path_factory.mktemp("export"), ANALYSIS + indices, sets)


@pytest.fixture(scope="module")
def known(paper):
    table = fitted(paper)[1]["all"].table.set_index("year").loc[[2001, 2003, 2004, 2006]]
    return table.assign(log_se=np.sqrt(np.log(1 + table["cv"] ** 2)))


def test_stock_synthesis(paper, known, cpue, tmp_path):
    done = cpue("export", paper, "--out", tmp_path, "--to", "ss", "--fleet", 4, "--month", 6.5)
    assert "'all' is fleet 4, in month 6.5, as numbers (assumed" in done.stdout
    assert np.loadtxt(tmp_path / "stock-synthesis-fleets.txt").tolist() == [[4, 0, 0, 0], [5, 0, 0, 0]]
    text = (tmp_path / "stock-synthesis.txt").read_text(encoding="ascii")
    rows = np.loadtxt(io.StringIO(text))
    np.testing.assert_allclose(rows[:4], np.c_[known.index, [[6.5, 4]] * 4, known[["index", "log_se"]]], 1e-9)
    assert rows[4:-1, [0, 2]].tolist() == [[2003, 5], [2004, 5], [2006, 5]]
    assert text.endswith("\n-9999 0 0 0 0\n")


@pytest.mark.parametrize(
    ("old", "new", "flags", "code"),
    [
        ("catch: catch", "catch: catch\n  units: kg per set", [], 1),
        ("catch: catch", "catch: catch * 0.37", [], 1),
        ("catch: catch", "catch: catch\n  units: sharks per kg of bait", [], 0),
        ("catch: catch", "catch: catch * 0.37", ["--units", "numbers"], 0),
    ],
)
def test_stock_synthesis_is_told_numbers_from_biomass(cpue, tmp_path, old, new, flags, code):
    cpue("export", make_paper(tmp_path, ANALYSIS.replace(old, new)), "--out", tmp_path, "--to", "ss", *flags)
    assert np.loadtxt(tmp_path / "stock-synthesis-fleets.txt").tolist() == [1, code, 0, 0]


def numbers_in(path):
    """As ADMB reads a data file: every number outside the comments, in order."""
    lines = path.read_text(encoding="ascii").splitlines()
    return [float(word) for line in lines if not line.startswith("#") for word in line.split()]


def test_bam_gets_the_first_and_last_year_and_plain_cvs(cpue, tmp_path):
    paper = make_paper(tmp_path)
    assert "lists its years" not in cpue("export", paper, "--out", tmp_path, "--to", "bam").stderr
    table = fitted(paper)[1]["all"].table
    assert numbers_in(tmp_path / "bam.dat") == pytest.approx(
        [2001, 2006, *table["index"], *table["cv"]], 1e-9
    )


def test_bam_gets_a_list_of_years_where_there_are_gaps(paper, known, cpue, tmp_path):
    done = cpue("export", paper, "--out", tmp_path, "--to", "bam", "--index", "all")
    assert "no value in 2002, 2005, so bam.dat lists its years" in done.stderr
    expected = [4, *known.index, *known["index"], *known["cv"]]
    assert numbers_in(tmp_path / "bam.dat") == pytest.approx(expected, 1e-9)


def test_the_long_table_has_both_measures_of_error(paper, known, cpue, tmp_path):
    cpue("export", paper, "--out", tmp_path, "--to", "csv", "--index", "all", "--month", 5)
    table = pd.read_csv(tmp_path / "indices.csv")
    assert list(table) == ["name", "year", "month", "index", "cv", "se_log"] and set(table["name"]) == {"all"}
    expected = np.c_[known.index, [5] * 4, known[["index", "cv", "log_se"]]]
    np.testing.assert_allclose(table.drop(columns="name"), expected, 1e-9)


def test_indices_that_share_sets_are_named_in_the_warning_and_in_every_file(cpue, tmp_path):
    rule = "  {0}: {{keep: [{{where: area == '{0}', because: a region}}]}}\n"
    paper = make_paper(tmp_path, ANALYSIS + "indices:\n" + rule.format("north") + rule.format("south"))
    out, forms = tmp_path / "out", ("--to", "ss", "--to", "bam", "--to", "jabba", "--to", "csv")
    done = cpue("export", paper, "--out", out, *forms)
    assert "Index 'north' shares sets with 'all'.\n" in done.stderr and "more than once" in done.stderr
    unmarked = [
        name for name, raw in contents(out).items() if b"shares sets with 'north', 'south'" not in raw
    ]
    assert sorted(unmarked) == ["jabba-cpue.csv", "jabba-se.csv"]
    apart = cpue("export", paper, "--out", out, *forms, "--index", "north", "--index", "south")
    assert "share" not in apart.stderr + str(contents(out))
    assert "may share sets" in cpue("export", freeze(paper), "--out", out, *forms).stderr


def test_jabba_has_a_row_for_every_year(paper, known, cpue, tmp_path):
    cpue("export", paper, "--out", tmp_path, "--to", "jabba", "--years", 1999, 2008)
    for name, column in (("cpue", "index"), ("se", "log_se")):
        table = pd.read_csv(tmp_path / f"jabba-{name}.csv", keep_default_na=False, na_values=[""])
        assert list(table) == ["Year", "all", "'=late, ≥2003"] and list(table["Year"]) == [*range(1999, 2009)]
        np.testing.assert_allclose(table["all"], known[column].reindex(table["Year"]), 1e-9)
    done = cpue("export", paper, "--out", tmp_path, "--to", "jabba", "--index", "all", "--years", 2002, 2005)
    assert "leave out 2001, 2006" in done.stderr and "JABBA stops unless" in done.stdout
    assert pd.read_csv(tmp_path / "jabba-se.csv").shape == (4, 2)


def test_the_covariance_agrees_with_the_standard_errors(paper, known, cpue, tmp_path):
    cpue("export", paper, "--out", tmp_path, "--to", "covariance")
    matrix = pd.read_csv(tmp_path / "covariance-all.csv", index_col="year")
    assert list(matrix.index) == list(map(int, matrix.columns)) == list(known.index)
    np.testing.assert_allclose(np.diag(matrix), known["log_se"] ** 2, 1e-9)
    np.testing.assert_allclose(matrix, matrix.T, 1e-9)
    assert np.linalg.eigvalsh(matrix).min() > 0 and matrix.iloc[0, 1] != 0


def test_an_archive_exports_what_its_paper_does(paper, cpue, tmp_path):
    cpue("export", paper, "--out", tmp_path / "a", *MODELS)
    assert cpue("export", freeze(paper), "--out", tmp_path / "b").exit_code == 0
    for name in ("covariance-all.csv", "jabba-cpue.csv", "jabba-se.csv"):
        np.testing.assert_allclose(*(pd.read_csv(tmp_path / side / name) for side in "ab"), 1e-8)


def test_a_year_without_a_cv_cannot_be_weighed():
    table = pd.DataFrame({"year": [1, 2, 3], "index": 1.0, "cv": [0.2, np.nan, 0]})
    assert list(usable(table).index) == [1]


def test_the_workbook_holds_numbers_and_every_table_of_the_paper(paper, known, cpue, tmp_path):
    from cpue_lib.paper.paper import Paper

    assert cpue("export", paper, "--out", tmp_path, "--to", "xlsx").exit_code == 0
    sheets = pd.read_excel(tmp_path / "tables.xlsx", sheet_name=None, engine="openpyxl")
    assert list(sheets["Contents"]["Sheet"]) == list(sheets)[1:]
    assert len(sheets) == 1 + 2 * 2 + len(Paper(paper / "analysis.yml").tables())
    np.testing.assert_allclose(sheets["index all"].set_index("year")["index"].dropna(), known["index"], 1e-9)


def test_text_in_the_workbook_is_never_a_formula_and_sheet_names_stay_distinct():
    names = ["a/b", "A?B", "x" * 40, "x" * 41, "History", "contents"]
    book = openpyxl.load_workbook(io.BytesIO(workbook([(n, "=2", [["=1+1"], [np.nan]]) for n in names])))
    assert len({name.casefold() for name in book.sheetnames}) == 7
    cells = (book.worksheets[1]["A1"], book["Contents"]["B2"])
    assert [(cell.value, cell.data_type) for cell in cells] == [("=1+1", "s"), ("=2", "s")]


def test_confidential_years_reach_the_assessment_files_only(cpue, tmp_path):
    paper = make_paper(tmp_path, CONFIDENTIAL)
    done = cpue("export", paper, "--out", tmp_path / "out")
    assert "include 2003" in done.stderr
    assert pd.read_csv(tmp_path / "out/jabba-cpue.csv")["all"].notna().all()
    sheets = pd.read_excel(tmp_path / "out/tables.xlsx", sheet_name=None, engine="openpyxl", header=None)
    rows = [row for sheet in sheets.values() for row in sheet.to_numpy() if str(row[0]) in ("2003", "2003.0")]
    assert len(rows) > 1
    assert not any(char.isdigit() for row in rows for cell in row[1:] for char in str(cell))
    done = cpue("export", freeze(paper), "--out", tmp_path / "more")
    assert done.exit_code == 1 and "withholds 2003" in done.stderr and not (tmp_path / "more").exists()


def test_confidential_rows_are_written_only_on_request_and_name_no_vessel(cpue, tmp_path):
    terms = "model: {family: poisson, selection: none, terms: {count: [area, boat]}}\n"
    paper, out = make_paper(tmp_path, CONFIDENTIAL + "  boat: vessel\n" + terms), tmp_path / "out"
    done = cpue("export", paper, "--out", out, "--to", "scripts")
    assert done.exit_code == 1 and "--include-data" in done.stderr and not out.exists()
    assert (
        "Keep it confidential"
        in cpue("export", paper, "--out", out, "--to", "scripts", "--include-data").stderr
    )
    assert pd.read_csv(out / "scripts/all/sets.csv")["boat"].nunique() == 5
    assert not any(b"hull-" in raw for raw in contents(out).values())


def test_scripts_come_from_an_archive_too_and_name_what_they_leave_out(cpue, tmp_path):
    indices = """indices:
  mixed: {model: {selection: none, terms: {binomial: area, positive: area, random: {positive: area}}}}
  resampled: {model: {bootstrap: {replicates: 20}}}
"""
    archive = freeze(make_paper(tmp_path, ANALYSIS + indices))
    done = cpue("export", archive, "--out", tmp_path / "out", "--to", "scripts")
    assert (
        "'mixed' has no scripts, because its positive model cannot be refitted: it has random" in done.stderr
    )
    assert "'resampled': the scripts give the index, and not the CVs from a bootstrap" in done.stdout
    assert sorted(path.name for path in (tmp_path / "out/scripts").iterdir()) == ["all", "resampled"]


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--index", "al"], "Did you mean 'all'"),
        (["--to", "jabba", "--fleet", "2"], "--fleet: would have no effect"),
        (["--years", "2006", "2001"], "holds no year with an index"),
        (["--month", "nan"], "month"),
    ],
)
def test_a_wrong_request_writes_nothing(paper, cpue, tmp_path, flags, said):
    done = cpue("export", paper, "--out", tmp_path, *flags)
    assert done.exit_code and said in done.stderr and not contents(tmp_path)
