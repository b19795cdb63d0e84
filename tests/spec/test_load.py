import pytest

from cpue_lib.errors import CpueError
from cpue_lib.spec.load import load

BASE = """format: 1
survey: Bahía survey
species: {common: test shark, scientific: Genus species}
data: {sets: sets.csv, year: year, catch: n}
"""


@pytest.fixture
def loaded(tmp_path):
    def indices(text, encoding="utf-8"):
        (tmp_path / "analysis.yml").write_bytes(text.encode(encoding))
        return load(tmp_path / "analysis.yml").indices

    return indices


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_as_notepad_saves_it(loaded, encoding):
    assert loaded(BASE.replace("\n", "\r\n").replace(": ", ":\u00a0"), encoding) == loaded(BASE)


def test_values_arrive_as_written(loaded):
    text = (
        BASE
        + "factors: {a: {from: x, groups: {NO: [NA, off, 010, 1.10, 04:00]}}}\ntitle: >\n  Two\n  lines\n"
    )
    analysis = loaded(text)["all"]
    assert analysis.factors["a"].groups == {"NO": ["NA", "off", "010", "1.10", "04:00"]}
    assert analysis.title == "Two lines"


LAUGHS = "a0: &a0 [x, x]\n" + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i}, ' * 9}]\n" for i in range(9))


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("modle: {}", r"line 5 \(modle\): 'modle' is not a known key\n  Did you mean 'model'"),
        ("factors:\n  d: {from: x, brakes: [1]}", "line 6.*\n  Did you mean 'breaks'"),
        ("model: {family: lognormal}", "'lognormal' is not allowed\n  Use 'delta-lognormal'"),
        ("survey: again", "line 5: the key 'survey' is given twice"),
        ("model:\n\tfamily: poisson", "line 6: is not valid YAML.*\n  Indent with spaces"),
        ("keep: [{where: a > 1}]", "'because' is missing"),
        ("keep:\n  - where: ! missing(a)\n    because: x", "line 6: the YAML tag '!' is not allowed"),
        ("title: !!python/object/apply:os.getcwd []", "YAML tag"),
        (LAUGHS, "expands past the limit"),
        ("title: &a [*a]", "expands past the limit"),
        ("title: " + "[" * 500, "nests deeper"),
        ("#" * 1_000_001, "larger than the limit"),
        ("factors: {year: x}", "cannot be named 'year'"),
        ("factors: {d: {from: x, breaks: [2, 1]}}", "do not increase"),
        ("factors: {d: {from: x, breaks: [1], names: [a]}}", "Give 2 different names"),
        ("factors: {d: {from: x, breaks: [1], continuous: linear}}", "has both"),
        ("factors: {d: {from: x, df: 4}}", "'df' would have no effect"),
        ("factors: {t: {from: x, bands: {a: 22:00 to 05:00, b: 04:00 to 09:00}}}", "'b' overlaps 'a'"),
        ("factors: {t: {from: x, seasons: {a: Feb 30 to May}}}", "is not a range"),
        ("stages: {a: {below: 5}}", "would have no effect.*\n.*data.animals.length"),
        ("unmeasured: include", "would have no effect"),
        ("surveys: {a: {}}", "lists one survey"),
        ("indices: {all: false}", "has no index left"),
        ("indices: {b: {replace: facts}}", "which the base analysis lacks"),
    ],
    ids=lambda text: text[:30],
)
def test_mistakes(loaded, more, message):
    with pytest.raises(CpueError, match=message):
        loaded(BASE + more)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("year: year, ", "", "no year column is named"),
        ("format: 1", "format: 2", "needs an upgrade"),
        (BASE, "", "not an"),
    ],
)
def test_what_every_analysis_needs(loaded, old, new, message):
    with pytest.raises(CpueError, match=message):
        loaded(BASE.replace(old, new))


def test_indices_override_the_base(loaded):
    indices = loaded(
        BASE
        + """title: Base
keep: [{where: a > 1, because: first}]
factors: {area: area, depth: {from: depth, breaks: [5]}}
indices:
  age_1+: {keep: [{where: year != 2007, because: second}], factors: {area: null, depth: zone}}
  age 1: {species: {common: other shark}, data: {catch: m, sets: {missing: -9}}}
  Age-1: {replace: [keep, factors]}
"""
    )
    base, rules, species, bare = indices.values()
    assert list(indices) == ["all", "age_1+", "age 1", "Age-1"]
    assert (base.title, rules.title) == ("Base", None)
    assert [rule.because for rule in rules.keep] == ["first", "second"]
    assert {name: factor.kind for name, factor in rules.factors.items()} == {"depth": "column"}
    assert (species.species.scientific, species.data.catch.text, species.data.year.text) == (
        None,
        "m",
        "year",
    )
    assert (species.data.sets.file, species.data.sets.missing) == ("sets.csv", ["-9"])
    assert (bare.keep, bare.factors) == ([], {})
