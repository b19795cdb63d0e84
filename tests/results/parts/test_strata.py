"""A stratified mean is a weighted sum, which a reader can set against the plain ones."""

import numpy as np
import pytest

from cpue_lib.index.standardize import fit_spec
from cpue_lib.results.parts.strata import set_weights
from cpue_lib.spec.load import load
from tests.confidential import FLEET, GIVEN, THIN_YEAR, confidential, observed, solvable_for, views_of

AREAS = {"north": 5, "south": 2, "west": 1}
MODELS = {"alone": {"estimator": "stratified-mean"}, "beside a model": GIVEN}


def analysis_of(folder, sets, model, **strata):
    strata |= {"factor": "area", "areas": {name: AREAS[name] for name in sets["area"].unique()}}
    return confidential(folder, sets, factors={"area": "area"}, model=MODELS[model] | {"strata": strata})


def published_sums(view, sets):
    """Each as the weights of the sets, which must give the published value."""
    part, n = view.parts["strata"], sets.groupby(["year", "area"])["id"].transform("size")
    weight = sets["area"].map(AREAS) / part.strata["area"].sum() / n
    means = [(sets["id"] >= 0, view.sets.catch / view.sets.n)]
    means += [(sets["area"] == name, mean) for name, mean in part.strata[["name", "mean"]].to_numpy()]
    means += [(sets["year"] == year, mean) for year, mean in view.table[["year", "nominal"]].to_numpy()]
    means = [(own / own.sum(), mean) for own, mean in means]
    means += [(weight * (sets["year"] == year), mean) for year, mean in part.series.to_numpy()[:, :2]]
    shown = [(own, mean) for own, mean in means if np.isfinite(mean)]
    assert [own @ sets["sharks"] for own, _ in shown] == pytest.approx([mean for _, mean in shown])
    return [own for own, _ in shown]


@pytest.mark.parametrize("model", MODELS)
def test_one_of_two_strata_does_not_follow_from_the_stratified_and_nominal_means(tmp_path, model):
    sets = observed().query(f"year != {THIN_YEAR} and area != 'west'")
    sets.loc[(sets["year"] == 2018) & (sets["area"] == "south"), "boat"] = FLEET[0]
    view = views_of(analysis_of(tmp_path, sets, model))["all"]
    assert solvable_for(published_sums(view, sets), sets["boat"]) == []
    assert view.table["index"].notna().all()
    withheld = {*view.withheld.years, *view.parts["strata"].withheld_years}
    assert 2018 in withheld and len(withheld) <= 2


@pytest.mark.parametrize("model", MODELS)
def test_a_thin_stratum_does_not_follow_from_the_series_of_a_balanced_survey(tmp_path, model):
    sets = observed().query(f"year != {THIN_YEAR}")
    sets["area"] = np.array(list(AREAS))[sets["id"] % 3]
    sets.loc[sets["area"] == "west", "boat"] = FLEET[0]
    view = views_of(analysis_of(tmp_path, sets, model))["all"]
    assert solvable_for(published_sums(view, sets), sets["boat"]) == []
    assert view.table["index"].notna().all()


def test_the_weights_of_clustered_sets_give_the_index(tmp_path):
    sets = observed().assign(trip=lambda frame: frame["id"] // 4)
    result = fit_spec(load(analysis_of(tmp_path, sets, "alone", cluster="trip")))["all"]
    weighted = set_weights(result.parts["strata"], result) * sets["sharks"]
    assert weighted.groupby(sets["year"]).mean().tolist() == pytest.approx(result.table["index"].tolist())
