"""Redraws a satellite's grid on even latitude and longitude."""

from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from data_catalog.grids.distances import great_circle_distance
from data_catalog.grids.grid_mapping import crs_of
from data_catalog.grids.projection import exact_positions, nearest_cells
from sebs_core.errors import InputError

if TYPE_CHECKING:
    import pyproj

_METRES_PER_DEGREE = 111_195
"""The length of a degree of latitude, on a sphere of the Earth's mean radius."""
_FARTHEST_VIEW = 7500.0
"""The distance in km from the point under a geostationary satellite, beyond which its view is too slanted."""
_SAMPLES_PER_AXIS = 200
"""This many rows and columns are enough to find which part of the Earth a grid shows."""


def on_lat_lon(grid: xr.Dataset) -> xr.Dataset:
    """Redraw a projected grid on even latitude and longitude, lazily. Each new cell takes the pixel under its centre.

    This is for projections that are sheared, as MODIS's is, or that reach off the Earth, as a geostationary view does.

    rioxarray's `rio.reproject` would read every time step at once. It also places pixels only to within an eighth of
    their width, which picks a neighbouring pixel for 6% of the cells of a GOES image.

    Parameters
    ----------
    grid
        Maps on `y` and `x` axes in metres, with a `crs` coordinate.

    Returns
    -------
    The same variables as float32, on `lat` and `lon` axes whose step is as long as a pixel is wide. A cell that the
    grid does not cover is NaN.
    """
    x = grid["x"].values
    latitude, longitude = _places_shown(grid)
    step = abs(float(x[1] - x[0])) / _METRES_PER_DEGREE
    axes = {"lat": _even_axis(latitude, step), "lon": _even_axis(longitude, step)}
    pixels = nearest_cells(grid, axes["lat"], axes["lon"], width=len(x))

    def redraw(maps: np.ndarray) -> np.ndarray:
        flattened = maps.reshape(*maps.shape[:-2], -1)
        return np.where(pixels < 0, np.float32(np.nan), flattened[..., pixels])

    values = grid.drop_vars(["x", "y", "crs"]).astype(np.float32)
    whole_maps = values.chunk({"y": -1, "x": -1})
    new_sizes = {name: len(axis) for name, axis in axes.items()}
    redrawn = xr.apply_ufunc(
        redraw,
        whole_maps,
        input_core_dims=[("y", "x")],
        output_core_dims=[("lat", "lon")],
        dask="parallelized",
        output_dtypes=[np.float32],
        dask_gufunc_kwargs={"output_sizes": new_sizes},
        keep_attrs=True,
    )
    return redrawn.assign_coords(axes)


def _places_shown(grid: xr.Dataset) -> tuple[np.ndarray, np.ndarray]:
    """Return the latitudes and longitudes of a sample of the pixels that are worth keeping."""
    crs = crs_of(grid)
    assert crs is not None, "Only a projected grid can be redrawn."
    longitude, latitude = exact_positions(crs, _sample(grid["x"].values), _sample(grid["y"].values))
    in_view = _is_in_view(crs, latitude, longitude)
    if not in_view.any():
        source = grid.attrs.get("source", "The grid")
        raise InputError(f"{source} shows no part of the Earth from near enough. Give an image of another region.")
    latitude = latitude[in_view]
    longitude = longitude[in_view]

    crosses_date_line = np.ptp(longitude) > 180
    if not crosses_date_line:
        return latitude, longitude
    is_east = longitude > 0
    larger_side = is_east if is_east.mean() > 0.5 else ~is_east
    return latitude[larger_side], longitude[larger_side]


def _sample(axis: np.ndarray) -> np.ndarray:
    return np.linspace(axis[0], axis[-1], _SAMPLES_PER_AXIS)


def _is_in_view(crs: "pyproj.CRS", latitude: np.ndarray, longitude: np.ndarray) -> np.ndarray:
    """Say which points are on the Earth and, for a geostationary satellite, not too near the rim of its disc."""
    on_earth = np.isfinite(longitude + latitude)
    satellite_longitude = crs.to_cf().get("longitude_of_projection_origin")
    if satellite_longitude is None or "Geostationary" not in crs.to_wkt():
        return on_earth
    latitude = np.where(on_earth, latitude, 0)
    longitude = np.where(on_earth, longitude, 0)
    distance = great_circle_distance(latitude, longitude, 0, satellite_longitude)
    return on_earth & (distance < _FARTHEST_VIEW)


def _even_axis(degrees: np.ndarray, step: float) -> np.ndarray:
    """Return centres from the least value to the greatest, to within half a step."""
    return np.arange(degrees.min(), degrees.max() + step / 2, step)
