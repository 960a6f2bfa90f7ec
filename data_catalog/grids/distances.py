"""Distances on a spherical Earth: between places, and across the cells of a grid."""

import numpy as np
import xarray as xr

from data_catalog.grids.geometry import centres, space_dims
from sebs_core.arithmetic import Real

EARTH_RADIUS = 6371.0
"""The mean radius of the Earth, in km."""
KM_PER_DEGREE = 111.0
"""The length of a degree of latitude, to the nearest km."""
_CELL_REACH = 0.55
"""How far from its centre a cell reaches, in diagonals: half of one, and a little for rounding."""


def great_circle_distance(latitude: Real, longitude: Real, to_latitude: Real, to_longitude: Real) -> Real:
    """Return the shortest distance over the Earth's surface between two places, by the haversine formula.

    Parameters
    ----------
    latitude, longitude
        The first place, in degrees north and east.
    to_latitude, to_longitude
        The second place. Arrays of places broadcast together.

    Returns
    -------
    The distance in km.
    """
    start = np.radians(latitude)
    end = np.radians(to_latitude)
    turn = np.radians(longitude - to_longitude)
    north_south = np.sin((start - end) / 2) ** 2
    east_west = np.cos(start) * np.cos(end) * np.sin(turn / 2) ** 2
    haversine = np.minimum(north_south + east_west, 1)
    return 2 * EARTH_RADIUS * np.arcsin(np.sqrt(haversine))


def cell_diagonal(grid: xr.Dataset) -> float:
    """Return the diagonal of a cell where the grid's cells are widest, in km.

    The cells of a single row or column are taken to be square, and a lone cell to be a degree across.
    """
    latitude, longitude = centres(grid)
    height, width = latitude.shape
    sides = []
    if height > 1:
        down_first_column = great_circle_distance(
            latitude[1:, 0], longitude[1:, 0], latitude[:-1, 0], longitude[:-1, 0]
        )
        sides.append(down_first_column.max())
    if width > 1:
        to_second_column = great_circle_distance(latitude[:, 1], longitude[:, 1], latitude[:, 0], longitude[:, 0])
        sides.append(to_second_column.max())
    if not sides:
        sides.append(KM_PER_DEGREE)
    return float(np.hypot(sides[0], sides[-1]))


def cell_size(grid: xr.Dataset) -> float:
    """Return the diagonal of the cell at the grid's centre, in km."""
    two_by_two = {}
    for dim in space_dims(grid):
        middle = grid.sizes[dim] // 2
        two_by_two[dim] = slice(max(middle - 1, 0), middle + 1)
    return cell_diagonal(grid.isel(two_by_two))


def nearest_cell(grid: xr.Dataset, latitude: float, longitude: float) -> dict[str, int] | None:
    """Find the cell whose centre is nearest to a place.

    Parameters
    ----------
    grid
        A map, in any projection.
    latitude, longitude
        The place, in degrees north and east.

    Returns
    -------
    The cell's index along each dimension, ready for `grid.isel`, or None if the place is outside the grid.
    """
    distances = great_circle_distance(*centres(grid), latitude, longitude)
    if distances.min() > _CELL_REACH * cell_diagonal(grid):
        return None
    row, column = np.unravel_index(distances.argmin(), distances.shape)
    row_dim, column_dim = space_dims(grid)
    return {row_dim: int(row), column_dim: int(column)}
