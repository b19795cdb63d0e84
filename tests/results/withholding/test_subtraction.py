"""The search for sums of few vessels, against trying every pair."""

import numpy as np
import pandas as pd
import pytest

from cpue_lib.results.withholding.ledger import Ledger
from tests.confidential import solvable_for


def ledger_of(vessels):
    return Ledger.of([("all", pd.DataFrame({"row": range(len(vessels)), "vessel": vessels}))])


def withheld(vessels, *tables):
    """After the total."""
    ledger = ledger_of(vessels)
    ledger.withhold("all", np.zeros(len(vessels), int), 1)
    return [ledger.withhold("all", np.array(cell), max(cell) + 1).tolist() for cell in tables]


def test_the_smallest_other_cell_covers_a_thin_one():
    vessels, cell = list("AB" + "ABCD" + "ABC" + "ABCDE"), [0] * 2 + [1] * 4 + [2] * 3 + [3] * 5
    assert withheld(vessels, cell) == [[True, False, True, False]]


def test_thin_cells_cover_each_other_only_if_their_vessels_differ():
    cell = [0, 0, 1, 1, 2, 2, 2, 3, 3, 3, 3]
    assert withheld(list("ABBCABCABCD"), cell) == [[True, True, False, False]]
    assert withheld(list("ABBAABCABCD"), cell) == [[True, True, True, False]]


def test_a_cell_that_nests_in_another_but_for_one_vessel_is_withheld():
    vessels = list("ABCABCDEFABC")
    region, station = [0] * 7 + [1] * 5, [0, 0, 0, 1, 1, 1, -1, -1, -1, -1, -1, -1]
    assert withheld(vessels, region, station) == [[False, False], [True, False]]


def test_sets_without_a_vessel_do_not_count():
    vessels, cell = ["A", "B", None, *"ABCABCD"], [0, 0, 0, 1, 1, 1, 2, 2, 2, 2]
    assert withheld(vessels, cell) == [[True, True, False]]


def test_a_thin_cell_is_covered_in_a_table_of_over_a_thousand():
    cell = [0, *np.repeat(np.arange(1, 1101), 3)]
    assert sum(withheld(list("A" + "ABC" * 1100), cell)[0]) == 2


@pytest.mark.parametrize("seed", range(6))
def test_a_fleet_of_local_vessels_is_safe_in_two_overlapping_indices(seed):
    """Most of its blocks are cleared at once, and the rest belong to one vessel or two."""
    random = np.random.RandomState(seed)
    vessels, rows = random.randint(0, 11, 200), np.arange(200)
    kept = {"all": rows >= 0, "fewer": (vessels > 1) | (random.random_sample(200) < 0.5)}
    frame = pd.DataFrame({"row": rows, "vessel": vessels})
    ledger, shown = Ledger.of((name, frame[own]) for name, own in kept.items()), []
    ground = (vessels + random.randint(0, 4, 200)) // 2
    for cell in (0 * rows, rows % 5, ground, 3 * ground + random.randint(0, 3, 200)):
        for name, own in kept.items():
            hidden = ledger.withhold(name, cell[own], cell.max() + 1)
            shown += [own & (cell == number) for number in np.flatnonzero(~hidden)]
    assert len(shown) > 25 and solvable_for(shown, vessels) == []


@pytest.mark.parametrize("seed", range(25))
def test_random_tables_are_safe_and_lose_little(seed):
    random = np.random.RandomState(seed)
    vessels = random.choice([*"ABCDEF", None], 45, p=[0.3, 0.25, 0.15, 0.1, 0.1, 0.05, 0.05])
    tables = [random.randint(0, levels, 45) for levels in random.randint(3, 9, 4)]
    shown, hidden = [np.ones(45, bool)], []
    for cell, masks in zip(tables, withheld(vessels, *tables), strict=True):
        for number, is_hidden in enumerate(masks):
            (hidden if is_hidden else shown).append(cell == number)
    assert solvable_for(shown, vessels) == []
    needless = [cell for cell in hidden if not solvable_for([*shown, cell], vessels)]
    assert len(needless) <= 1
