"""A grid whose two-dimensional longitudes run from 0 to 360 behaves as one from -180 to 180."""

import numpy as np
import pytest
import xarray as xr

from data_catalog import grids, open_dataset


def write_grid(path, longitudes):
    longitude, latitude = np.meshgrid(longitudes, [30.0, 31.0, 32.0])
    dims = ("y", "x")
    elevation = (dims, longitude % 360, {"units": "m"})
    xr.Dataset({"elevation": elevation}, {"lat": (dims, latitude), "lon": (dims, longitude)}).to_netcdf(path)
    return path


@pytest.mark.parametrize(
    ("longitudes", "box", "kept"),
    [
        (np.arange(245.0, 255), (-111, 30, -109, 31), [-111, -110, -109]),
        (np.arange(245.0, 255), (249, 30, 251, 31), [-111, -110, -109]),
        (np.arange(360.0), (-1, 30, 1, 31), [-1, 0, 1]),
        (np.arange(175.0, 185), (-179, 30, -177, 31), [-179, -178, -177]),
    ],
)
def test_a_box_is_cut(tmp_path, longitudes, box, kept):
    grid = open_dataset(write_grid(tmp_path / "grid.nc", longitudes), bbox=box)
    assert grid["lon"].values.tolist() == [kept, kept]
    np.testing.assert_array_equal(grid["elevation"], grid["lon"] % 360)


def test_another_grid_is_joined_and_a_tower_is_found(tmp_path):
    axes = {"lat": np.arange(25.0, 36), "lon": np.arange(-120.0, -100)}
    ndvi = xr.DataArray(np.ones((11, 20)), axes) * xr.DataArray(-axes["lon"] / 200, {"lon": axes["lon"]})
    ndvi.to_dataset(name="ndvi").to_netcdf(tmp_path / "ndvi.nc")
    grid = open_dataset([write_grid(tmp_path / "grid.nc", np.arange(245.0, 255)), tmp_path / "ndvi.nc"])
    cell = grid.isel(grids.nearest_cell(grid, 31, -110)).compute()
    assert (cell["elevation"].item(), cell["ndvi"].item()) == pytest.approx((250, 0.55))
