"""Repeated rows, sets that a catch table does not list, and counts that miss a weighed catch."""

import pytest

from tests.survey.support import followed, removed, warnings

HAULS = "haul,year,n\n" + "".join(f"{i},{2001 + i % 2},{i % 3 * 2}\n" for i in range(10))
JOINED = "data: {sets: sets.csv, year: year, animals: {file: catch.csv, key: haul, %s}}"
COD = "where: species == 'cod', count: n, "


@pytest.mark.parametrize("keys", ["", "key: haul, several_rows: sum"])
def test_a_repeated_set_is_named_and_can_be_dropped(folder, keys):
    analysis = "data: {sets: {file: sets.csv, %s}, year: year, catch: n, " + keys + "}"
    survey = folder.read(analysis % "", sets=HAULS + "4,2001,2\n")
    assert survey.catch.sum() == 20 and "sets.csv, rows 6, 12: each has a repeat" in warnings(survey)
    survey = folder.read(analysis % followed(warnings(survey), "repeats"))
    assert (survey.catch.sum(), survey.account.dropped_repeats) == (18, {"sets.csv": 1})
    kept = folder.read(analysis % "repeats: keep")
    assert kept.catch.sum() == 20 and not warnings(kept) + warnings(survey)


def test_under_a_key_it_is_an_error_with_the_same_remedy(folder):
    analysis = "data: {sets: {file: sets.csv, %s}, key: haul, year: year, catch: n}"
    message = folder.refusal(analysis % "", sets=HAULS + "4,2001,2\n")
    assert folder.read(analysis % followed(message, "repeats")).catch.sum() == 18
    assert "repeats: drop" not in folder.refusal(analysis % "", sets=HAULS + "4,2001,3\n")


def test_a_repeat_in_a_table_of_counts(folder):
    catch = "haul,species,n\n1,cod,1\n2,cod,5\n1,cod,1\n"
    survey = folder.read(JOINED % COD, sets=HAULS, catch=catch)
    assert "catch.csv, rows 2, 4: each has a repeat" in warnings(survey)
    assert folder.read(JOINED % (COD + followed(warnings(survey), "repeats"))).catch.sum() == 6


@pytest.mark.parametrize("keys", ["", "count: n"])
def test_equal_rows_of_single_animals_are_normal(folder, keys):
    survey = folder.read(JOINED % keys, sets=HAULS, catch="haul,length,n\n1,50,1\n1,50,1\n2,60,1\n")
    assert survey.catch.sum() == 3 and not warnings(survey)


def test_sets_without_a_row_of_any_species(folder):
    catch = "haul,species,n\n" + "".join(f"{i},{'cod' if i < 4 else 'ling'},2\n" for i in range(7))
    survey = folder.read(JOINED % COD, sets=HAULS, catch=catch)
    assert (len(survey), survey.account.sets_without_rows) == (10, 3)
    assert "rows 9, 10, 11: 'catch.csv' has no row of any species for 3 sets" in warnings(survey)
    empty = folder.read(JOINED % (COD + followed(warnings(survey), "unlisted_sets")))
    assert len(empty) == 10 and not warnings(empty)
    unsorted = folder.read(JOINED % (COD + "unlisted_sets: remove"))
    assert (removed(unsorted), unsorted.account.sets_without_rows) == ({("missing", "catch record"): 3}, 0)


def test_a_weight_without_a_count(folder):
    sets = "year,cod_no,cod_kg,ling_kg\n2001,0,0,4\n2001,0,2.5,0\n2002,3,7,0\n"
    survey = folder.read("data: {sets: sets.csv, year: year, catch: cod_no}", sets=sets)
    assert "row 3: 'cod_no' and 'cod_kg' disagree" in warnings(survey) and "ling" not in warnings(survey)


def test_a_repeat_is_named_where_no_single_column_names_the_sets(folder):
    analysis = "data: {sets: sets.csv, year: year, catch: n}"
    rows = [f"{2001 + i // 20},{i % 20},{i % 3}\n" for i in range(200)]
    assert "rows 3, 202: each" in warnings(
        folder.read(analysis, sets="year,tow,n\n" + "".join(rows) + rows[1])
    )
    coarse = "year,n\n" + "".join(f"{2001 + i // 20},{i % 3}\n" for i in range(200))
    assert not warnings(folder.read(analysis, sets=coarse))
