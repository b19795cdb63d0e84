"""The shapes that surveys come in, and life stages."""

import numpy as np
import pytest

from tests.survey.support import removed, warnings

SETS = "id,year,total\n1,2001,4\n2,2001,0\n3,2002,1\n4,2002,2\n"
ANIMALS = "id,sp,fl,n,hook\n1,A,50,1,J\n1,A,80,2,C\n1,a ,,1,C\n2,B,60,5,J\n3,A,,1,J\n4,A,70,2,C\n"
STAGES = "stages: {young: {below: 70}, adult: {at_least: 70}}\nstage: adult\n"


def joined(keys="", data=""):
    animals = f"{{file: animals.csv, key: id, where: sp == 'A', {keys}}}"
    return f"data: {{sets: sets.csv, year: year, animals: {animals}, {data}}}\n"


def test_a_set_without_animals_is_a_zero(folder):
    assert folder.read(joined(), sets=SETS, animals=ANIMALS).catch.tolist() == [3, 0, 1, 1]


def test_a_catch_table_with_counts_and_lengths(folder):
    survey = folder.read(
        joined("count: n, length: fl") + "keep: [{where: id != 3, because: x}]", sets=SETS, animals=ANIMALS
    )
    assert survey.catch.tolist() == [4, 0, 2]
    assert [list(part) for part in vars(survey.lengths).values()] == [[0, 0, 2], [50, 80, 70], [1, 2, 2]]
    assert survey.account.unmeasured == 1


def test_a_missing_count_is_not_a_zero(folder):
    survey = folder.read(joined("count: n"), sets=SETS, animals=ANIMALS + "3,A,,NA,J\n2,B,,NA,J\n")
    assert (survey.catch.tolist(), removed(survey)) == ([4, 0, 2], {("missing", "catch"): 1})


def test_rows_that_match_no_set_and_years_not_covered_are_reported(folder):
    survey = folder.read(
        joined(), sets=SETS + "5,2000,0\n", animals=ANIMALS + "9,A,1,1,J\n,A,1,1,J\n2,,1,1,J\n"
    )
    account = survey.account
    assert (account.unmatched_rows, account.undecided_rows, account.uncovered_years) == (2, 1, (2000,))
    assert "animals.csv, rows 8, 9: 2 rows of this species matched no set" in warnings(survey)
    assert "no row for 2000" in warnings(survey)


def test_keys_match_across_spellings_and_names(folder):
    sets = "Site,Day,Set\nNorth,2001-05-31,1\nNorth,2002-06-01,1\nNorth,2002-06-01,2\n"
    animals = "bay,date,haul\nNORTH ,5/31/2001,01\nnorth,6/1/2002,2.0\n"
    table = "{file: animals.csv, key: [bay, date, haul], set_key: [Site, Day, Set]}"
    survey = folder.read(
        f"data: {{sets: sets.csv, year: year(Day), animals: {table}}}", sets=sets, animals=animals
    )
    assert survey.catch.tolist() == [1, 0, 1]


@pytest.mark.parametrize(
    ("sets", "animals", "message"),
    [
        (SETS + "1,2002,0\n", ANIMALS, "rows 2, 6: the set key (id) is repeated"),
        (SETS + ",2002,0\n", ANIMALS, "row 6: the key (id) is incomplete"),
        (SETS, "id,sp,n\nS1,A,1\n", "'id' holds S1, and in the sets file 1, 2"),
        (SETS, "id,sp,n\n1,A,-1\n", "row 2: the count is negative"),
        (SETS, "id,sp,n\n1,Aa,1\n", "no row holds 'A'"),
        (SETS, "ids,sp,n\n1,A,1\n", "Did you mean 'ids'"),
    ],
)
def test_faults_of_the_join(folder, sets, animals, message):
    assert message in folder.refusal(joined("count: n"), sets=sets, animals=animals)


ONE_FILE = "id,year,sp,n\n1,2001,A,2\n1,2001,B,5\n2,2001,,\n1,2001,A,1\n3,2002,B,1\n4,2002,A,7\n"
SUMMED = "data:\n  sets: sets.csv\n  key: id\n  several_rows: sum\n  year: year\n"


@pytest.mark.parametrize(
    "catch",
    [
        "catch: if(coalesce(sp, '') == 'A', n, 0)",
        "animals: {file: sets.csv, key: id, where: sp == 'A', count: n}",
    ],
)
def test_one_file_with_several_rows_for_a_set(folder, catch):
    survey = folder.read(f"{SUMMED}  {catch}", sets=ONE_FILE)
    assert (survey.catch.tolist(), survey.row.tolist()) == ([3, 0, 0, 7], [2, 4, 6, 7])
    assert not survey.account.warnings


def test_only_the_catch_may_differ_within_a_set(folder):
    message = folder.refusal(SUMMED + "  catch: n", sets=ONE_FILE + "4,2003,A,1\n")
    assert "row 8: column 'year' differs from the first row of the same set" in message


@pytest.mark.parametrize(
    ("rule", "catch"),
    [
        ("exclude", [2, 0, 0, 2]),
        ("include", [3, 0, 1, 2]),
        ("apportion", [8 / 3, 0, 1, 2]),
        ("drop-sets", [0, 2]),
    ],
)
@pytest.mark.parametrize("data", ["", "catch: total"])
def test_unmeasured_animals(folder, rule, catch, data):
    analysis = joined("count: n, length: fl", data) + STAGES + f"unmeasured: {rule}"
    survey = folder.read(analysis, sets=SETS, animals=ANIMALS)
    assert survey.catch.tolist() == pytest.approx(catch)
    assert survey.account.unmeasured == 2
    assert removed(survey).get(("unmeasured", "length"), 0) == 4 - len(catch)


def test_a_year_without_lengths_is_reported_for_a_stage(folder):
    animals = ANIMALS.replace("4,A,70", "4,A,0")
    survey = folder.read(joined("length: fl") + STAGES, sets=SETS, animals=animals)
    assert "no animal of 2002 was measured" in warnings(survey)
    assert "row 7: a length of zero or less" in warnings(survey)


def test_more_lengths_than_catch_is_an_error(folder):
    analysis = joined("count: n, length: fl", "catch: total") + STAGES
    assert "row 5: more animals" in folder.refusal(analysis, sets=SETS, animals=ANIMALS + "4,A,75,1,C\n")


def test_paired_catches(folder):
    tests = "paired_tests: {hook: {from: animals, types: {J: hook == 'J', C: hook == 'C'}, where: id < 4}}"
    pairs = folder.read(joined("count: n") + tests, sets=SETS, animals=ANIMALS).pairs["hook"]
    np.testing.assert_array_equal(pairs, [[1, 3], [0, 0], [1, 0], [np.nan, np.nan]])
