"""Conn's combination, against quadrature on the model written out in full."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy.stats import multivariate_normal

import cpue_lib
from cpue_lib import CpueError, Paper
from cpue_lib.index.conn import conn
from tests import archiving
from tests.paper.reading import dangling, plain, whole
from tests.papers import simulate, write_analysis

TRAP = pd.DataFrame({"year": range(2001, 2009), "index": [9, 12, 10, 7, 8, 5, 6, 4], "cv": 0.15})
VIDEO = pd.DataFrame({"year": range(2004, 2011), "index": [1.1, 0.8, 0.9, 0.6, 0.7, 0.3, 0.5], "cv": 0.1})
MEMBERS = {"trap": {"csv": "trap.csv"}, "video": {"csv": "video.csv"}}


def analysis(members=MEMBERS, **keys):
    return {"format": 1, "survey": "s", "species": "s", "combine": {"indices": members}} | keys


def fit(trap=TRAP, video=VIDEO, **keys):
    return cpue_lib.fit(analysis(**keys), {"trap.csv": trap, "video.csv": video})["all"].table


def by_quadrature():
    """The index, its CV and the mean σs, from the joint normal law of all the values."""
    rows = pd.concat([one.assign(index=one["index"] / one["index"].mean()) for one in (TRAP, VIDEO)])
    y, member = np.log(rows["index"].to_numpy()), np.repeat([0, 1], [len(TRAP), len(VIDEO)])
    of_year, of_member = np.eye(10)[rows["year"] - 2001], np.eye(2)[member]
    edges = 5 * np.linspace(0, 1, 31) ** 2.5
    points, random, found = (edges[1:] + edges[:-1]) / 2, np.random.RandomState(0), []
    for at in product(range(30), repeat=2):
        sigma = points[list(at)]
        noise = np.diag(sigma[member] ** 2 + np.log1p(rows["cv"].to_numpy() ** 2))
        law = of_year @ of_year.T + 0.5 * of_member @ of_member.T + noise
        gain = of_year.T @ np.linalg.inv(law)
        mean, covariance = gain @ y, np.eye(10) - gain @ of_year
        draws = np.exp(random.multivariate_normal(mean, covariance, 400))
        draws /= draws.mean(axis=1, keepdims=True)
        weight = multivariate_normal.pdf(y, cov=law) * np.diff(edges)[list(at)].prod()
        found.append(
            (weight, np.exp(mean + np.diag(covariance) / 2), draws.mean(0), (draws**2).mean(0), sigma)
        )
    weight, *others = map(np.array, zip(*found, strict=True))
    index, first, second, sigma = (weight @ values / weight.sum() for values in others)
    return index / index.mean(), np.sqrt(second - first**2) / (index / index.mean()), sigma


def test_the_posterior_matches_quadrature(tmp_path):
    index, cv, sigma = by_quadrature()
    (results := cpue_lib.fit(analysis(), {"trap.csv": TRAP, "video.csv": VIDEO})).save(tmp_path)
    np.testing.assert_allclose(results["all"].table["index"], index, rtol=0.005)
    np.testing.assert_allclose(results["all"].table["cv"], cv, rtol=0.03)
    np.testing.assert_allclose(pd.read_csv(tmp_path / "all/members.csv")["process_error"], sigma, rtol=0.03)


def test_red_porgy_matches_sedar_60_whatever_the_seed(shared):
    trap, video, published = (
        pd.read_csv(shared / "data/red-porgy-indices" / f"{name}.csv")
        for name in ("trap", "video", "combined")
    )
    first, second = (fit(trap, video, combine={"indices": MEMBERS, "seed": seed}) for seed in (1, 2))
    np.testing.assert_allclose(first[published.columns], published, atol=0.01)
    np.testing.assert_allclose(second["cv"], first["cv"], rtol=0.025)


def test_units_and_the_order_of_rows_change_nothing():
    pd.testing.assert_frame_equal(fit(), fit(TRAP[::-1].assign(index=TRAP["index"] * 1000)))


def test_two_camps_that_mirror_each_other_count_equally():
    rising = np.exp(np.linspace(-1, 1, 20) + np.random.RandomState(1).normal(0, 0.05, (2, 20)))
    found = conn(np.vstack([rising, rising[:, ::-1]]), np.full((4, 20), 0.05), seed=1)
    np.testing.assert_allclose(found.index, found.index[::-1], rtol=0.03)
    np.testing.assert_allclose(found.sigma[:2], found.sigma[2:], rtol=0.03)
    assert found.cv[0] > 0.5


def test_eight_members_give_back_their_process_errors():
    random, sigma = np.random.RandomState(3), np.linspace(0.05, 0.9, 8)
    index = np.exp(random.normal(0, 0.4, 25) + random.normal(0, np.hypot(sigma, 0.1)[:, None], (8, 25)))
    found = conn(index, np.full(index.shape, 0.1), seed=1)
    assert ((found.sigma_limits[:, 0] < sigma) & (sigma < found.sigma_limits[:, 1])).sum() >= 7
    assert found.effective_draws > 10_000


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"video": VIDEO.assign(year=VIDEO["year"] + 10)}, "'trap' and 'video' share no year"),
        ({"video": VIDEO.drop(columns="cv")}, "video: has no CVs"),
        ({"video": VIDEO.assign(cv=10)}, "look like percentages"),
        ({"video": VIDEO[:1]}, "fewer than two years"),
        ({"video": pd.concat([VIDEO, VIDEO[:1]])}, "the year is repeated"),
        ({"members": {"trap": MEMBERS["trap"]}}, "has too few entries"),
        ({"members": MEMBERS | {"again": {"csv": "trap.csv"}}}, "would count twice"),
        ({"members": MEMBERS | {"own": {"index": "all"}}}, "is made from itself"),
        ({"members": MEMBERS | {"own": {"index": "other"}}}, "has no index 'other'"),
        ({"members": MEMBERS | {"own": {"archive": "nowhere"}}}, "'nowhere' is not an archive"),
        ({"model": {"family": "tweedie"}}, "'model' has no meaning beside 'combine'"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(CpueError, match=message):
        fit(**changes)


def test_a_zero_is_refused_and_its_remedy_works():
    video = VIDEO.assign(index=VIDEO["index"].where(VIDEO["year"] != 2010, 0))
    with pytest.raises(CpueError, match=r"(?s)an index of zero in 2010.*'without: \[2010\]'"):
        fit(video=video)
    left_out = fit(video=video, members=MEMBERS | {"video": {"csv": "video.csv", "without": [2010]}})
    pd.testing.assert_frame_equal(left_out, fit(video=VIDEO[:-1]))


def test_an_archive_is_a_member_until_it_is_altered(tmp_path, cpue):
    archive = archiving.freeze(archiving.make_paper(tmp_path / "theirs"), tmp_path / "archive")
    theirs = archive / "data/results/all/index.csv"
    TRAP.to_csv(tmp_path / "trap.csv", index=False)
    members, path = MEMBERS | {"video": {"archive": "archive"}}, tmp_path / "analysis.yml"
    path.write_text(yaml.safe_dump(analysis(members)), encoding="utf-8")
    assert "comes from simulated data" in cpue("check", path).output
    path.write_text(yaml.safe_dump(analysis(members, simulated=True)), encoding="utf-8")
    pd.testing.assert_frame_equal(cpue_lib.fit(path)["all"].table, fit(video=pd.read_csv(theirs)))
    archiving.replace_in(theirs, "2001", "2000")
    assert "is not as it was archived" in cpue("fit", path).output


def test_indices_of_one_paper_combine_without_a_withheld_year(tmp_path, undrawn):
    sets = simulate()
    sets.loc[sets["year"] == 2016, "boat"] = "Z"
    members = {"whole": {"index": "all"}, "shallow": {"index": "shallow"}}
    shallow = {"keep": [{"where": "depth < 30", "because": "they are deep"}]}
    indices = {"shallow": shallow, "both": {"combine": {"indices": members}}}
    path = write_analysis(tmp_path, sets, {"vessel": "boat"}, indices=indices)
    with pytest.warns(UserWarning, match="'whole' and 'shallow' share sets"):
        assert 2016 not in cpue_lib.fit(path)["both"].table["year"].tolist()
    text = whole(Paper(path, appendix=True), appendix=True)
    assert dangling(text) == []
    assert "rest on some of the same records" in plain(text)


def test_the_working_groups_paper_needs_no_survey(tmp_path, undrawn):
    for name, table in (("trap", TRAP), ("video", VIDEO)):
        table.to_csv(tmp_path / f"{name}.csv", index=False)
    (tmp_path / "analysis.yml").write_text(yaml.safe_dump(analysis()), encoding="utf-8")
    text = whole(Paper(appendix=True), appendix=True)
    assert dangling(text) == []
    r = np.corrcoef(TRAP["index"][3:], VIDEO["index"][:5])[0, 1]
    assert f"“trap” and “video” was {r:.2f}, over five shared years" in plain(text)
    assert "Only one member had a value in 2001–2003, 2009, and 2010." in plain(text)
