from cpue_lib.publish.document import open_document
from cpue_lib.spec.load import load
from tests.papers import simulate, write_analysis

ANALYSIS = """format: 1
survey: Test Survey  # a comment that stays
species: {common: test shark, scientific: Testus primus}
data:
  sets: &sets sets.csv
  year: year
  catch: sharks
  animals: {file: 'more\\fish.csv', key: id}
factors: {sets: area}
indices:
  other:
    data: {sets: {file: ../old/sets.csv}}
"""


def test_an_analysis_keeps_its_comments_and_its_data(tmp_path, cpue):
    old = write_analysis(tmp_path / "old")
    old.write_text(ANALYSIS, "utf-8")
    assert cpue("new", tmp_path / "deep" / "paper", "--analysis", old).exit_code == 0
    new = tmp_path / "deep" / "paper" / "analysis.yml"
    spec = load(new)
    assert spec.data_files() == ["../../old/sets.csv", "../../old/more/fish.csv"]
    assert spec.indices["all"].factors["sets"].source.text == "area"
    assert "# a comment that stays" in new.read_text("utf-8")
    document = open_document(new.parent)
    assert document.root == new.parent.resolve()
    assert (
        document.title
        == "Standardized indices of abundance for test shark, Testus primus, from the Test Survey"
    )


def test_inside_a_project_the_templates_are_shared(tmp_path, cpue):
    analysis = write_analysis(tmp_path / "data")
    cpue("new", tmp_path, "--analysis", analysis)
    cpue("new", tmp_path / "reports" / "second", "--analysis", analysis)
    assert not (tmp_path / "reports" / "second" / "_quarto.yml").exists()
    assert open_document(tmp_path / "reports" / "second").root == tmp_path.resolve()


def test_nothing_is_overwritten(tmp_path, cpue):
    analysis = write_analysis(tmp_path / "data")
    (tmp_path / "paper").mkdir()
    (tmp_path / "paper" / "paper.qmd").write_text("mine", "utf-8")
    result = cpue("new", tmp_path / "paper", "--analysis", analysis)
    assert result.exit_code == 1
    assert "never overwritten" in result.output
    assert [path.read_text("utf-8") for path in (tmp_path / "paper").iterdir()] == ["mine"]


def test_a_draft_lists_its_guesses(tmp_path, cpue):
    simulate().to_csv(tmp_path / "sets.csv", index=False)
    result = cpue("new", tmp_path / "paper", "--data", tmp_path / "sets.csv")
    assert "GUESS" in result.output
    assert (tmp_path / "paper" / "analysis.schema.json").is_file()
    assert cpue("check", tmp_path / "paper").exit_code == 0


def test_a_missing_file_makes_no_folder(tmp_path, cpue):
    for flag in ("--data", "--analysis"):
        assert cpue("new", tmp_path / "paper", flag, tmp_path / "absent").exit_code == 1
    assert not (tmp_path / "paper").exists()
