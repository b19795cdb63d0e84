"""Random effects, smooths and extra zeros in a paper's words, tables, figures and archive."""

import json

import numpy as np
import pandas as pd
import pytest

from cpue_lib import Paper
from cpue_lib.index.standardize import fit_spec
from cpue_lib.paper.figures.figure import Figure, drawn
from cpue_lib.paper.parts import random_effects, smooths, zero_inflation
from cpue_lib.results.revisions.changes import compare
from cpue_lib.results.revisions.snapshot import of_view
from cpue_lib.results.stored import stored_files
from cpue_lib.results.view.build import public_views
from cpue_lib.spec.load import load
from tests.paper.reading import dangling, plain, whole
from tests.papers import simulate, write_analysis

FACTORS = {"area": "area", "boat": "boat", "depth": {"from": "depth", "continuous": "smooth", "units": "m"}}
MIXED = {
    "selection": "none",
    "terms": {"binomial": ["year", "area"], "positive": ["year", "area", "depth"]},
    "random_effects": {"positive": ["boat"]},
}
INFLATED = {
    "family": "zero-inflated-poisson",
    "selection": "none",
    "terms": {"count": ["year", "area"], "zero": ["area"]},
}


def survey():
    """Boats differ, catches peak at middle depths, and the south has no zeros."""
    sets = simulate(years=4)
    skill = np.exp(sets["boat"].map(ord) % 4 / 3 - ((sets["depth"] - 25) / 20) ** 2)
    sharks = np.ceil(2 * skill * np.maximum(sets["sharks"], 3 * (sets["area"] == "south")))
    return sets.assign(sharks=sharks.astype(int), boat="Boat " + sets["boat"])


def fitted(folder, model, sets=None, data=None, diagnose=False):
    spec = load(
        write_analysis(folder, survey() if sets is None else sets, data, factors=FACTORS, model=model)
    )
    results = fit_spec(spec)
    return results["all"], public_views(spec, results, diagnose=diagnose)["all"]


def text_of(folder):
    markdown = whole(Paper(folder / "analysis.yml"))
    assert not dangling(markdown)
    return plain(markdown)


def test_the_words_give_each_sd_and_effective_df(tmp_path, undrawn):
    result, _ = fitted(tmp_path, MIXED)
    (effect,), (curve,), text = result.parts["random_effects"], result.parts["smooths"], text_of(tmp_path)
    assert "The final lognormal model also had a random intercept for boat." in text
    assert f"random intercepts was {effect.sd:.3f} for boat." in text
    assert f"the smooth of depth had {curve.effective_df:.2f} effective degrees of freedom." in text
    assert "The lognormal model was fitted by restricted maximum likelihood" in text
    assert "Laplace" not in text
    assert "Random effects were set to zero in the index." in text
    assert "sets out held the variances of the random effects at their estimates." in text
    assert "sets out held the penalty of the smooth at its estimate." in text


def test_a_variance_at_zero_is_stated_and_flagged(tmp_path, undrawn):
    twins = pd.concat([survey()[::2].assign(boat=boat) for boat in "ABCDE"])
    fitted(tmp_path, MIXED, twins.drop(columns="id"))
    text = text_of(tmp_path)
    assert "The variance of boat in the lognormal model was estimated at zero" in text
    assert "a variance at zero" in text
    assert "standard deviation of the random intercepts" not in text


def test_a_level_without_extra_zeros_is_named(tmp_path, undrawn):
    result, _ = fitted(tmp_path, INFLATED)
    text, zeros = text_of(tmp_path), (result.survey.catch == 0).mean()
    assert "For area south the probability of an extra zero was estimated at 0" in text
    assert f"Of the sets in the fit, {100 * zeros:.1f}% had no catch." in text
    assert "a zero part at its boundary" in text


def test_every_figure_draws(tmp_path):
    views = [fitted(tmp_path / name, model)[1] for name, model in (("mixed", MIXED), ("zeros", INFLATED))]
    makers = [(views[0], random_effects), (views[0], smooths), (views[1], zero_inflation)]
    figures: list[Figure] = [
        one for view, part in makers for make in part.FIGURES.values() for one in make(view)
    ]
    drawings = [drawn(figure, ["svg"])[0].decode() for figure in figures]
    for drawing, label in zip(
        drawings, ("Levels, in order", "Influence", "Depth (m)", "extra zeros"), strict=True
    ):
        assert label in drawing


def test_confidential_data_show_nothing_of_one_vessel(tmp_path):
    sets = survey()
    sets.loc[0, ["depth", "sharks"]] = 97.3, 5  # one boat's only deep set
    sets = sets[(sets["year"] != 2017) | sets["boat"].isin(["Boat A", "Boat B"])]
    _, view = fitted(tmp_path, MIXED, sets, {"vessel": "boat"})
    (effect,), (curve,) = view.parts["random_effects"].effects, view.parts["smooths"]
    assert effect.sd > 0
    assert not effect.modes.size
    assert np.isnan(effect.influence[1])
    assert not curve.percentiles.size
    assert 40 < curve.values.max() <= 50
    assert not any(b"Boat" in content for content in stored_files(view).values())


def test_an_archive_holds_the_estimates_and_a_diff_compares_them(tmp_path):
    result, old = fitted(tmp_path, MIXED)
    stored = json.loads(stored_files(old)["parts.json"])
    assert stored["random_effects"][0]["sd"] == pytest.approx(result.parts["random_effects"][0].sd)
    _, new = fitted(tmp_path, MIXED, survey()[40:])
    changes = repr(compare(*(of_view(view, result.analysis, {}) for view in (old, new))))
    assert "SD of random boat, positive model" in changes
    assert "Effective DF of depth, positive model" in changes


def test_cpue_fit_writes_each_level_unless_they_are_confidential(tmp_path, cpue):
    for name, data in (("open", None), ("confidential", {"vessel": "boat"})):
        path = write_analysis(tmp_path / name, survey(), data, factors=FACTORS, model=MIXED)
        assert cpue("fit", path, "--out", tmp_path / name).exit_code == 0
    levels = pd.read_csv(tmp_path / "open/all/random-intercepts.csv")
    assert list(levels["level"]) == [f"Boat {letter}" for letter in "ABCDEFGH"]
    assert np.corrcoef(levels["effect"], [ord(letter) % 4 for letter in "ABCDEFGH"])[0, 1] > 0.9
    assert (tmp_path / "confidential/all/random-effects.csv").exists()
    assert not (tmp_path / "confidential/all/random-intercepts.csv").exists()


def test_a_frame_may_lack_a_random_factor_or_hold_new_levels(tmp_path):
    model = {"family": "poisson", "selection": "none", "terms": {"count": ["year", "area"]}}
    model |= {"random_effects": ["boat"], "average": "predictions", "frame": "cells.csv"}
    found = []
    for cells in ("area\nnorth\n", "area,boat\nnorth,Boat Z\n"):
        (tmp_path / "cells.csv").write_text(cells, encoding="utf-8")
        found.append(fitted(tmp_path, model))
    beta = found[0][0].components["count"].final.fit.beta
    assert [result.table["index"][0] for result, _ in found] == pytest.approx([np.exp(beta[0])] * 2)
    assert [view.parts["random_effects"].not_in_frame for _, view in found] == [[("boat",)], []]
