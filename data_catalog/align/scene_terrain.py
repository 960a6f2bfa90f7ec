"""The terrain under a satellite scene: each pixel's elevation, and how much the slopes shade each band."""

import contextlib
import itertools
import math

import numpy as np
import xarray as xr

from data_catalog import derive, grids, resample
from data_catalog.align.overpass import WEATHER_ELEVATION
from data_catalog.conventions import Settings
from data_catalog.parts import name_of, names_starting_with
from sebs_core import solar
from sebs_core.assumptions import warning, with_assumptions
from sebs_core.errors import InputError
from sebs_core.solar import Relief
from sebs_core.threads import on_threads

_SAMPLE_SIDE = 400
"""The most rows and columns from which a statistic of the scene is taken."""
_ENOUGH_COVER = 0.9
"""An elevation model that covers a smaller share of the scene brings a warning."""
_FEWEST_ROWS = 2
"""A band of the scene needs this many rows to have a cell size."""


def with_elevation(scene: xr.Dataset, dem: xr.Dataset) -> xr.Dataset:
    """Give each pixel its elevation from a model. All of it is held in memory, because shadows fall from afar."""
    space = grids.space_dims(scene)
    heights = _read_heights(dem, space) if _is_on_same_pixels(dem, scene) else _regridded_heights(dem, scene)
    covered = np.count_nonzero(np.isfinite(heights)) / heights.size
    if not covered:
        raise InputError(f"{name_of(dem)} covers none of {name_of(scene)}. Give an elevation model of the same place.")

    assumptions = [f"Elevation is from {name_of(dem)}."]
    if covered < _ENOUGH_COVER:
        assumptions.append(warning(f"{name_of(dem)} covers {covered:.0%} of the scene, and the rest is missing."))
    return with_assumptions(scene.assign(elevation=(space, heights)), *assumptions)


def with_weather_elevation(scene: xr.Dataset, settings: Settings) -> xr.Dataset:
    """Say how high the weather was found, where neither a station nor its pressure says so."""
    if "elevation" in settings.constants:
        elevation = settings.constants["elevation"]
        origin = "as set"
    elif "elevation" in scene:
        elevation = np.nanmedian(_sample_of(scene)["elevation"])
        origin = "the terrain's median"
    else:
        latitude, longitude = grids.middle_of(scene)
        elevation = grids.world_elevation(np.array([latitude]), np.array([longitude])).item()
        origin = "the scene's centre on a coarse world map; --dem gives each pixel its own"
    scene = scene.assign({WEATHER_ELEVATION: np.float32(elevation)})
    return with_assumptions(scene, f"The weather is taken to be at {elevation:.0f} m, {origin}.")


def shading_offsets(scene: xr.Dataset, relief: Relief) -> dict[str, float]:
    """Fit the offset of the C-correction to a sample of the scene, for each band that the slopes shade."""
    bands = names_starting_with(scene, "reflectance_")
    if not bands:
        return {}
    row_dim, column_dim = grids.space_dims(scene)
    numbered = scene[bands].assign_coords(
        row=(row_dim, np.arange(scene.sizes[row_dim])), column=(column_dim, np.arange(scene.sizes[column_dim]))
    )
    sample = _sample_of(numbered).transpose("time", row_dim, column_dim).compute()
    cosine = derive.incidence(derive.ground_of(sample, relief), derive.sun_over(sample))

    offsets = {}
    for band in bands:
        offset = solar.shading_offset(*np.broadcast_arrays(sample[band].values, cosine))
        if offset is not None:
            offsets[band] = offset
    return offsets


def _sample_of(scene: xr.Dataset) -> xr.Dataset:
    return scene.thin({dim: math.ceil(scene.sizes[dim] / _SAMPLE_SIDE) for dim in grids.space_dims(scene)})


def _is_on_same_pixels(dem: xr.Dataset, scene: xr.Dataset) -> bool:
    """Tell from the axes and the projection alone, which is much quicker than comparing every pixel's position."""
    if "crs" not in dem.coords or "crs" not in scene.coords:
        return False
    if not grids.space_dims(dem) == grids.space_dims(scene) == ("y", "x"):
        return False
    has_same_axes = all(np.array_equal(dem[axis].values, scene[axis].values) for axis in ("y", "x"))
    crs = grids.crs_of(scene)
    return has_same_axes and crs is not None and crs == grids.crs_of(dem)


def _read_heights(dem: xr.Dataset, space: tuple[str, ...]) -> np.ndarray:
    """Read the model chunk by chunk into one array, so that it is never in memory twice."""
    import dask.local

    elevation = dem["elevation"].variable.transpose(*space)
    heights = np.empty(elevation.shape, np.float32)
    chunk_heights = elevation.chunks[0] if elevation.chunks else [len(heights)]
    edges = [0, *itertools.accumulate(chunk_heights)]

    def read_rows(rows: slice) -> None:
        # Given the scheduler's name in place of its function, dask would first import all of `distributed`.
        heights[rows] = elevation[rows].compute(scheduler=dask.local.get_sync).values

    on_threads(read_rows, [slice(top, bottom) for top, bottom in itertools.pairwise(edges)])
    return heights


def _regridded_heights(dem: xr.Dataset, scene: xr.Dataset) -> np.ndarray:
    """Bring the model to the scene's pixels a band of rows at a time, so that little else is in memory."""
    row_dim, column_dim = grids.space_dims(scene)
    row_count, column_count = scene.sizes[row_dim], scene.sizes[column_dim]
    heights = np.full((row_count, column_count), np.nan, np.float32)
    band_height = max(grids.count_per_chunk(column_count, 2 * grids.CHUNK_CELLS), _FEWEST_ROWS)
    last_top = max(row_count - _FEWEST_ROWS, 0)
    for top in range(0, row_count, band_height):
        rows = slice(min(top, last_top), top + band_height)
        with contextlib.suppress(InputError):  # The model does not reach this band, which stays missing.
            fields, _ = resample.on_cells(dem[["elevation"]], scene.isel({row_dim: rows}))
            heights[rows] = fields["elevation"].transpose(row_dim, column_dim).values
    return heights
