"""Where a grid's cells are: on `lat` and `lon` axes, or on `y` and `x` with two-dimensional `lat` and `lon`."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from sebs_core.arithmetic import Real
from sebs_core.errors import InputError

_LONE_CELL_DEGREES = 1.0
"""The width taken for a cell that has no neighbour to measure it by."""
_SAMPLE_SIDE = 300
"""This many rows and columns of a map are enough to tell what it holds."""
_FULL_CIRCLE = 360


class Box(NamedTuple):
    """A rectangle of longitude and latitude, in degrees east and north."""

    west: float
    south: float
    east: float
    north: float

    def holds(self, latitude: Real, longitude: Real) -> Real:
        """Say whether each place is inside the box or on its edge."""
        within_latitudes = (latitude >= self.south) & (latitude <= self.north)
        within_longitudes = (longitude >= self.west) & (longitude <= self.east)
        return within_latitudes & within_longitudes


PLATEAU = Box(west=73, south=25, east=105, north=40)
"""The Tibetan Plateau."""


def checked_box(sides: Sequence[float]) -> Box:
    """Return the box that a user gave as west, south, east and north, or say what is wrong with it."""
    if len(sides) == len(Box._fields):
        box = Box(*sides)
        if 180 <= box.west < box.east <= _FULL_CIRCLE:
            box = box._replace(west=box.west - _FULL_CIRCLE, east=box.east - _FULL_CIRCLE)
        if -180 <= box.west < box.east <= 180 and -90 <= box.south < box.north <= 90:
            return box
    raise InputError(f"{tuple(sides)} is not a box. Give west, south, east and north, from -180 to 180, in that order.")


def space_dims(grid: xr.Dataset) -> tuple[str, ...]:
    """Return the names of the dimensions of a map: first the rows, then the columns.

    The result is empty if the data cannot be drawn as a map, as with a tower or a list of stations.
    """
    if "lat" not in grid.coords or "lon" not in grid.coords:
        return ()
    dims = dict.fromkeys(grid["lat"].dims + grid["lon"].dims)
    if len(dims) != 2:
        return ()
    return tuple(map(str, dims))


def compact_centres(grid: xr.Dataset) -> tuple[np.ndarray, np.ndarray]:
    """Return the latitude and longitude of the cells, in degrees, as the smallest arrays that broadcast to a map."""
    latitude = grid["lat"].values
    longitude = grid["lon"].values
    if latitude.ndim == 1:
        latitude = latitude[:, np.newaxis]
    return latitude, longitude


def centres(grid: xr.Dataset) -> tuple[np.ndarray, np.ndarray]:
    """Return the latitude and longitude of every cell, in degrees, as two arrays of rows by columns."""
    latitude, longitude = np.broadcast_arrays(*compact_centres(grid))
    return latitude, longitude


def map_shape(grid: xr.Dataset) -> tuple[int, ...]:
    """Return the numbers of rows and of columns."""
    latitude, _ = centres(grid)
    return latitude.shape


def middle_of(grid: xr.Dataset) -> tuple[float, float]:
    """Return the latitude and longitude of the middle cell, in degrees."""
    latitude, longitude = centres(grid)
    height, width = latitude.shape
    middle = (height // 2, width // 2)
    return float(latitude[middle]), float(longitude[middle])


def cell_edges(axis: np.ndarray, lone: float = _LONE_CELL_DEGREES) -> np.ndarray:
    """Return the edges of the cells along an axis, which lie halfway between their centres.

    Parameters
    ----------
    axis
        The centres of the cells, rising or falling.
    lone
        The width of the cell if there is only one, in the unit of the axis.

    Returns
    -------
    One more edge than there are cells, in the order of the axis.
    """
    half_widths = np.diff(axis) / 2 if len(axis) > 1 else np.array([lone / 2])
    first = axis[0] - half_widths[0]
    inner = (axis[:-1] + axis[1:]) / 2
    last = axis[-1] + half_widths[-1]
    return np.concatenate([[first], inner, [last]])


def extent(grid: xr.Dataset) -> Box:
    """Return the box that reaches to the outer edges of the grid's cells."""
    latitude, longitude = centres(grid)
    height, width = latitude.shape
    half_height = _widest_step(latitude[:, width // 2]) / 2
    half_width = _widest_step(longitude[height // 2]) / 2

    latitude, longitude = compact_centres(grid)
    return Box(
        west=float(longitude.min() - half_width),
        south=float(latitude.min() - half_height),
        east=float(longitude.max() + half_width),
        north=float(latitude.max() + half_height),
    )


def _widest_step(degrees: np.ndarray) -> float:
    """Return the largest difference between neighbours in a line of cells."""
    if len(degrees) == 1:
        return _LONE_CELL_DEGREES
    return float(np.abs(np.diff(_unbroken(degrees))).max())


def _unbroken(degrees: np.ndarray) -> np.ndarray:
    """Remove the jump from a line of longitudes that crosses the date line."""
    return np.unwrap(degrees, period=_FULL_CIRCLE)


def thinned(values: xr.DataArray) -> xr.DataArray:
    """Return a few hundred evenly spread rows and columns of a map, unread. Of several maps, it is the first."""
    first_map = values.isel(time=slice(0, 1), missing_dims="ignore") if values.ndim > 2 else values
    strides = {dim: max(size // _SAMPLE_SIDE, 1) for dim, size in first_map.sizes.items()}
    return first_map.thin(strides)


def area_weights(grid: xr.Dataset) -> np.ndarray:
    """Return a map of weights that are proportional to each cell's area on the sphere.

    A cell is a parallelogram in latitude and longitude, whatever the projection. Its area in square degrees is the
    cross product of its sides, and a degree of longitude shrinks with the cosine of the latitude.
    """
    latitude, longitude = centres(grid)
    shrinkage = np.cos(np.radians(latitude))
    if min(latitude.shape) < 2:
        return shrinkage
    unbroken_longitude = _unbroken(longitude)
    north_per_row, north_per_column = np.gradient(latitude)
    east_per_row, east_per_column = np.gradient(unbroken_longitude)
    square_degrees = np.abs(north_per_row * east_per_column - north_per_column * east_per_row)
    return square_degrees * shrinkage


def crop(grid: xr.Dataset, box: Box) -> xr.Dataset:
    """Return the smallest block of rows and columns that holds every cell whose centre is in the box.

    Raises
    ------
    InputError
        If the data are not a map, or no cell is in the box.
    """
    source = grid.attrs.get("source", "The grid")
    if not space_dims(grid):
        raise InputError(f"{source} has no latitude and longitude to crop by. Leave out the box.")

    latitude, longitude = compact_centres(grid)
    if longitude.ndim == 1:  # Each axis is tried alone, as a global map of land cover is too large to try every cell.
        rows = np.flatnonzero(box.holds(latitude, box.west))
        columns = np.flatnonzero(box.holds(box.south, longitude))
    else:
        inside = box.holds(latitude, longitude)
        rows = np.flatnonzero(inside.any(axis=1))
        columns = np.flatnonzero(inside.any(axis=0))
    if not rows.size or not columns.size:
        raise InputError(
            f"{source} has no cell in the box. Give west, south, east and north within "
            f"{longitude.min():g} {latitude.min():g} {longitude.max():g} {latitude.max():g}."
        )

    row_dim, column_dim = space_dims(grid)
    block = {
        row_dim: slice(rows.min(), rows.max() + 1),
        column_dim: slice(columns.min(), columns.max() + 1),
    }
    return grid.isel(block)


def with_rising_axes(grid: xr.Dataset) -> xr.Dataset:
    """Return the grid with its `lat` and `lon` axes rising, and with longitude from -180 to 180 degrees."""
    if "lon" in grid.dims and grid["lon"].max() > 180:
        longitude = (grid["lon"] + 180) % 360 - 180
        grid = grid.assign_coords(lon=longitude)
    elif "lon" in grid.coords and grid["lon"].max() > 180:
        grid = _with_western_longitudes(grid)
    for axis in ("lat", "lon"):
        if axis in grid.indexes:
            grid = _sorted_along(grid, axis)
    return grid


def _with_western_longitudes(grid: xr.Dataset) -> xr.Dataset:
    """Make the longitudes beyond 180 degrees negative, where they are not an axis.

    A map that goes round the globe is also turned to start at the date line, so that a box can span Greenwich.
    """
    longitude = grid["lon"].values
    signed = np.where(longitude > 180, longitude - _FULL_CIRCLE, longitude)
    grid = grid.assign_coords(lon=grid["lon"].variable.copy(data=signed))
    if longitude.ndim != 2 or "crs" in grid.coords:
        return grid

    middle_row = _unbroken(longitude[len(longitude) // 2])
    gap = _FULL_CIRCLE - np.ptp(middle_row)
    if gap >= 2 * _widest_step(middle_row):
        return grid
    _, column_dim = grid["lon"].dims
    order = np.argsort(signed[len(signed) // 2], kind="stable")
    return grid.drop_vars([column_dim], errors="ignore").isel({column_dim: order})


def _sorted_along(grid: xr.Dataset, axis: str) -> xr.Dataset:
    """Make one axis rise. A falling one is reversed by a slice, which is far cheaper than sorting."""
    index = grid.indexes[axis]
    if index.is_monotonic_increasing:
        return grid
    if index.is_monotonic_decreasing:
        return grid.isel({axis: slice(None, None, -1)})
    return grid.sortby(axis)


def place_name(latitude: float, longitude: float, digits: int = 2) -> str:
    """Write a position as people read it, such as "28.36°N 86.95°E", with at most `digits` decimals."""
    north_or_south = "N" if latitude >= 0 else "S"
    east_or_west = "E" if longitude >= 0 else "W"
    from_equator = round(abs(latitude), digits)
    from_greenwich = round(abs(longitude), digits)
    return f"{from_equator:.8g}°{north_or_south} {from_greenwich:.8g}°{east_or_west}"
