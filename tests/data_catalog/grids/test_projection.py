"""Projections are kept faithfully, and put each cell where it is."""

import numpy as np
import pyproj
import pytest
import xarray as xr

from data_catalog.grids import crs_of, nearest_cells, projected_coordinates, with_lat_lon
from sebs_core import InputError


def grid_in(crs):
    return xr.Dataset(coords=projected_coordinates(pyproj.CRS(crs), np.array([0.0, 30]), np.array([30.0, 0])))


@pytest.mark.parametrize("height", [1024, 1025, 1026])
def test_interpolated_positions_are_within_a_metre_to_the_last_row(height):
    crs = pyproj.CRS("EPSG:32719")
    x = 300_000 + 30.0 * np.arange(1000)
    y = 6_000_000 - 30.0 * np.arange(height)
    grid = with_lat_lon(xr.Dataset(coords=projected_coordinates(crs, x, y)))
    to_globe = pyproj.Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True)
    exact = to_globe.transform(*np.meshgrid(x[::37], y))
    np.testing.assert_allclose([grid["lon"][:, ::37], grid["lat"][:, ::37]], exact, rtol=0, atol=9e-6)


@pytest.mark.parametrize("crs", ["EPSG:32719", "EPSG:3857", "EPSG:6933", "EPSG:8857", "+proj=sinu +R=6371007.181"])
def test_a_projection_is_read_as_it_was_written(crs):
    assert crs_of(grid_in(crs)) == pyproj.CRS(crs)


@pytest.mark.parametrize("reference", ["+init=mine:1", "+nadgrids=shift.gsb", "+nadgrids=@null,shift.gsb +units=m"])
def test_a_projection_cannot_refer_to_another_file(reference):
    grid = grid_in("EPSG:32719")
    grid["crs"].attrs = {"crs_wkt": f"+proj=merc {reference}"}
    with pytest.raises(InputError, match="refers to another file"):
        crs_of(grid)


def test_nearest_cells_takes_axes_or_whole_maps():
    grid = xr.Dataset(coords={"lat": [10.0, 11], "lon": [20.0, 21, 22]})
    latitudes = np.array([10.2, 10.9, 12])
    longitudes = np.array([19.6, 21.7])
    expected = [[0, 2], [3, 5], [-1, -1]]
    assert nearest_cells(grid, latitudes, longitudes, 3).tolist() == expected
    assert nearest_cells(grid, *np.meshgrid(latitudes, longitudes, indexing="ij"), 3).tolist() == expected
