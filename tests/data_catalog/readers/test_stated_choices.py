"""What the user states about a raster or a product is applied once, and what is left open is not guessed."""

import re

import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray as xr

from data_catalog import open_dataset
from sebs_core import InputError
from tests.data_catalog.files.small_rasters import write_map
from tests.data_catalog.readers.model_files import clock_times, series, write
from tests.data_catalog.readers.test_nasa_power import write_power

HOURS = pd.date_range("2020-07-01 04:00", periods=4, freq="h")
SUNLIGHT = np.array([500.0, 600, 700, 800])
ERA5 = {"t2m": 285.0, "skt": 295.0, "sp": 6e4, "u10": 3.0, "v10": 4.0, "ssrd": SUNLIGHT * 3600, "sshf": -3.6e5}
LST = "lst_2020-07-01T0600.tif"


def mean_of(path, name, settings=None):
    return float(open_dataset(path, settings=settings)[name].mean())


def write_era5(path, columns):
    if path.suffix == ".nc":
        return write(path, HOURS, columns, spacing=0.25)
    pd.DataFrame({"valid_time": HOURS, **columns, "latitude": 31.0, "longitude": 91.0}).to_csv(path, index=False)
    return path


def power_file(folder):
    return write_power(folder, "YEAR,MO,DY,HR", ["2020,7,1,9", "2020,7,1,10"], 500, "Wh/m^2")


@pytest.mark.parametrize(
    ("file", "name", "stored", "value"),
    [
        ("albedo.tif", "albedo", 70, 0.07),
        ("albedo.tif", "albedo", 700, 0.07),
        ("albedo.tif", "albedo", 700, 0.7),
        ("ndvi.tif", "ndvi", 220, 0.88),
        (LST, "surface_temperature", 95, 308.15),
        (LST, "surface_temperature", 30000, 300),
        (LST, "surface_temperature", 3500, 308.15),
    ],
)
def test_an_unclear_packing_is_refused_with_a_line_that_reads_it(tmp_path, file, name, stored, value):
    path = write_map(tmp_path / file, stored, "int16")
    with pytest.raises(InputError, match=r"--set \S+$") as refusal:
        open_dataset(path)
    offers = [dict(re.findall(r"--set (\S+)=(\S+)", line)) for line in str(refusal.value).splitlines()[1:]]
    assert pytest.approx(value, rel=1e-4) in [mean_of(path, name, settings) for settings in offers]


@pytest.mark.parametrize(
    ("file", "name", "stored", "value"),
    [
        ("albedo.tif", "albedo", 1600, 0.16),
        ("albedo.tif", "albedo", 160, 0.16),
        ("MCD43A3_albedo.tif", "albedo", 70, 0.07),
        ("ndvi.tif", "ndvi", 600, 0.06),
    ],
)
def test_an_evident_packing_is_read(tmp_path, file, name, stored, value):
    assert mean_of(write_map(tmp_path / file, stored, "int16"), name) == pytest.approx(value)


def test_a_rasters_si_unit_keeps_its_packing_and_its_fill(tmp_path):
    path = write_map(tmp_path / LST, [15000, 15000, 15000, 0], "uint16")
    assert mean_of(path, "surface_temperature", {"surface_temperature.unit": "K"}) == pytest.approx(300)


def test_a_stated_scale_reaches_both_halves_of_a_composite(tmp_path):
    write_map(tmp_path / "MOD11A2_LST_Day_2020-07-03.tif", 3000, "uint16")
    write_map(tmp_path / "MOD11A2_LST_Night_2020-07-03.tif", 2800, "uint16")
    assert mean_of(tmp_path, "surface_temperature", {"surface_temperature.scale": 0.1}) == pytest.approx(290)


@pytest.mark.parametrize("file", ["era5.csv", "era5.nc"])
@pytest.mark.parametrize(
    ("changed", "settings"),
    [
        ({"ssrd": SUNLIGHT}, {"shortwave_down.unit": "W/m2"}),
        ({"ssrd": SUNLIGHT}, {"shortwave_down.unit": "W/m2", "shortwave_down.column": "ssrd"}),
        ({"ssrd": SUNLIGHT * 0.0036}, {"shortwave_down.unit": "MJ/m2"}),
        ({"sshf": -100.0}, {"sensible_heat.unit": "W/m2"}),
        ({"u10": 10.8, "v10": 14.4}, {"wind_speed.unit": "km/h"}),
        ({"sp": 600.0}, {"air_pressure.unit": "hPa"}),
        ({"skt": 250.0, "Tskin": 295.0}, {"surface_temperature.column": "Tskin"}),
        ({"ssrd": 0.0, "Sun": SUNLIGHT}, {"shortwave_down.column": "Sun"}),
    ],
)
def test_era5_in_stated_units_and_columns(tmp_path, file, changed, settings):
    clean = open_dataset(write_era5(tmp_path / f"clean_{file}", ERA5))
    opened = open_dataset(write_era5(tmp_path / file, ERA5 | changed), settings=settings)
    xr.testing.assert_allclose(opened, clean)


def test_one_entry_in_a_site_file_leaves_a_table_era5s(tmp_path):
    columns = {name.replace("skt", "Tskin"): values for name, values in ERA5.items()}
    (tmp_path / "era5.toml").write_text('[columns]\nsurface_temperature = "Tskin"')
    clean = open_dataset(write_era5(tmp_path / "clean.csv", ERA5))
    xr.testing.assert_allclose(open_dataset(write_era5(tmp_path / "era5.csv", columns)), clean)


def test_a_named_humidity_does_not_become_era5s_dew_point(tmp_path):
    path = write_era5(tmp_path / "era5.csv", ERA5 | {"q": 0.004})
    assert mean_of(path, "specific_humidity", {"specific_humidity.column": "q"}) == pytest.approx(0.004)


def test_a_unit_that_would_be_applied_twice_is_refused(tmp_path):
    path = write_era5(tmp_path / "era5.csv", {"t2m": 285.0, "avg_sdswrf": SUNLIGHT / 1000})
    with pytest.raises(InputError, match=r"--set shortwave_down.column=NAME$"):
        open_dataset(path, settings={"shortwave_down.unit": "kW/m2"})
    settings = {"shortwave_down.unit": "kW/m2", "shortwave_down.column": "avg_sdswrf"}
    assert mean_of(path, "shortwave_down", settings) == pytest.approx(650)


@pytest.mark.parametrize("column", [{}, {"air_pressure.column": "PS"}])
def test_a_stated_unit_replaces_that_in_powers_header(tmp_path, column):
    path = power_file(tmp_path)
    path.write_text(path.read_text().replace(",86.0,", ",860,"))
    settings = {"air_pressure.unit": "hPa", "air_temperature.unit": "degC", **column}
    data = open_dataset(path, settings=settings)
    assert series(data, "air_pressure").iloc[0] == pytest.approx(86e3)
    assert series(data, "air_temperature").iloc[0] == pytest.approx(298.15)


@pytest.mark.parametrize(
    ("settings", "first"),
    [
        ({"time.zone": -7}, "01 16:30"),
        ({"time.zone": "America/Denver"}, "01 15:30"),
        ({"time.marks": "end"}, "01 15:30"),
        ({"time.marks": "end", "time.zone": -8}, "01 16:30"),
    ],
)
def test_a_stated_clock_replaces_powers_own(tmp_path, settings, first):
    assert clock_times(open_dataset(power_file(tmp_path), settings=settings))[0] == first


def test_a_zone_that_moves_several_grids_names_them(tmp_path):
    forcing = write(tmp_path / "forcing.nc", HOURS, {"air_temperature": 285.0})
    raster = write_map(tmp_path / LST, 300, transform=rasterio.Affine(0.1, 0, 90.85, 0, -0.1, 31.25))
    assumptions = open_dataset([forcing, raster], settings={"time.zone": 1}).attrs["assumptions"]
    assert re.search(rf"Warning: time.zone=1 .*forcing.nc, {LST}.*site file", assumptions)

    raster.with_suffix(".toml").write_text('[time]\nzone = "1"')
    alone = open_dataset([forcing, raster])
    assert clock_times(alone) == ["01 05:00"]
    assert "has moved" not in alone.attrs["assumptions"]
