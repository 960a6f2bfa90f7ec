"""Brings a field to other cells or other times. A lazy field stays lazy, and a gap stays a gap.

In space:

- `regrid` puts the variables of one grid on the cells of another, with the arithmetic in `cell_weights`.

In time:

- `time_axis` describes the steps of a series.
- `retime` makes each new step a weighted mean of old ones. Every mean and interpolation in time is built on it.
- `table_means` takes daily or monthly means of a table.
- `sun_following` shares out sunlight over finer steps, and `station_fit` fills finer steps as stations suggest.
"""

from data_catalog.resample.regrid import at_places, cells_around, on_cells
from data_catalog.resample.retime import blended, greatest, interpolated_to, mean_over, neighbours, overlaps
from data_catalog.resample.station_fit import interpolated_like_stations
from data_catalog.resample.sun_following import following_the_sun
from data_catalog.resample.table_means import coarsen
from data_catalog.resample.time_axis import Axis

__all__ = [
    "Axis",
    "at_places",
    "blended",
    "cells_around",
    "coarsen",
    "following_the_sun",
    "greatest",
    "interpolated_like_stations",
    "interpolated_to",
    "mean_over",
    "neighbours",
    "on_cells",
    "overlaps",
]
