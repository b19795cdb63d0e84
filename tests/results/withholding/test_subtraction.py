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
