"""The plane, the mesh, the automatic cells and the shoreline."""

import numpy as np
import pytest

from cpue_lib.survey.spatial import cells
from cpue_lib.survey.spatial.lattice import build_mesh, spacing_for
from cpue_lib.survey.spatial.plane import Plane
from cpue_lib.survey.spatial.polygons import inside, on_land

SCATTER = np.random.RandomState(1).uniform(-1, 1, (400, 2))


@pytest.mark.parametrize("longitude", [-85.0, 180.0, 0.0])
def test_a_degree_at_45_north_has_the_area_and_sides_of_the_ellipsoid(longitude):
    """On WGS 84 a degree is 111.132 km of latitude there, and 78.847 km of longitude."""
    degrees = np.array([[-0.5, 45], [0.5, 45], [0, 44.5], [0, 45.5]])
    degrees[:, 0] = (degrees[:, 0] + longitude + 180) % 360 - 180
    plane = Plane.about(degrees)
    west, east, south, north = km = plane.km(degrees)
    width, height = (east - west)[0], (north - south)[1]
    assert (width, height) == pytest.approx((78.847, 111.132), rel=1e-3)
    assert width * height == pytest.approx(78.847 * 111.132, rel=1e-4)
    np.testing.assert_allclose(plane.unwrapped(plane.degrees(km)), plane.unwrapped(degrees), atol=1e-6)


def test_a_users_plane_is_matched_to_degrees():
    degrees = 2 * SCATTER + [-130, 52]
    theirs = Plane(-123, 49).km(degrees) + np.array([500, 5400])
    plane = Plane.about(degrees).matched(degrees, theirs)
    np.testing.assert_allclose(plane.km(degrees), theirs, atol=0.01)
    np.testing.assert_allclose(plane.degrees(theirs), degrees, atol=1e-4)


def test_the_automatic_mesh_is_whole_well_shaped_and_exact_for_a_plane():
    points = np.vstack([SCATTER * [100, 20], SCATTER[:30] * 10 + [150, 90]])
    mesh = build_mesh(points, spacing := spacing_for(points, 300))
    assert 240 < len(mesh) <= 300
    lengths = np.linalg.norm(mesh.sides, axis=2)
    sines = 2 * mesh.signed_areas[:, None] * lengths / lengths.prod(axis=1, keepdims=True)
    assert sines.min() == pytest.approx(0.5)
    on_a_vertex = mesh.locate(mesh.vertices)  # a vertex on another triangle's side would be shared out
    np.testing.assert_allclose(on_a_vertex.weights.max(axis=1), 1)
    located = mesh.locate(points)
    assert mesh.spacing_at(located) == pytest.approx(spacing)
    interpolated = (located.weights[:, :, None] * mesh.vertices[located.vertices]).sum(axis=1)
    np.testing.assert_allclose(interpolated, points, atol=1e-9)
    assert mesh.locate(np.array([[0, 0], [0, 900.0]])).outside.tolist() == [False, True]


def test_the_automatic_cells_fill_the_space_between_sets_and_leave_a_wide_gap_open():
    sets = np.vstack([SCATTER * 50, SCATTER * 50 + [300, 0]])
    centres = cells.sampled(sets, gap=30, side=2)
    assert 4 * len(centres) == pytest.approx(2 * 100 * 100, rel=0.1)
    assert not ((centres[:, 0] > 52) & (centres[:, 0] < 248)).any()
    assert cells.holding(sets, centres, 2).all()


def test_a_ring_within_a_ring_is_a_hole():
    square = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1.0]])
    reach = np.abs(SCATTER).max(axis=1)
    np.testing.assert_array_equal(
        inside(SCATTER, [0.8 * square, 0.3 * square]), (reach < 0.8) & (reach > 0.3)
    )


@pytest.mark.parametrize(
    ("land", "water"),
    [
        ([[-81.4, 28.5]], [[-84, 27], [-80.8, 26.95]]),  # Orlando; the Gulf, and Lake Okeechobee
        (
            [[179.5, 68], [-179, 67.5]],
            [[179.9, 70], [-179.5, 63]],
        ),  # Chukotka, on both sides of the date line
    ],
)
def test_land_is_told_from_water(land, water):
    plane = Plane.about(degrees := np.array(land + water, float))
    assert on_land(plane.km(degrees), plane).tolist() == [True] * len(land) + [False] * len(water)
