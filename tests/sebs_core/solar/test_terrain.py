import numpy as np
import pandas as pd
import pvlib
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sebs_core import Flag, solve
from sebs_core.physics import air
from sebs_core.solar import slopes, sun
from sebs_core.solar.clear_sky import clear_sky_shortwave
from sebs_core.solar.relief import Ground, Relief
from tests.cells import base_cell, in_double_precision, mixed_cells

SIZE = 60
ALL = np.arange(SIZE), np.arange(SIZE)
NORTH, EAST = np.mgrid[:SIZE, :SIZE] * 30.0


def relief(heights, north=NORTH, east=EAST, latitude=60):
    return Relief(heights, latitude + north / 111_195, 10 + east / 111_195 / np.cos(np.radians(latitude)))


def toward(elevation, azimuth):
    h, a = np.radians([elevation, azimuth])
    return sun.SunDirection(np.cos(h) * np.sin(a), np.cos(h) * np.cos(a), np.sin(h))


@given(st.floats(1, 50), st.floats(1, 359), st.floats(0, 360), st.booleans())
def test_a_plane_on_any_grid(slope, aspect, turn, mirrored):
    cos, sin = np.cos(np.radians(turn)), np.sin(np.radians(turn))
    north, east = (cos * NORTH + sin * EAST) * (-1 if mirrored else 1), cos * EAST - sin * NORTH
    downhill = east * np.sin(np.radians(aspect)) + north * np.cos(np.radians(aspect))
    plane = relief(3000 - np.tan(np.radians(slope)) * downhill, north, east)
    found_slope, found_aspect = Ground(plane, *ALL).slope_and_aspect()
    np.testing.assert_allclose(found_slope, slope, atol=0.1)
    np.testing.assert_allclose(found_aspect, aspect, atol=0.2)
    np.testing.assert_allclose(plane.sky_view(*ALL), np.cos(np.radians(slope / 2)) ** 2, atol=0.02)
    expected = pvlib.irradiance.aoi_projection(slope, aspect, 30, 140)
    np.testing.assert_allclose(plane.incidence(*ALL, toward(60, 140)), expected, atol=0.003)


def test_a_wall_casts_a_shadow_of_its_height_over_the_tangent():
    wall = relief(np.where(NORTH < 300, 290.0, 0))
    shaded = wall.incidence(*ALL, toward(30, 180))[:, 30] == 0
    assert (NORTH[shaded, 0].max() - 270) == pytest.approx(290 / np.tan(np.radians(30)), abs=30)
    assert wall.incidence(*ALL, toward(30, 0))[12:].all()
    assert wall.sky_view(*ALL)[12, 30] < 0.75 < 0.95 < wall.sky_view(*ALL)[-1, 30]


def test_a_void_is_missing_alone():
    heights = np.zeros((SIZE, SIZE))
    heights[5, 5] = np.nan
    assert np.argwhere(np.isnan(relief(heights).sky_view(*ALL))).tolist() == [[5, 5]]


@given(st.floats(1, 90), st.floats(1, 1200))
def test_flat_ground_gives_the_flat_result(elevation, shortwave):
    flat, direction = relief(np.full((SIZE, SIZE), 4000.0)), toward(elevation, 100)
    sky, view = clear_sky_shortwave(direction.up, 100, 6e4, 0.5), flat.sky_view(*ALL)
    gain = slopes.sunlight_gain(shortwave, sky, direction.up, flat.incidence(*ALL, direction), view)
    np.testing.assert_allclose(slopes.shortwave_on_slope(shortwave, gain, view, 0.3), shortwave, rtol=1e-5)


def test_day_length_in_example_9_of_fao_56():
    assert 24 * sun.daylight_share(-20, 246) == pytest.approx(11.7, abs=0.05)


def test_the_sun_is_where_pvlib_has_it():
    times = pd.date_range("2013-01-01", periods=200, freq="43h")
    found = sun.sun_directions(times, np.array([[-35.4]]), np.array([[-71.4]]))
    expected = pvlib.solarposition.get_solarposition(times, -35.4, -71.4)
    np.testing.assert_allclose(np.squeeze(found), toward(expected["elevation"], expected["azimuth"]), atol=1e-3)


def test_the_clear_sky_of_a_surfrad_day(data):
    rows = pd.read_csv(data / "scenes/surfrad/surfrad-slv16001.dat", sep=r"\s+", skiprows=2, header=None)
    times = pd.Timestamp("2016-01-01") + pd.to_timedelta(60 * rows[4] + rows[5], "min")
    height = sun.sun_directions(pd.DatetimeIndex(times), np.array([[37.7]]), np.array([[-105.92]])).up.ravel()
    sky = clear_sky_shortwave(height, 1, 100 * rows[46], air.water_column(rows[38] + 273.15, rows[40] / 100), 0.01)
    rmse = np.sqrt(np.mean((sky.beam + sky.diffuse - rows[8])[height > 0] ** 2))
    print(f"SURFRAD RMSE {rmse:.1f}")
    assert rmse < 15


def test_weather_above_the_surface_layer_takes_the_bulk_form():
    cells = base_cell(
        wind_height=600.0, temperature_height=600.0, boundary_layer_height=[1000.0, 6000.0], wind_speed=8.0
    )
    fluxes = solve(cells.assign(surface_temperature=295 + 600 * 9.81 / 1011.7))  # neutral
    z0m, displacement = 0.1128 * 0.3, 0.585 * 0.3
    similarity = np.log((600 - displacement) / z0m)
    assert fluxes["friction_velocity"][1] == pytest.approx(0.4 * 8 / similarity, rel=0.01)
    warm = solve(cells.assign(surface_temperature=295.01 + 600 * 9.81 / 1011.7))
    assert warm["friction_velocity"][0] == pytest.approx(0.4 * 8 / (similarity - np.log(1 / 0.12)), rel=0.02)


def test_the_bulk_form_converges_to_the_double_precision_root():
    cells = mixed_cells(2000).assign(
        wind_height=("cell", np.full(2000, 500.0)), temperature_height=("cell", np.full(2000, 500.0))
    )
    fluxes = solve(cells)
    assert not (fluxes["flag"] & Flag.NOT_CONVERGED).any()
    np.testing.assert_allclose(fluxes["sensible_heat"], in_double_precision(cells, "zhong2019").sensible_heat, 0.005, 1)
