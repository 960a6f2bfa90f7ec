"""A GeoTIFF that is several patches wide and tall, and a patch cache of a test's own."""

import cachetools
import numpy as np
import rasterio

from data_catalog.files import raster_pixels

NODATA = 7
COUNTS = np.random.default_rng(0).integers(0, 50, (600, 2300)).astype(np.uint16)
VALUES = np.where(COUNTS == NODATA, np.nan, COUNTS)
TILED = {"tiled": True, "blockxsize": 256, "blockysize": 256}


def write(path, values, crs="EPSG:32719", west=300_000, **layout):
    height, width = values.shape
    place = rasterio.Affine(30, 0, west, 0, -30, 6_000_000)
    with rasterio.open(path, "w", "GTiff", width, height, 1, crs, place, values.dtype, NODATA, **layout) as raster:
        raster.write(values, 1)
    return path


def use_cache_of(size, monkeypatch):
    cache = cachetools.LRUCache(size, raster_pixels._patches.getsizeof)
    monkeypatch.setattr(raster_pixels, "_patches", cache)
    return cache


def write_map(path, values, dtype="float32", west=89.98, driver="GTiff", **profile):
    """Write four rows and columns of a hundredth of a degree, unless the profile places them otherwise."""
    values = np.broadcast_to(np.asarray(values, dtype), (4, 4))
    place = {"crs": "EPSG:4326", "transform": rasterio.Affine(0.01, 0, west, 0, -0.01, 31)}
    with rasterio.open(path, "w", driver, 4, 4, 1, dtype=dtype, **(place | profile)) as raster:
        raster.write(values, 1)
    return path
