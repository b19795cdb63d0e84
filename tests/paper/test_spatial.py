"""The words, tables and maps of a spatio-temporal index, and its way to files."""

import re

import numpy as np
import pandas as pd
import pytest
import yaml

from cpue_lib import Paper
from cpue_lib.paper.figures.figure import drawn
from cpue_lib.paper.parts.spatial import FIGURES
from cpue_lib.results.parts.spatial import compared, stored
from cpue_lib.results.record import plain
from cpue_lib.results.view.build import public_view
from tests.index.spatial.support import COUNTS, DEGREES, OWN, analysis, fitted, tables

SETS = tables()["sets.csv"]
SMALL = {"yearly": "none", "mesh": {"spacing": 30}, "grid": {"cell": 5}, "regions": {"South": "lat < 27.3"}}
BRIEF = {"report": {"brief": True, "retrospective": 0}}


def write(folder, content, sets=SETS):
    sets.to_csv(folder / "sets.csv", index=False)
    (folder / "analysis.yml").write_text(yaml.safe_dump(content), encoding="utf-8")
    return folder / "analysis.yml"


def words(paper, *names):
    return " ".join(" ".join(paper.text(name) for name in names).split())


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    content = analysis(data=COUNTS | DEGREES, terms=["gear"], spatial=SMALL) | BRIEF
    return write(tmp_path_factory.mktemp("spatial"), content), fitted(content)


def test_the_paper_states_each_choice_and_the_fits_own_numbers(example, monkeypatch):
    path, result = example
    monkeypatch.chdir(path.parent)
    paper, fit = Paper(path), result.parts["spatial"]
    text, found = words(paper, "methods", "results"), {table.label: table for table in paper.tables()}
    for phrase in (
        "equal-area projection centered on 27.40°N, 85.50°W",
        "equilateral triangles with sides of 30.0 km",
        f"had {len(fit.domain.mesh)} vertices",
        f"{len(fit.domain.grid.area)} square cells with sides of 5 km",
        "Gear was the same in every cell",
        f"the range was {fit.fields['count'].parameters['range'].estimate:.3g} km",
    ):
        assert phrase in text
    assert "LS-mean" not in text
    cited, shown = (set(re.findall(mark + r"((?:fig|tbl)-[\w-]+\w)", text)) for mark in ("@", "#"))
    assert {"fig-mesh", "fig-density", "fig-distribution", "fig-non-spatial", "fig-regions"} <= cited & shown
    totals = [row[3] for row in found["tbl-totals"].records()[1:]]
    assert totals == pytest.approx(list(result.table["index"] * 25 * len(fit.domain.grid.area)))


def test_fit_writes_the_further_files_and_a_region_can_be_exported(example, cpue, tmp_path):
    path, result = example
    assert "Mesh: " in cpue("check", path).output
    assert cpue("fit", path, "--out", tmp_path).exit_code == 0
    regions, cells = (pd.read_csv(tmp_path / "all" / name) for name in ("regions.csv", "density.csv"))
    south = result.parts["spatial"].grid.regions["South"]
    np.testing.assert_allclose(regions["index"], south.estimate.index)
    assert cells["density_2001"][cells["latitude"] < 27.3].mean() == pytest.approx(south.uncorrected[0])
    assert cpue("export", path, "--out", tmp_path, "--to", "jabba", "--index", "all/South").exit_code == 0
    exported = pd.read_csv(next(tmp_path.glob("*cpue*.csv"))).dropna()
    np.testing.assert_allclose(exported.iloc[:, 1], south.estimate.index, rtol=1e-4)


def test_a_field_at_zero_is_said_to_be_so(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    even = SETS.assign(fish=3 * SETS["hooks"] + SETS.index % 2)
    content = analysis(spatial={"x": "x", "y": "y", "yearly": "ar1", "mesh": {"spacing": 50}}) | BRIEF
    text = words(Paper(write(tmp_path, content, even)), "summary", "results")
    assert "The variances of the fields of the Poisson model went to zero" in text
    assert "included year." in text and "year alone" not in text
    assert "its range cannot be estimated" in text
    assert re.search("flagged: [^.]*a field whose variance went to zero", text)
    assert "nan" not in text.split()


def test_a_second_spatial_index_repeats_no_equation(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    spatial = {"x": "x", "y": "y", "yearly": "none", "mesh": {"spacing": 50}}
    indices = {
        "coarse": {"model": {"spatial": spatial}},
        "fine": {"model": {"spatial": spatial | {"mesh": {"spacing": 40}}}},
    }
    text = words(Paper(write(tmp_path, analysis(spatial=None) | BRIEF | {"indices": indices})), "methods")
    labels = re.findall(r"#eq-[\w-]+", text)
    assert len(labels) == len(set(labels)) and "#eq-matern" in labels
    assert "sides of 50.0 km" in text and "sides of 40.0 km" in text


def test_two_revisions_are_compared_by_their_fields_and_regions(example):
    texts = compared(plain(stored(public_view(example[1]).parts["spatial"])))
    assert texts.keys() == {"mesh", "grid", "fields of the count model", "index of South"}
    assert (
        f"2001 {example[1].parts['spatial'].grid.regions['South'].estimate.index[0]:.3g}"
        in texts["index of South"]
    )


@pytest.mark.parametrize("mesh", [SMALL["mesh"], OWN["mesh"]])
def test_confidential_maps_and_regions_show_nothing_of_a_lone_vessel(mesh):
    """One vessel fishes the south in 2002, and one makes a few sets far to the east of all the others."""
    sets = SETS.assign(vessel=SETS["vessel"].mask((SETS["year"] == 2002) & (SETS["y"] < 60), "Boat 1"))
    sets = sets[(sets["x"] < 60) | ((sets["x"] > 90) & (sets["vessel"] == "Boat 2"))]
    spatial = {"x": "x", "y": "y", "yearly": "none", "mesh": mesh, "regions": {"South": "y < 30"}}
    content = analysis(data=COUNTS | {"vessel": "vessel"}, spatial=spatial, factors={})
    view = public_view(fitted(content | {"report": {"retrospective": 0}}, sets=sets))
    part, maps = view.parts["spatial"], view.parts["spatial"].maps
    assert maps.sets is None and maps.box[1] < 90 and maps.around_mesh[0][1] < 100
    assert bool(len(maps.triangles)) == ("spacing" in mesh)
    rows, columns = maps.covered.shape
    x, y = np.meshgrid(
        np.linspace(*maps.box[:2], 2 * columns + 1)[1::2], np.linspace(*maps.box[2:], 2 * rows + 1)[1::2]
    )
    vessels = sets.groupby(["year", sets["x"] // maps.square, sets["y"] // maps.square])["vessel"].nunique()
    for layer in (maps.density, maps.cv, maps.residuals["count"]):
        for year, values in zip(view.years, layer.values, strict=True):
            painted = np.isfinite(np.append(values, np.nan)[layer.area_of_pixel])
            squares = set(zip(x[painted] // maps.square, y[painted] // maps.square, strict=True))
            assert all(vessels.get((year, *square), 0) >= 3 for square in squares)
        assert np.isfinite(layer.values).any()
    south = part.regions["South"]
    assert south.withheld[1] and not south.withheld.all()
    assert south.table.iloc[1, 1:].isna().all() and np.isnan(south.log_covariance[1]).all()
    if "spacing" in mesh:
        assert all(drawn(figure, ["svg"])[0] for make in FIGURES.values() for figure in make(view))
