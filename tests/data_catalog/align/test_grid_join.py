"""The paper's pipeline: hourly 5 km temperature, daily 1 km vegetation and 3-hourly 10 km forcing, joined."""

import numpy as np
import pandas as pd
import pvlib
import pytest
import xarray as xr

from data_catalog import open_dataset
from sebs_core import InputError, solve
from sebs_core.variables import BALANCE, FORCING

HOURS = pd.date_range("2008-07-01 00:30", periods=24 * 30, freq="h")
CONSTANT = {"wind_speed": 4.0, "specific_humidity": 0.005, "air_pressure": 58e3, "longwave_down": 260.0}
HEIGHTS = {"wind_height": 10.0, "temperature_height": 2.0}


def cells(size):
    return {
        "lat": 31 + size * (np.arange(round(0.3 / size)) + 0.5),
        "lon": 91 + size * (np.arange(round(0.4 / size)) + 0.5),
    }


def world(size):
    """Every field is linear in space, so that its mean over a cell is its value at the centre."""
    grid = xr.Dataset(coords={"time": HOURS, **cells(size)})
    east, north = grid["lon"] - 91, grid["lat"] - 31
    minutes = pd.date_range("2008-07-01 00:02:30", periods=12 * len(HOURS), freq="5min", tz="UTC")
    zenith = pvlib.solarposition.get_solarposition(minutes, 31.15, 91.2)["zenith"].to_numpy()
    sun = xr.DataArray(np.cos(np.radians(zenith)).clip(0).reshape(-1, 12).mean(1), dims="time")
    wave = xr.DataArray(np.cos(2 * np.pi * (HOURS.hour.to_numpy() + 0.5 - 8) / 24), dims="time")
    fields = {
        "shortwave_down": 1000 * sun,
        "air_temperature": 282 + (5 + np.sin(np.arange(len(HOURS)) / 100)) * wave + 4 * east,
        "surface_temperature": 281 + 22 * sun + 10 * north,
        "ndvi": 0.2 + east + 0.005 * grid["time"].dt.day,
        "albedo": 0.15 + 0.2 * north,
        **CONSTANT,
    }
    like = 0 * sun * east * north
    return grid.assign({name: (like + value).transpose("time", "lat", "lon") for name, value in fields.items()})


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pipeline")
    world(0.1)[list(FORCING)].coarsen(time=3).mean().to_netcdf(folder / "forcing.nc")
    temperature = world(0.05)[["surface_temperature"]].copy(deep=True)
    temperature["surface_temperature"][5, :2, :2] = np.nan  # a cloud over one forcing cell
    temperature.isel(lat=slice(None, None, -1)).to_netcdf(folder / "temperature.nc")
    world(0.01)[["ndvi", "albedo"]].resample(time="D").mean().transpose("time", "lon", "lat").to_netcdf(
        folder / "green.nc"
    )
    return [folder / name for name in ("green.nc", "forcing.nc", "temperature.nc")]


def test_three_sources_give_the_known_fluxes(sources):
    inputs, truth = open_dataset(sources, settings=HEIGHTS), world(0.1).assign(HEIGHTS)
    assert inputs["ndvi"].chunks
    assert inputs["shortwave_down"].chunks
    assert inputs.indexes["time"].equals(HOURS)
    np.testing.assert_allclose(inputs["ndvi"], truth["ndvi"], atol=1e-4)
    error = solve(inputs)[list(BALANCE)].to_array().values - solve(truth)[list(BALANCE)].to_array().values
    assert np.argwhere(np.isnan(error[0])).tolist() == [[5, 0, 0]]
    assert np.sqrt(np.nanmean(error**2)) < 3


def test_shortwave_follows_the_sun_and_keeps_its_mean(sources):
    light = open_dataset(sources)["shortwave_down"]
    np.testing.assert_allclose(light.coarsen(time=3).mean(), open_dataset(sources[1])["shortwave_down"], atol=0.05)
    np.testing.assert_allclose(light, world(0.1)["shortwave_down"], atol=15)


def test_relations_fitted_at_a_tower_beat_a_straight_line(sources, tmp_path):
    truth = world(0.1)
    tower = truth.isel(lat=1, lon=1).assign_coords(station="Meadow", utc_offset=8.0)
    tower.assign(observed_sensible_heat=tower["shortwave_down"] / 4).to_netcdf(tmp_path / "tower.nc")

    def error(downscale):
        joined = open_dataset([*sources, tmp_path / "tower.nc"], inputs="grid", downscale=downscale)
        return float(abs(joined["air_temperature"] - truth["air_temperature"].values)[2:-2].mean())

    assert error("stations") < 0.7 * error("linear")


def test_a_coarser_field_is_interpolated(sources, tmp_path):
    coarse = xr.Dataset({"elevation": (("lat", "lon"), [[4000.0, 5000]] * 2)}, {"lat": [31, 32], "lon": [91, 92]})
    coarse.to_netcdf(tmp_path / "coarse.nc")
    joined = open_dataset([sources[1], tmp_path / "coarse.nc"])
    np.testing.assert_allclose(joined["elevation"][0], [4050, 4150, 4250, 4350], atol=0.1)


def test_sources_that_share_no_time_or_give_the_same_field_are_refused(sources, tmp_path):
    later = xr.load_dataset(sources[2])
    later.assign_coords(time=HOURS + pd.Timedelta(days=400)).to_netcdf(tmp_path / "later.nc")
    with pytest.raises(InputError, match="share no time"):
        open_dataset([sources[1], tmp_path / "later.nc"])
    world(0.1)[["ndvi"]].to_netcdf(tmp_path / "ndvi.nc")
    with pytest.raises(InputError, match="both give ndvi"):
        open_dataset([*sources, tmp_path / "ndvi.nc"])
