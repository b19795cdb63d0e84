"""The mesh and the grid of an analysis, and what is refused before any fit."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from cpue_lib.errors import CpueError
from cpue_lib.survey.build import read_surveys
from cpue_lib.survey.spatial.domain import read_domain
from tests.index.spatial.support import COUNTS, DEGREES, OWN, analysis, opened, tables

MAPPED = COUNTS | DEGREES
SETS, GRID, VERTICES, TRIANGLES = (tables()[f"{n}.csv"] for n in ("sets", "grid", "vertices", "triangles"))
BOX = [[-86, 27], [-85, 27], [-85, 28], [-86, 28]]
BOX_AREA = 98.8 * 110.8


def domain(content, folder=Path(), **replaced):
    spec, files = opened(content, folder, **replaced)
    return read_domain(spec.indices["all"], read_surveys(spec, files)["all"], files, "analysis.yml")


def automatic(**spatial):
    return analysis(data=MAPPED, spatial=spatial)


@pytest.mark.parametrize("east", [0, 265.5, 360])
def test_positions_alone_give_the_same_grid_on_any_side_of_the_date_line(east):
    lon = SETS["lon"] + east if east == 360 else (SETS["lon"] + east + 180) % 360 - 180
    found = domain(automatic(), sets=SETS.assign(lon=lon))
    assert found.grid.area.sum() == pytest.approx(100 * 100, rel=0.08)
    assert 2000 < len(found.grid.area) < 4000
    assert 330 < len(found.mesh) <= 400
    apart = np.linalg.norm(found.sets.km - found.sets.km[0], axis=1)
    np.testing.assert_allclose(
        apart, np.hypot(*(SETS[["x", "y"]] - SETS.loc[0, ["x", "y"]]).to_numpy().T), atol=0.6
    )


def test_an_outline_over_the_coast_loses_its_land():
    across_florida = {"outline": [[-86, 27], [-81.5, 27], [-81.5, 28], [-86, 28]], "cell": 3}
    whole = domain(automatic(grid=across_florida | {"land": "include"})).grid
    water = domain(automatic(grid=across_florida))
    assert whole.area.sum() == pytest.approx(4.5 * BOX_AREA, rel=0.01)
    assert water.grid.layout.on_land == len(whole.area) - len(water.grid.area)
    assert water.grid.area.sum() == pytest.approx(3.45 * BOX_AREA, rel=0.02)  # the coast is near 82.55°W
    assert water.sets.on_map(water.grid.centre)[:, 0].max() < -82


def test_regions_come_from_rules_and_from_geojson_with_holes(tmp_path):
    hole = [[-85.75, 27.25], [-85.25, 27.25], [-85.25, 27.75], [-85.75, 27.75]]
    shape = {"type": "Feature", "geometry": {"type": "Polygon", "coordinates": [BOX, hole]}}
    (tmp_path / "ring.geojson").write_text(json.dumps(shape), encoding="utf-8")
    regions = {"South": "lat < 27.25", "Ring": {"outline": "ring.geojson"}}
    grid = domain(automatic(grid={"outline": BOX, "cell": 1}, regions=regions), tmp_path).grid
    areas = [grid.area[own].sum() / BOX_AREA for own in grid.regions.values()]
    assert areas == pytest.approx([0.25, 0.75], abs=0.015)


def test_the_automatic_grid_gives_the_terms_that_follow_from_position():
    factors = {"zone": {"from": "lat", "breaks": [27.5]}, "gear": "gear"}
    found = domain(analysis(data=MAPPED, terms=factors, spatial={}, factors=factors))
    assert list(found.grid.variables) == ["zone"]
    north = found.sets.on_map(found.grid.centre)[:, 1] >= 27.5
    np.testing.assert_array_equal(found.grid.variables["zone"].codes, north)


def test_a_mesh_and_a_grid_may_be_in_degrees():
    def in_degrees(table):
        return table.assign(lat=27 + table["y"] / 110.8, lon=-86 + table["x"] / 98.8).drop(columns=["x", "y"])

    content = automatic(mesh=OWN["mesh"], grid=OWN["grid"])
    found, in_km = domain(content, grid=in_degrees(GRID), vertices=in_degrees(VERTICES)), domain(analysis())
    for ours, theirs in ((found.at_sets, in_km.at_sets), (found.at_cells, in_km.at_cells)):
        at = [(own.weights * VERTICES["x"].to_numpy()[own.vertices]).sum(axis=1) for own in (ours, theirs)]
        np.testing.assert_allclose(*at, atol=0.02)


def changed(table, row, **values):
    table = table.copy()
    table.loc[row, list(values)] = list(values.values())
    return table


def test_a_covariate_well_beyond_the_sets_gets_a_warning():
    content = analysis(terms=["depth"])
    assert not domain(content).warnings
    (warning,) = domain(content, grid=changed(GRID, 2, depth=-40)).warnings
    assert str(warning).startswith("grid.csv, row 3: 'depth' lies well beyond the sets'")


def test_warnings_from_the_tables_of_a_mesh_and_an_outline_are_passed_on():
    turn = np.linspace(0, 6, 60)
    corners = changed(pd.DataFrame({"lon": np.cos(turn) - 85.5, "lat": np.sin(turn) + 27.5}), 30, lat=-9)
    content = automatic(grid={"outline": "corners.csv", "cell": 20}, mesh={"spacing": 200})
    assert "corners.csv" in domain(content, corners=corners).warnings[0].place
    assert "vertices.csv" in domain(analysis(), vertices=changed(VERTICES, 0, x=-999)).warnings[0].place


def test_a_set_without_a_position_is_removed_and_counted():
    survey = read_surveys(*opened(automatic(), sets=changed(SETS, 3, lat=np.nan)))["all"]
    assert [(one.subject, one.count) for one in survey.account.removals] == [("position", 1)]


@pytest.mark.parametrize(
    ("content", "replaced", "message"),
    [
        (analysis(), {"sets": changed(SETS, 4, x=130)}, "sets.csv, row 5: outside the mesh: 1 set"),
        (analysis(), {"grid": changed(GRID, 0, y=-40)}, "grid.csv, row 1: outside the mesh: 1 cell"),
        (analysis(terms=["gear"]), {}, "lacks the covariate 'gear'.*\n.*'spatial.held'"),
        (
            analysis(terms=["depth"]),
            {"grid": changed(GRID, 7, depth=np.nan)},
            "row 8: .*no value for 'depth'",
        ),
        (analysis(), {"grid": changed(GRID, 1, km2=0)}, "row 2: the cell's area is zero"),
        (analysis(), {"grid": GRID.assign(km2=1e8)}, "add up to 10,000,000,000 km².*\n.*in km²"),
        (analysis(), {"grid": pd.concat([GRID, GRID])}, "position of an earlier one"),
        (analysis(), {"triangles": TRIANGLES - 1}, "does not exist\n.*counted from 1 to 64"),
        (analysis(), {"triangles": changed(TRIANGLES, 0, a=1, b=2, c=3)}, "row 1: the triangle has no area"),
        (analysis(), {"triangles": pd.concat([TRIANGLES, TRIANGLES[:1]])}, "overlaps"),
        (analysis(), {"vertices": pd.concat([VERTICES, VERTICES[:1] - 5])}, "row 65: .*no triangle"),
        (analysis(), {"sets": SETS.assign(x=1000 * SETS["x"])}, "not in km"),
        (analysis(data=MAPPED, spatial={"x": "lon", "y": "lat"}), {}, "their unit is 104 km"),
        (analysis(spatial=OWN | {"regions": {"Far": "x > 900"}}), {}, "'Far' holds no cell"),
        (analysis(spatial=OWN | {"regions": {"Deep": "depth"}}), {}, "condition"),
        (analysis(spatial={}), {}, "needs the position of each set"),
        (analysis(bootstrap={}), {}, "'bootstrap' cannot be used with 'spatial'"),
        (analysis(average="predictions"), {}, "'average' cannot be used with 'spatial'"),
        (automatic(held="tide"), {}, "'tide' is not one of the 'factors'"),
        (automatic(mesh=OWN["mesh"]), {}, "the sets have only latitude and longitude"),
        (automatic(mesh={"spacing": 0.5}), {}, "too large for memory.*\n.*3,659 vertices at most"),
        (automatic(grid={"cell": 0.01}), {}, "too many for memory"),
        (automatic(), {"sets": changed(SETS, 2, lon=85.5)}, "row 3: the position is impossible"),
        (automatic(), {"sets": SETS.assign(lat=27, lon=-85 - SETS["hooks"])}, "the sets have 4"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_refusals_name_the_place_and_the_cause(content, replaced, message):
    with pytest.raises(CpueError, match=message):
        domain(content, **replaced)
