import numpy as np
import pytest
from scipy.ndimage import map_coordinates

from sebs_core.solar import relief, sun
from sebs_core.solar.relief import Relief

CELL = 30.0  # m
ROWS, COLUMNS = np.arange(24), np.arange(31)


@pytest.fixture
def hills():
    """Rough ground with a void, on square cells at the equator whose rows run northward."""
    heights = np.random.default_rng(0).uniform(0, 80, (len(ROWS), len(COLUMNS)))
    heights[10:12, 14:17] = np.nan
    latitude, longitude = np.meshgrid(ROWS * CELL / 111_195, COLUMNS * CELL / 111_195, indexing="ij")
    return Relief(heights, latitude, longitude)


def horizon_of_one_ray(heights, row, column, toward, growth, reach):
    """Follow a single ray to its end, with scipy's interpolation and no short cuts."""
    east, north = toward
    shortest_step = CELL / max(abs(east), abs(north))
    highest, gone = 0.0, shortest_step
    while gone < reach:
        place = np.array([row + gone * north / CELL, column + gone * east / CELL])
        if (place < -1e-6).any() or (place > np.array(heights.shape) - 1 + 1e-6).any():
            break
        (ground,) = map_coordinates(heights, place[:, None], order=1, mode="nearest")
        highest = np.fmax(highest, (ground - heights[row, column]) / gone)
        gone += max(shortest_step, growth * gone)
    return highest


@pytest.mark.parametrize("azimuth", [20, 110, 200, 305])
@pytest.mark.parametrize(("growth", "reach"), [(0.03, np.inf), (0.5, 400.0)])
def test_rays_that_march_together_find_what_each_would_alone(hills, azimuth, growth, reach):
    toward = np.array([np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))])
    heights = np.nan_to_num(hills.heights, nan=0.0)
    hills.heights = heights
    rows, columns = ROWS[::-2], np.array([30, 0, 7, 7, 15, 29, 1])
    found = hills.horizon(rows, columns, toward, np.zeros((len(rows), len(columns))), growth, reach)
    expected = [[horizon_of_one_ray(heights, row, column, toward, growth, reach) for column in columns] for row in rows]
    assert np.count_nonzero(expected) > 30
    np.testing.assert_allclose(found, expected, atol=1e-5)


def test_a_ray_goes_on_beyond_a_void(hills):
    hills.heights[10] = 0
    hills.heights[10, 14:17] = np.nan
    hills.heights[10, 25] = 60
    eastward = np.array([1.0, 0.0])
    tangent = hills.horizon(np.array([10]), np.array([5]), eastward, np.zeros((1, 1)), 0.0, np.inf)
    assert tangent.item() == pytest.approx(60 / (20 * CELL), rel=1e-4)


def test_bands_of_rows_on_threads_give_the_same_maps(hills, monkeypatch):
    low_sun = sun.SunDirection(0.8, 0.5, 0.33)

    def maps():
        ground = relief.Ground(hills, ROWS, COLUMNS)
        return [ground.sky_view(), ground.incidence(low_sun), *ground.slope_and_aspect()]

    in_one_band = maps()
    monkeypatch.setenv("SEBS_THREADS", "3")
    monkeypatch.setattr(relief, "_TASK_CELLS", 5 * len(COLUMNS))
    np.testing.assert_array_equal(maps(), in_one_band)
