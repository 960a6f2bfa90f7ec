"""MODIS layers as rasters and as AppEEARS' NetCDF, and the time of a pass."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from data_catalog import open_dataset
from data_catalog.readers.geotiff_names import stamp_in
from data_catalog.readers.satellites.modis_overpass import overpass_time
from sebs_core import InputError, solve
from tests.data_catalog.files.small_rasters import write_map

DAY = pd.Timestamp("2020-07-01")
WEATHER = {"air_temperature": "5degC", "relative_humidity": "30%", "wind_speed": 3, "measurement_height": 10}


def test_any_time_of_the_day_is_found_again_at_any_longitude():
    random = np.random.default_rng(0)
    for minutes, middle in zip(random.integers(1, 1439, 200), random.uniform(-170, 170, 200), strict=True):
        longitude = middle + np.linspace(-10, 10, 20)
        solar_hours = (minutes / 60 + longitude / 15) % 24
        assert overpass_time(DAY, solar_hours, longitude) == DAY + pd.Timedelta(minutes=minutes)


def test_times_on_both_sides_of_midnight_do_not_average_to_noon():
    assert overpass_time(DAY, np.array([23.9, 0.1]), 90) == pd.Timestamp("2020-07-01 18:00")
    assert overpass_time(DAY, np.array([23.9, 0.1]), 0) == pd.Timestamp("2020-07-01 00:06")


@pytest.mark.parametrize("date", ["doy2020183", "doy2020183000000", "20200701T000000"])
@pytest.mark.parametrize(("west", "night"), [(89.98, "19:30"), (-90.02, "07:30")])
def test_an_appeears_folder(tmp_path, date, west, night):
    layers = {"LST_Night_1km": 14000, "Night_view_time": [15, 15, 15, 255], "QC_Night": 0, "Emis_31": 240}
    for layer, counts in layers.items():
        write_map(tmp_path / f"MYD11A1.061_{layer}_{date}_aid0001.tif", counts, "uint16", west)
    (tmp_path / "MYD11A1-061-Statistics.csv").write_text("File Name,Dataset\na,b\n")
    grid = open_dataset(tmp_path)
    assert grid.indexes["time"].tolist() == [pd.Timestamp(f"2020-07-01 {night}")]
    assert grid["surface_temperature"].values == pytest.approx(280)


def test_without_a_view_time_the_usual_overpass_is_taken(tmp_path):
    grid = open_dataset(write_map(tmp_path / "MOD11A1.061_LST_Day_1km_20200701T000000_aid0001.tif", 15000, "uint16"))
    assert grid.indexes["time"].tolist() == [pd.Timestamp("2020-07-01 04:30")]
    assert "Warning: Where MOD11A1 has no view time" in grid.attrs["assumptions"]


def test_a_real_time_of_day_is_not_taken_for_a_filler():
    assert stamp_in("lst_20200701T000000.tif").has_clock
    assert stamp_in("ECO2LSTE.001_SDS_LST_doy2020183123456_aid0001.tif").time == pd.Timestamp("2020-07-01 12:34")


def test_a_composite_is_the_mean_of_day_and_night(tmp_path):
    write_map(tmp_path / "MOD11A2.061_LST_Day_1km_doy2020177_aid0001.tif", 15000, "uint16")
    with pytest.raises(InputError, match="Give both LST_Day and LST_Night"):
        open_dataset(tmp_path)
    write_map(tmp_path / "MOD11A2.061_LST_Night_1km_doy2020177_aid0001.tif", 14000, "uint16")
    grid = open_dataset(tmp_path)
    assert grid.indexes["time"].tolist() == [pd.Timestamp("2020-06-29")]
    assert grid["surface_temperature"].values == pytest.approx(290)


def test_vegetation_layers(tmp_path):
    write_map(tmp_path / "MOD13Q1.061__250m_16_days_NDVI_doy2020177_aid0001.tif", 5000, "int16")
    write_map(tmp_path / "MOD13Q1.061__250m_16_days_pixel_reliability_doy2020177_aid0001.tif", [0, 1, 2, 3], "int8")
    write_map(tmp_path / "MCD15A3H.061_Lai_500m_doy2020177_aid0001.tif", [5, 12, 254, 30], "uint8")
    grid = open_dataset(tmp_path)
    np.testing.assert_allclose(grid["ndvi"][0], [0.5, 0.5, 0.5, np.nan], rtol=1e-6)
    np.testing.assert_allclose(grid["leaf_area_index"][0], [0.5, 1.2, np.nan, 3], rtol=1e-6)


def test_appeears_netcdf(tmp_path):
    dims = ("time", "lat", "lon")
    layers = {"LST_Day_1km": 300, "Day_view_time": 13.5, "LST_Night_1km": 280, "Night_view_time": 1.5}
    time = ("time", [7487, 7488], {"units": "days since 2000-01-01", "calendar": "julian"})
    coordinates = {"time": time, "lat": [31.01, 31], "lon": [89.99, 90.01]}
    data = xr.Dataset({name: (dims, np.full((2, 2, 2), value)) for name, value in layers.items()}, coordinates)
    data.to_netcdf(tmp_path / "MYD11A1.061_1km_aid0001.nc")
    grid = open_dataset(tmp_path)
    assert grid.indexes["time"].strftime("%d %H:%M").tolist() == ["01 07:30", "01 19:30", "02 07:30", "02 19:30"]
    assert grid["surface_temperature"][:, 0, 0].values.tolist() == [300, 280, 300, 280]


def test_aqua_over_tibet(scenes):
    surface = {"albedo": 0.2, "ndvi": 0.15, "elevation": 4500}
    grid = open_dataset(scenes / "modis_aqua_tibet", settings=WEATHER | surface, bbox=(88, 31, 90, 33))
    assert abs(grid.indexes["time"][0] - pd.Timestamp("2010-01-01 07:35")) < pd.Timedelta("5min")
    assert 270 < grid["surface_temperature"].compute().median() < 295
    assert solve(grid)["sensible_heat"].count() > 10_000
