"""A saved GeoTIFF puts each value where it belongs on the map."""

import numpy as np
import pytest
import rasterio

from data_catalog.export import save
from sebs_core import InputError, solve
from tests.samples import canonical_grid

BACKWARD = slice(None, None, -1)


@pytest.fixture
def results():
    """Four hours on three rows and four columns, a degree apart, in pieces that divide every axis unevenly."""
    grid = canonical_grid(steps=4).chunk(time=3, lat=2, lon=3)
    return solve(grid)[["sensible_heat", "latent_heat"]]


@pytest.mark.parametrize(
    ("cells", "bounds"),
    [
        ({}, (-106.5, 38.5, -102.5, 41.5)),
        ({"lat": BACKWARD}, (-106.5, 38.5, -102.5, 41.5)),
        ({"lat": [1]}, (-106.5, 39.5, -102.5, 40.5)),
        ({"lon": [1]}, (-105.5, 38.5, -104.5, 41.5)),
        ({"lat": [1], "lon": [1]}, (-105.5, 39.5, -104.5, 40.5)),
    ],
    ids=["rows from the south", "rows from the north", "one row", "one column", "one cell"],
)
def test_a_map_is_saved_north_up_with_its_outer_edges(tmp_path, results, cells, bounds):
    results = results.isel(cells)
    save(results, tmp_path / "out.tif")
    expected = results["latent_heat"].isel(time=-1).sortby("lat", ascending=False)
    with rasterio.open(tmp_path / "out.tif") as raster:
        assert raster.crs.to_epsg() == 4326
        assert tuple(raster.bounds) == pytest.approx(bounds)
        assert raster.descriptions[-1] == "latent_heat 2020-07-01T03:30:00Z"
        np.testing.assert_array_equal(raster.read(raster.count), expected)


def test_an_uneven_map_is_refused(tmp_path, results):
    with pytest.raises(InputError, match="evenly spaced map"):
        save(results.isel(lon=[0, 1, 3]), tmp_path / "out.tif")
    assert not list(tmp_path.iterdir())
