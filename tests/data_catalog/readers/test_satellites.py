"""Landsat, MODIS and geostationary files, real and built."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray as xr

from data_catalog import open_dataset
from data_catalog.files import rasters
from data_catalog.opening import open_sources
from data_catalog.readers import ReadOptions, read_files
from sebs_core import InputError, solve

WEATHER = {"air_temperature": "26degC", "relative_humidity": "44%", "wind_speed": 2, "measurement_height": 2}


def test_every_landsat_folder_and_tar_runs(scenes):
    paths = [
        *scenes.glob("c2_tiny/*"),
        *(scenes / name for name in ("c1_marburg", "l7_slcoff_ghana", "l8_c2l2_colombia")),
    ]
    assert len(paths) == 9
    for path in paths:
        scene = open_dataset(path, settings=WEATHER).compute()
        assert 285 < scene["surface_temperature"].median() < 325, path
        assert 0.03 < scene["albedo"].median() < 0.4, path
        assert solve(scene, "chen2013")["sensible_heat"].count() > 100, path
        assert ("of the scene is cloud" in scene.attrs["assumptions"]) == bool(re.search("LC08_L|colombia", path.name))


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("l7_ridge_valley", "their MTL file"),
        ("c2_tiny", "on different pixels"),
        ("l8_c1_sudan", r"lacks:\n  wind_speed"),
    ],
)
def test_a_folder_that_cannot_run_says_why(scenes, source, message):
    with pytest.raises(InputError, match=message):
        solve(open_dataset(scenes / source))


@pytest.fixture
def copy(scenes, tmp_path):
    return shutil.copytree(next(scenes.glob("c2_tiny/LT05*")), tmp_path / "scene", copy_function=shutil.copyfile)


def rewrite(folder, band, change):
    with rasterio.open(next(folder.glob(f"*_{band}.TIF")), "r+") as raster:
        raster.write(change(raster.read(1)), 1)


def test_level_2_temperature_is_scaled_and_only_a_stripe_is_missing(copy):
    before = solve(open_dataset(copy, settings=WEATHER))["sensible_heat"][0].notnull().values
    rewrite(copy, "ST_B6", lambda counts: np.where(np.arange(60)[:, None] == 30, 0, 0 * counts + 44000))
    scene = open_dataset(copy, settings=WEATHER)
    assert float(scene["surface_temperature"].compute().median()) == pytest.approx(299.4, abs=0.01)
    after = solve(scene)["sensible_heat"][0].notnull().values
    assert before[30].any()
    assert not after[30].any()
    np.testing.assert_array_equal(np.delete(after, 30, 0), np.delete(before, 30, 0))


def test_undeclared_stripes_are_missing(scenes):
    stripes = rasters.raster_band(next(scenes.glob("l7_slcoff_ghana/*B6.tif"))).values == 0
    scene = open_dataset(scenes / "l7_slcoff_ghana", settings=WEATHER)
    assert scene["surface_temperature"][0].isnull().values[stripes].all()


def test_a_lacking_file_or_key_is_named(copy):
    facts = next(copy.glob("*MTL.txt"))
    facts.write_text(facts.read_text().replace("DATE_ACQUIRED", "ACQUISITION_DATE"))
    with pytest.raises(InputError, match="no usable DATE_ACQUIRED"):
        open_dataset(copy)
    facts.unlink()
    with pytest.raises(InputError, match="holds its calibration"):
        open_dataset(copy)


def test_old_calibration_tables_agree_with_a_newer_mtl_file(scenes, tmp_path):
    for path in scenes.glob("c1_marburg/LE07*"):
        shutil.copyfile(path, tmp_path / path.name)
    facts = next(tmp_path.glob("*MTL.txt"))
    stated = read_files([facts], ReadOptions())[0].data.compute()
    facts.write_text(re.sub(r".*(REFLECTANCE|K\d_CONSTANT).*", "", facts.read_text()))
    xr.testing.assert_allclose(read_files([facts], ReadOptions())[0].data.compute(), stated, rtol=0.06)


def test_goes_pixels_land_where_the_users_guide_puts_them(scenes):
    raw = xr.load_dataset(next(scenes.glob("goes16_lst/*")))
    grid = open_dataset(scenes / "goes16_lst", settings=WEATHER | {"albedo": 0.2}).compute()
    x, y = np.meshgrid(raw["x"].astype(float), raw["y"].astype(float))
    far, squash = 42164160.0, (6378137 / 6356752.31414) ** 2
    a, b = (
        np.sin(x) ** 2 + np.cos(x) ** 2 * (np.cos(y) ** 2 + squash * np.sin(y) ** 2),
        -2 * far * np.cos(x) * np.cos(y),
    )
    reach = (-b - np.sqrt(b**2 - 4 * a * (far**2 - 6378137.0**2))) / (2 * a)
    near, side, up = far - reach * np.cos(x) * np.cos(y), -reach * np.sin(x), reach * np.cos(x) * np.sin(y)
    place = {
        "lat": np.degrees(np.arctan(squash * up / np.hypot(near, side))),
        "lon": -75 - np.degrees(np.arctan(side / near)),
    }
    found = grid["surface_temperature"][0].sel(
        {name: xr.DataArray(at, dims=("y", "x")) for name, at in place.items()}, method="nearest"
    )
    assert np.nanmedian(abs(found.values - raw["LST"].values)) < 0.01
    assert grid.indexes["time"][0] == pd.Timestamp("2021-05-18 17:01")
    assert solve(grid)["sensible_heat"].count() > 40_000


def test_fy4_from_its_description(tmp_path):
    values = np.full((40, 40), 300, np.float32)
    values[:20], values[:, :4] = 280, 65535
    extent = xr.DataArray(0, attrs={"begin_line_number": 1354, "begin_pixel_number": 1354})
    path = tmp_path / "FY4A-_AGRI--_N_REGC_1047E_L2-_LST-_MULT_NOM_20230801060000_20230801060400_4000M_V0001.NC"
    xr.Dataset({"LST": (("y", "x"), values), "geospatial_lat_lon_extent": extent}).to_netcdf(path)
    found = open_dataset(path)["surface_temperature"].sel(time="2023-08-01 06:02").compute()
    north, south, flagged = (
        found.sel(lat=lat, lon=lon, method="nearest") for lat, lon in [(0.06, 104.7), (-0.06, 104.7), (0, 104.04)]
    )
    assert (north, south, np.isnan(flagged)) == (280, 300, True)


def test_modis_tiles(scenes):
    heat = open_sources([next(scenes.glob("modis/MOD11A1*"))]).grid
    assert heat.indexes["time"].round("h").tolist() == [
        pd.Timestamp("2021-08-15 03:00"),
        pd.Timestamp("2021-08-15 16:00"),
    ]
    assert (heat["lat"].min(), heat["lat"].max()) == pytest.approx((30, 40), abs=0.02)
    assert 285 < heat["surface_temperature"].compute().median() < 305
    for name in ("MOD13A2*", "MOD09A1*", "MYD13A1*NDVI*"):
        assert 0.2 < open_sources([next(scenes.glob(f"modis/{name}"))]).grid["ndvi"].compute().median() < 0.9
