"""The short cuts that make a large scene quick must not change what is read."""

import pickle

import numpy as np
import pytest

from data_catalog import open_dataset, resample
from data_catalog.align import scene_terrain
from data_catalog.files import raster_pixels, rasters
from data_catalog.grids import projection
from data_catalog.opening import open_sources
from sebs_core import InputError
from tests.data_catalog.files.small_rasters import COUNTS, NODATA, VALUES, use_cache_of, write
from tests.samples import tile_scene


@pytest.fixture
def cache(monkeypatch):
    return use_cache_of(raster_pixels.PATCH_CACHE_BYTES, monkeypatch)


def test_only_a_scene_that_is_explored_is_kept_and_both_kinds_pickle(data, tmp_path, cache):
    folder = tile_scene(data, tmp_path, 600)
    streamed = pickle.loads(pickle.dumps(open_dataset(folder)))["albedo"].values
    assert not cache
    explored = pickle.loads(pickle.dumps(open_sources([folder]).grid))["albedo"].values
    assert cache.currsize == 7 * 600 * 600
    np.testing.assert_array_equal(explored, streamed)


def grid_of(path):
    return projection.with_lat_lon(rasters.raster_band(path).to_dataset(name="elevation"))


def test_terrain_on_the_scenes_own_pixels_is_not_regridded(tmp_path, monkeypatch):
    dem = grid_of(write(tmp_path / "dem.tif", COUNTS))
    monkeypatch.delattr(resample, "on_cells")
    for model in (dem, dem.compute()):
        scene = scene_terrain.with_elevation(dem.drop_vars("elevation"), model)
        np.testing.assert_array_equal(scene["elevation"], VALUES)


def test_terrain_with_large_voids_brings_a_warning(tmp_path):
    heights = COUNTS[:40, :50] + 100
    heights[:10] = NODATA
    dem = grid_of(write(tmp_path / "dem.tif", heights))
    scene = scene_terrain.with_elevation(dem.drop_vars("elevation"), dem)
    assert "covers 75% of the scene" in scene.attrs["assumptions"]


def test_terrain_of_the_same_shape_elsewhere_is_not_taken_for_the_scenes(tmp_path):
    heights = COUNTS[:40, :50] + 100
    scene = grid_of(write(tmp_path / "scene.tif", heights)).drop_vars("elevation")

    shifted = grid_of(write(tmp_path / "shifted.tif", heights, west=300_030))
    found = scene_terrain.with_elevation(scene, shifted)["elevation"]
    np.testing.assert_allclose(found[:, 1:], heights[:, :-1], atol=0.01)

    next_zone = grid_of(write(tmp_path / "zone.tif", heights, crs="EPSG:32720"))
    with pytest.raises(InputError, match="covers none"):
        scene_terrain.with_elevation(scene.assign_attrs(source="scene"), next_zone.assign_attrs(source="zone"))
