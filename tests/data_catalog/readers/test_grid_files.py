import numpy as np
import pandas as pd
import pyproj
import pytest
import xarray as xr

from data_catalog import open_dataset
from sebs_core import solve
from tests.samples import canonical_grid, write_gldas


def test_real_monthly_gldas(data):
    grid = open_dataset("gldas-2022", bbox=(73, 25, 105, 40))
    assert grid.indexes["time"][0] == pd.Timestamp("2022-01-16 12:00")
    assert grid["air_temperature"].chunks
    july = grid.isel(time=6).compute()
    residual = july["reference_net_radiation"] - sum(
        july[f"reference_{name}_heat"] for name in ("sensible", "latent", "ground")
    )
    assert abs(residual).median() < 2
    assert 0.1 < july["albedo"].mean() < 0.3
    fluxes = solve(july)
    assert abs(fluxes["net_radiation"] - july["reference_net_radiation"]).mean() < 10
    forest = july["land_cover"] <= 5
    assert forest.any()
    assert fluxes["sensible_heat"].where(forest).count() == july["albedo"].where(forest).count()


def test_real_wrf(data):
    grid = open_dataset("wrf-tibet").sel(time="2005-09-21 06:00").compute()
    means = [
        grid[f"reference_{name}"].mean() for name in ("net_radiation", "sensible_heat", "latent_heat", "ground_heat")
    ]
    assert means == pytest.approx([600, 308, 87, 200], abs=1)
    assert solve(grid)["sensible_heat"].notnull().all()
    assert np.diff(grid["x"]) == pytest.approx(30_000, abs=5)
    corner = pyproj.Proj(pyproj.CRS.from_cf(grid["crs"].attrs))(grid["x"][0], grid["y"][0], inverse=True)
    assert corner == pytest.approx((grid["lon"].item(0), grid["lat"].item(0)), abs=1e-3)


def test_three_hourly_gldas_is_centred(tmp_path):
    grid = open_dataset(write_gldas(tmp_path, ["2020-07-01 03:00", "2020-07-01 06:00", "2020-07-01 12:00"]))
    cell = grid.isel(lat=0, lon=0).compute()
    assert cell.indexes["time"].strftime("%H:%M").tolist() == ["01:30", "04:30", "10:30"]
    assert cell["air_temperature"].values.tolist() == [283, 284.5, 292]
    assert cell["albedo"].values == pytest.approx(0.2)
    assert (cell["wind_height"], cell["reference_longwave_up"][0]) == (10.5, 420)


@pytest.mark.parametrize("suffix", [".nc", ".zarr"])
def test_canonical_files_are_converted_and_put_in_order(tmp_path, suffix):
    grid = canonical_grid()
    odd = grid.assign(surface_temperature=(grid["surface_temperature"] - 273.15).assign_attrs(units="degC"))
    odd = odd.assign(air_pressure=xr.DataArray(900, attrs={"units": "hPa"})).assign_coords(lon=grid["lon"] + 360)
    odd, path = odd.isel(lat=slice(None, None, -1)).rename(lat="latitude"), tmp_path / f"grid{suffix}"
    odd.to_netcdf(path) if suffix == ".nc" else odd.to_zarr(path, consolidated=False)
    np.testing.assert_allclose(solve(open_dataset(path))["sensible_heat"], solve(grid)["sensible_heat"], atol=0.01)


@pytest.mark.parametrize(
    ("scheme", "sign", "dropped"), [(4, -1, []), (3, -1, []), (3, 1, []), (4, 1, []), (4, -1, ["LH"]), (2, 1, ["LH"])]
)
def test_wrf_ground_heat_has_one_sign_under_any_land_scheme(data, tmp_path, scheme, sign, dropped):
    (path,) = (data / "grids" / "wrf_tibet_30km").iterdir()
    run = xr.load_dataset(path, decode_times=False).drop_vars(dropped).assign_attrs(SF_SURFACE_PHYSICS=scheme)
    run.assign(GRDFLX=run["GRDFLX"] * sign).to_netcdf(tmp_path / "wrfout.nc")
    noon = open_dataset(tmp_path / "wrfout.nc").sel(time="2005-09-21 06:00")
    assert float(noon["reference_ground_heat"].mean()) == pytest.approx(200, abs=1)


def test_real_merra2_is_read_at_its_lowest_level(data):
    settings = {"surface_temperature": 280, "albedo": 0.2, "canopy_height": 1}
    grid = open_dataset(data / "grids" / "merra2_china", settings=settings, bbox=(100, 30, 105, 35))
    assert (float(grid["wind_height"]), float(grid["temperature_height"])) == (61, 61)
    assert solve(grid)["sensible_heat"].notnull().all()


@pytest.mark.parametrize(
    ("pattern", "middle"),
    [("*3H*.tif", "2024-06-29 04:30"), ("*A200007*", "2000-07-16 12:00"), ("*A202310*", "2023-10-16 12:00")],
)
def test_real_gldas_subsets_are_placed_in_time(data, pattern, middle):
    grid = open_dataset(data / "grids" / "gldas_subsetter_formats" / pattern)
    assert list(grid.indexes["time"]) == [pd.Timestamp(middle)]
