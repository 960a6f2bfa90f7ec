"""Blocks of ERA5's grid, whose rows run south from the pole and whose columns run east from Greenwich."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from data_catalog.grids import Box
from sebs_core.errors import InputError

ROW_COUNT = 721
COLUMN_COUNT = 1440
CELL_DEGREES = 0.25

_FULL_CIRCLE = 360
_DIGITS = 6
"""A side that is on the grid to this many decimals of a cell is not widened."""


class Window(NamedTuple):
    """A block of cells. Its columns may run past the last one, and on from the first."""

    row: int
    row_count: int
    column: int
    column_count: int

    @classmethod
    def of_box(cls, box: Box) -> Self:
        """Return the cells whose centres are in a box from `checked_region`."""
        row_count = round((box.north - box.south) / CELL_DEGREES) + 1
        column_count = round((box.east - box.west) / CELL_DEGREES) + 1
        corner = cls.of_place(box.north, box.west)
        return cls(corner.row, row_count, corner.column, column_count)

    @classmethod
    def of_place(cls, latitude: float, longitude: float, reach: int = 0) -> Self:
        """Return the cell of a place, with `reach` more cells on each side."""
        row = round((90 - latitude) / CELL_DEGREES)
        column = round(longitude / CELL_DEGREES)
        first_row = max(row - reach, 0)
        last_row = min(row + reach, ROW_COUNT - 1)
        return cls(first_row, last_row - first_row + 1, (column - reach) % COLUMN_COUNT, 2 * reach + 1)

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and of columns."""
        return self.row_count, self.column_count

    @property
    def rows(self) -> np.ndarray:
        """The number of each row, from north to south."""
        return np.arange(self.row, self.row + self.row_count)

    @property
    def columns(self) -> np.ndarray:
        """The number of each column, from west to east."""
        return np.arange(self.column, self.column + self.column_count) % COLUMN_COUNT

    @property
    def latitudes(self) -> np.ndarray:
        """The latitude of each row."""
        return 90 - CELL_DEGREES * self.rows

    @property
    def longitudes(self) -> np.ndarray:
        """The longitude of each column. They start between -180 and 180, and rise without a break."""
        west = (CELL_DEGREES * self.column + 180) % _FULL_CIRCLE - 180
        return west + CELL_DEGREES * np.arange(self.column_count)

    @property
    def box(self) -> Box:
        """The box through the centres of the outer cells."""
        north, south = self.latitudes[[0, -1]].tolist()
        west, east = self.longitudes[[0, -1]].tolist()
        return Box(west, south, east, north)

    @property
    def stored_cells(self) -> range:
        """The shortest run of a map's cells, counted row by row, that holds the window."""
        last_row = self.row + self.row_count - 1
        last_column = self.column + self.column_count - 1
        if last_column >= COLUMN_COUNT:
            return range(self.row * COLUMN_COUNT, (last_row + 1) * COLUMN_COUNT)
        return range(self.row * COLUMN_COUNT + self.column, last_row * COLUMN_COUNT + last_column + 1)

    def holds(self, other: "Window") -> bool:
        """Say whether every cell of another window is one of this."""
        has_rows = self.row <= other.row and other.row + other.row_count <= self.row + self.row_count
        columns_before = (other.column - self.column) % COLUMN_COUNT
        has_columns = self.column_count == COLUMN_COUNT or columns_before + other.column_count <= self.column_count
        return has_rows and has_columns

    def cut(self, maps: np.ndarray, inner: "Window") -> np.ndarray:
        """Cut a window that this one holds out of maps of this one, whose last two axes are rows and columns."""
        if inner == self:
            return maps
        rows = inner.rows - self.row
        columns = (inner.columns - self.column) % COLUMN_COUNT
        return maps[..., rows[:, np.newaxis], columns]


def checked_region(bbox: Sequence[float]) -> Box:
    """Return a box of west, south, east and north, widened to the centres of ERA5's cells.

    A box that crosses 180 degrees counts on past it, as from 170 to 190.

    Raises
    ------
    InputError
        If the four numbers are not a box.
    """
    west, south, east, north = _checked_sides(bbox)
    if west >= 180:
        west -= _FULL_CIRCLE
        east -= _FULL_CIRCLE
    west, east = _widened(west, east)
    south, north = _widened(south, north)
    east = min(east, west + _FULL_CIRCLE - CELL_DEGREES)  # Round the globe, the first column must not come twice.
    return Box(west, south, east, north)


def _checked_sides(bbox: Sequence[float]) -> Box:
    problem = InputError(
        f"{bbox} is not a region. Give west, south, east and north in degrees, in that order. "
        "To cross 180°, count on past it, as from 170 to 190."
    )
    try:
        box = Box(*map(float, bbox))
    except (TypeError, ValueError) as error:
        raise problem from error
    has_longitudes = -180 <= box.west < box.east <= min(box.west + _FULL_CIRCLE, _FULL_CIRCLE)
    if not has_longitudes or not -90 <= box.south < box.north <= 90:
        raise problem
    return box


def _widened(low: float, high: float) -> tuple[float, float]:
    """Move two sides outward to the grid, and keep them apart."""
    first = math.floor(round(low / CELL_DEGREES, _DIGITS))
    last = math.ceil(round(high / CELL_DEGREES, _DIGITS))
    if first == last:
        first = math.floor(low / CELL_DEGREES)
        last = math.ceil(high / CELL_DEGREES)
    return first * CELL_DEGREES, last * CELL_DEGREES
