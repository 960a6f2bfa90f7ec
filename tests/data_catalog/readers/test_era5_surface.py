"""Vegetation and water from ERA5's fields, in small simulated files."""

import pandas as pd
import pytest

from data_catalog import open_dataset
from sebs_core import solve
from tests.data_catalog.readers.model_files import NEW_CDS, series, write

TIMES = pd.date_range("2008-07-15 05:00", periods=3, freq="h")
WEATHER = {"t2m": 285, "d2m": 275, "sp": 6e4, "skt": 295, "fal": 0.2, "u10": 3, "v10": 1, "ssrd": 2.9e6, "strd": 1.1e6}
MEADOW = {"cvl": 0.8, "cvh": 0.1, "tvl": 2, "tvh": 3, "lai_lv": 1.5, "lai_hv": 4, "lsm": 1}


def era5_file(path, values, times=TIMES, spacing=0.25):
    return write(path, times, values, NEW_CDS, spacing=spacing, attrs={"GRIB_centre": "ecmf"})


def first_cell(tmp_path, land):
    return open_dataset(era5_file(tmp_path / "era5.nc", WEATHER | land)).isel(time=0, lat=0, lon=0).compute()


def test_cover_and_leaf_area_follow_the_land_models_own_sums(tmp_path):
    cell = first_cell(tmp_path, MEADOW)
    assert cell["cover_fraction"] == pytest.approx(0.8 * 0.85 + 0.1 * 0.9)
    assert cell["leaf_area_index"] == pytest.approx(0.68 * 1.5 + 0.09 * 4)
    assert "density that ECMWF gives" in cell.attrs["assumptions"]


@pytest.mark.parametrize(
    ("changes", "land_cover", "canopy"),
    [
        ({}, 10, 0.5),
        ({"cvl": 0.3, "cvh": 0.7, "tvh": 2.9998}, 1, 17),
        ({"cvl": 0.3, "cvh": 0.2}, 16, 0.1),
        ({"tvl": 11}, 16, 0.1),
        ({"lsm": 0.5}, 17, 0),
    ],
    ids=["a few trees", "forest with a packed type", "mostly bare", "semidesert", "half water"],
)
def test_the_largest_part_sets_the_canopy_and_the_sensors_are_above_it(tmp_path, changes, land_cover, canopy):
    cell = first_cell(tmp_path, MEADOW | changes)
    assert cell["land_cover"] == land_cover
    assert cell["temperature_height"] == pytest.approx(canopy + 2)
    assert cell["wind_height"] == pytest.approx(canopy + 10)
    assert (cell["leaf_area_index"] == 0) == (land_cover == 17)
    assert solve(cell)["sensible_heat"] > 0


def test_incomplete_vegetation_is_not_used_and_says_so(tmp_path):
    cell = first_cell(tmp_path, {"lai_lv": 1.5, "lai_hv": 4, "cvl": 0.8, "cvh": 0.1, "lsm": 1})
    assert "leaf_area_index" not in cell
    assert cell["land_cover"] == 10
    assert "lacks tvl, tvh" in cell.attrs["assumptions"]


def test_the_land_may_come_in_files_of_other_times(tmp_path):
    constants = {name: value for name, value in MEADOW.items() if "lai" not in name}
    paths = [
        era5_file(tmp_path / "weather.nc", WEATHER),
        era5_file(tmp_path / "constants.nc", constants, ["2020-01-01"]),
        era5_file(tmp_path / "leaves.nc", {"lai_lv": [1, 2], "lai_hv": 0}, ["2008-07-15 03:00", "2008-07-15 08:00"]),
    ]
    assert series(open_dataset(paths), "leaf_area_index").tolist() == pytest.approx([0.68, 0.68, 1.36])

    paths[2] = era5_file(tmp_path / "winter.nc", {"lai_lv": 1, "lai_hv": 0}, ["2008-01-15"])
    assert "lacks lai_lv, lai_hv" in open_dataset(paths).attrs["assumptions"]


def test_a_monthly_mean_keeps_its_own_months_leaves(tmp_path):
    months = pd.date_range("2008-01-01", periods=3, freq="MS")
    data = open_dataset(
        era5_file(tmp_path / "monthly.nc", MEADOW | {"t2m": 280, "lai_lv": [1, 2, 3], "cvh": 0}, months)
    )
    assert series(data, "leaf_area_index").tolist() == pytest.approx([0.68, 1.36, 2.04])


def test_a_mask_of_other_cells_is_passed_over(tmp_path):
    paths = [era5_file(tmp_path / "weather.nc", WEATHER), era5_file(tmp_path / "mask.nc", {"lsm": 0}, spacing=1)]
    assert "land_cover" not in open_dataset(paths)
