"""Gridded products, on files built from their providers' descriptions."""

import numpy as np
import pandas as pd
import pytest
import rasterio

from data_catalog import open_dataset
from sebs_core import InputError, solve
from tests.data_catalog.readers.model_files import NEW_CDS, clock_times, series, write

MIDNIGHT = ["2020-07-01 23:00", "2020-07-02 00:00", "2020-07-02 01:00"]


def test_era5_land_sums_run_from_midnight(tmp_path):
    data = open_dataset(write(tmp_path / "data_0.nc", MIDNIGHT, {"ssrd": [18e6, 19.8e6, 1.44e6]}, NEW_CDS))
    light = series(data, "shortwave_down")
    assert light[["2020-07-01 23:30", "2020-07-02 00:30"]].tolist() == pytest.approx([500, 400])
    assert np.isnan(light.iloc[0])  # the sum to 22 UTC is not in the file


def test_era5_fluxes_count_downward(tmp_path):
    data = open_dataset(write(tmp_path / "era5.nc", MIDNIGHT, {"slhf": -720000, "ssrd": 1.8e6}, NEW_CDS, spacing=0.25))
    assert series(data, "reference_latent_heat").tolist() == pytest.approx([200] * 3)
    assert series(data, "shortwave_down").tolist() == pytest.approx([500] * 3)


def test_packed_integers_are_unpacked_and_masked(tmp_path):
    packing = {"dtype": "int16", "scale_factor": 0.01, "add_offset": 273.15, "_FillValue": -32767}
    path = write(tmp_path / "a.nc", MIDNIGHT, {"LST": [300, np.nan, 280.5]}, encoding={"LST": packing})
    np.testing.assert_allclose(series(open_dataset(path), "surface_temperature"), [300, np.nan, 280.5], atol=0.01)


def test_cmfd_has_a_file_for_each_variable_and_month(tmp_path):
    values = {"temp": 280, "pres": 58e3, "shum": 0.004, "wind": 3, "srad": 600, "lrad": 250}
    for month in ("200806", "200807"):
        times = pd.date_range(f"{month}01", periods=8, freq="3h")
        for name, value in values.items():
            write(tmp_path / f"{name}_CMFD_V0106_B-01_03hr_010deg_{month}.nc", times, {name: value})
    data = open_dataset(tmp_path)
    assert (data.sizes["time"], data.indexes["time"][1]) == (16, pd.Timestamp("2008-06-01 03:00"))
    with pytest.raises(InputError, match=r"lacks:\n  surface_temperature.*\n  albedo.*\nJoin"):
        solve(data)
    fluxes = solve(open_dataset(tmp_path, settings={"surface_temperature": 295, "albedo": 0.2}))
    assert (fluxes["sensible_heat"] > 50).all()


def test_merra2_collections_join(tmp_path):
    times = pd.date_range("2020-07-01 00:30", periods=3, freq="h")
    single = {"TS": 305, "T2M": 295, "QV2M": 0.008, "U10M": 3, "V10M": -4, "PS": 9e4}
    write(tmp_path / "MERRA2_400.tavg1_2d_slv_Nx.20200701.nc4", times, single)
    radiation = {"TS": 305, "SWGDN": [0, 400, 800], "ALBEDO": [np.nan, 0.2, 0.2], "EMIS": 0.95, "LWGAB": 304}
    write(tmp_path / "MERRA2_400.tavg1_2d_rad_Nx.20200701.nc4", times, radiation)
    data = open_dataset(tmp_path)
    assert data.indexes["time"].equals(times)
    assert (series(data, "wind_speed").iloc[0], series(data, "longwave_down").iloc[0]) == pytest.approx((5, 320))
    assert solve(data)["sensible_heat"].notnull().all()


def write_tif(path, values, dtype):
    corner = rasterio.transform.from_origin(91, 32, 0.5, 0.5)
    with rasterio.open(path, "w", "GTiff", 2, 2, 1, "EPSG:4326", corner, dtype) as raster:
        raster.write(np.array(values, dtype), 1)
    return path


def test_a_geotiff_is_known_by_its_name_and_values(tmp_path):
    data = open_dataset(write_tif(tmp_path / "LST_2008-07-15T0600.tif", [[15000, 0], [14000, 14500]], "uint16"))
    assert data.indexes["time"][0] == pd.Timestamp("2008-07-15 06:00")
    np.testing.assert_allclose(data["surface_temperature"][0], [[280, 290], [300, np.nan]], atol=0.01)
    with pytest.raises(InputError, match="does not say when"):
        open_dataset(write_tif(tmp_path / "lst.tif", [[300] * 2] * 2, "float32"))
    with pytest.raises(InputError, match="does not say what it holds"):
        open_dataset(write_tif(tmp_path / "map.tif", [[1] * 2] * 2, "float32"))


HOURS = pd.date_range("2020-07-01 04:00", periods=3, freq="h")
OTHER_UNITS = {
    "air_temperature": (295, {"K": 295, "degC": 21.85, "°C": 21.85}),
    "air_pressure": (6e4, {"Pa": 6e4, "hPa": 600, "kPa": 60}),
    "shortwave_down": (500, {"W m**-2": 500, "W/m^2": 500, "kW m-2": 0.5}),
    "albedo": (0.2, {"1": 0.2, "%": 20, "fraction": 0.2}),
}


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "names",
    [
        ("t2m", "sp", "ssrd", "fal"),
        ("Tair_f_inst", "Psurf_f_inst", "SWdown_f_tavg", "Albedo_inst"),
        ("T2M", "PS", "SWGDN", "ALBEDO"),
        ("temp", "pres", "srad"),
    ],
)
def test_every_product_obeys_a_stated_unit(tmp_path, names, seed):
    random = np.random.default_rng(seed)
    expected = dict(zip(names, OTHER_UNITS, strict=False))
    units = {own_name: str(random.choice(list(OTHER_UNITS[name][1]))) for own_name, name in expected.items()}
    values = {own_name: OTHER_UNITS[name][1][units[own_name]] for own_name, name in expected.items()}
    data = open_dataset(write(tmp_path / "a.nc", HOURS, values, units=units))
    for name in expected.values():
        assert series(data, name).tolist() == pytest.approx([OTHER_UNITS[name][0]] * 3)


@pytest.mark.parametrize("name", ["ssrd", "SWGDN", "srad"])
@pytest.mark.parametrize(("unit", "value"), [("MJ m-2", 1.8), ("Wh/m^2", 500), ("J m**-2", 1.8e6)])
def test_an_energy_is_spread_over_its_interval(tmp_path, name, unit, value):
    data = open_dataset(write(tmp_path / "a.nc", HOURS, {name: value}, spacing=0.25, units={name: unit}))
    assert series(data, "shortwave_down").tolist() == pytest.approx([500] * 3)


def test_an_unknown_unit_gives_way_to_the_providers_with_a_warning(tmp_path):
    data = open_dataset(write(tmp_path / "a.nc", HOURS, {"t2m": 280}, units={"t2m": "warmth"}))
    assert series(data, "air_temperature").tolist() == [280] * 3
    assert "Warning: the unit 'warmth' of t2m" in data.attrs["assumptions"]


def test_merra2_instants_join_its_means(tmp_path):
    instants = {"TLML": [280, 282, 286], "QLML": 0.004, "SPEEDLML": 6, "HLML": 55, "PS": 1}
    write(tmp_path / "MERRA2_400.inst1_2d_lfo_Nx.20200701.nc4", HOURS, instants)
    middles = HOURS + pd.Timedelta(minutes=30)
    write(tmp_path / "MERRA2_400.tavg1_2d_slv_Nx.20200701.nc4", middles, {"U10M": 3, "V10M": 4, "PS": 6e4})
    data = open_dataset(tmp_path, settings={"canopy_height": 1})
    assert data.indexes["time"].equals(middles)
    assert series(data, "air_temperature").tolist() == [281, 284, 286]
    first = data.isel(time=0, lat=0, lon=0)
    names = ("wind_speed", "wind_height", "temperature_height", "air_pressure")
    assert [float(first[name]) for name in names] == [5, 11, 56, 6e4]


@pytest.mark.parametrize(
    ("name", "days"), [("GLDAS_CLSM025_D.A20100701.020.nc4", 1), ("subset.nc", 1), ("subset.nc", 3)]
)
def test_daily_gldas_has_means_of_the_day_of_its_stamp(tmp_path, name, days):
    values = {"Tair_f_tavg": 280, "AvgSurfT_tavg": 285, "SWdown_f_tavg": 250, "Swnet_tavg": 200}
    data = open_dataset(write(tmp_path / name, pd.date_range("2010-07-01", periods=days), values))
    assert (clock_times(data)[0], data.attrs["time_step"]) == ("01 12:00", "PT86400S")
    assert [series(data, name).iloc[0] for name in ("surface_temperature", "albedo")] == pytest.approx([285, 0.2])


def test_one_3_hourly_gldas_granule_a_day_is_not_daily(tmp_path):
    for day in ("20100701", "20100702"):
        write(tmp_path / f"GLDAS_NOAH025_3H.A{day}.0000.021.nc4", [day], {"Tair_f_inst": 280})
    assert clock_times(open_dataset(tmp_path)) == ["30 22:30", "01 22:30"]
