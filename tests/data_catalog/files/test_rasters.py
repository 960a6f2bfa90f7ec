"""A band gives the pixels of its file, however it is indexed, and nothing from any other file."""

import pickle

import numpy as np
import pytest
import rasterio

from data_catalog.files import raster_pixels, rasters
from sebs_core import InputError
from tests.data_catalog.files.small_rasters import COUNTS, TILED, VALUES, use_cache_of, write


@pytest.fixture
def cache(monkeypatch):
    return use_cache_of(raster_pixels.PATCH_CACHE_BYTES, monkeypatch)


@pytest.mark.parametrize("layout", [TILED, {"blockysize": 7}], ids=["tiles", "strips"])
@pytest.mark.parametrize("keep_pixels", [True, False])
def test_any_rows_and_columns_are_those_of_the_file(tmp_path, cache, layout, keep_pixels):
    band = rasters.indexed_band(write(tmp_path / "band.tif", COUNTS, **layout), keep_pixels)
    choices = [
        (slice(None), slice(None)),
        (slice(5, None, 12), slice(3, None, 12)),
        (slice(510, 520), slice(1023, 1026)),
        (slice(None, None, -7), slice(None, None, 1500)),
        ([599, 0, 300, 300, 1], [2299, 4, 1024]),
        (599, slice(2000, None)),
        (512, 1024),
        (slice(0, 0), slice(None)),
    ]
    for rows, columns in choices:
        found = band.isel(y=rows, x=columns).values
        np.testing.assert_array_equal(found, VALUES[rows][..., columns].astype(np.float32), strict=True)
    assert bool(cache) == keep_pixels


def test_a_second_look_does_not_open_the_file(tmp_path, cache, monkeypatch):
    band = rasters.indexed_band(write(tmp_path / "band.tif", COUNTS, **TILED), keep_pixels=True)
    band[::18, ::18].load()
    assert cache.currsize == COUNTS.nbytes
    monkeypatch.delattr(raster_pixels, "open_raster")
    np.testing.assert_array_equal(band[100:500:3, 900:].values, VALUES[100:500:3, 900:])


@pytest.mark.parametrize("limit", [1000, 2**20])
def test_a_band_that_is_larger_than_the_cache_is_still_read(tmp_path, monkeypatch, limit):
    cache = use_cache_of(limit, monkeypatch)
    band = rasters.indexed_band(write(tmp_path / "band.tif", COUNTS, **TILED), keep_pixels=True)
    np.testing.assert_array_equal(band.values, VALUES)
    assert sum(patch.nbytes for patch in cache.values()) <= limit


def test_a_changed_file_is_read_anew(tmp_path, cache):
    path = write(tmp_path / "band.tif", COUNTS, **TILED)
    band = rasters.indexed_band(path, keep_pixels=True)
    np.testing.assert_array_equal(band[::2].values, VALUES[::2])

    write(tmp_path / "other.tif", np.full_like(COUNTS, 1), **TILED).replace(path)
    assert (band[::2].values == 1).all()

    with rasterio.open(path, "r+") as raster:
        raster.write(np.full_like(COUNTS, 2), 1)
    assert (band[::2].values == 2).all()

    path.unlink()
    with pytest.raises(InputError, match=r"band\.tif cannot be read"):
        band[::2].load()


def test_a_file_that_is_cut_short_is_named(tmp_path, cache):
    path = write(tmp_path / "band.tif", COUNTS, compress="deflate", **TILED)
    band = rasters.indexed_band(path, keep_pixels=True)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(InputError, match=r"band\.tif cannot be read"):
        band.load()


def test_dask_chunks_end_where_tiles_do(tmp_path):
    band = rasters.raster_band(write(tmp_path / "band.tif", np.tile(COUNTS, (2, 1)), **TILED))
    assert band.chunks == ((768, 432), (2300,))
    np.testing.assert_array_equal(band[600:].values, VALUES)


def test_a_dask_band_can_be_indexed_in_any_way_after_pickling(tmp_path):
    band = pickle.loads(pickle.dumps(rasters.raster_band(write(tmp_path / "band.tif", COUNTS, **TILED))))
    np.testing.assert_array_equal(band[::-7, 5::300], VALUES[::-7, 5::300])
    np.testing.assert_array_equal(band[[599, 0, 3], [8, 2]], VALUES[[599, 0, 3]][:, [8, 2]])
    np.testing.assert_array_equal(band[17], VALUES[17])


def test_a_side_file_is_ignored(tmp_path):
    path = write(tmp_path / "band.tif", COUNTS)
    side = '<PAMDataset><PAMRasterBand band="1"><NoDataValue>8</NoDataValue></PAMRasterBand></PAMDataset>'
    (tmp_path / "band.tif.aux.xml").write_text(side)
    np.testing.assert_array_equal(rasters.raster_band(path), VALUES)


def test_a_file_that_is_listed_as_a_subdataset_is_not_read(tmp_path):
    other = write(tmp_path / "other.tif", COUNTS + 100)
    path = write(tmp_path / "band.tif", COUNTS)
    with rasterio.open(path, "r+") as raster:
        raster.update_tags(ns="SUBDATASETS", SUBDATASET_1_NAME=str(other), SUBDATASET_1_DESC="other")
    np.testing.assert_array_equal(rasters.raster_band(path), VALUES)


def test_a_band_that_was_cut_from_a_netcdf_file_is_read(tmp_path):
    path = write(tmp_path / "band.tif", COUNTS)
    with rasterio.open(path, "r+") as raster:
        raster.update_tags(NETCDF_DIM_EXTRA="{time}", NETCDF_DIM_time_DEF="{3,6}", NETCDF_DIM_time_VALUES="{1,2,3}")
    np.testing.assert_array_equal(rasters.raster_band(path), VALUES)
