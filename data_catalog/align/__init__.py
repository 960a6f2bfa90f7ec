"""Joins sources that differ in their cells and times into one grid and its towers.

- `sorting` tells grids from towers, and `monthly` averages either to months.
- `whole_grid` makes one finished grid. It uses `grid_join` for ordinary grids, which takes each variable from the
  source that `precedence` chooses and brings it to common times with `timing`.
- `scenes` does the same for satellite scenes, with `scene_terrain`, `overpass` and `scene_pixels`.
- `selecting` keeps the towers in a box and the steps in a period.
- `stations` sets a tower beside a grid, and `flattening` puts everything into one Dataset.
"""

from data_catalog.align.flattening import choose_inputs, flatten
from data_catalog.align.monthly import to_months
from data_catalog.align.selecting import in_period, period_between, towers_in_box
from data_catalog.align.sorting import grid_and_towers, sort_out
from data_catalog.align.stations import (
    OBSERVED,
    cell_series,
    four_nearest,
    grid_record_at,
    land_cell,
    observations_on,
    stand_in_note,
    station_series,
)
from data_catalog.align.timing import Downscale
from data_catalog.align.whole_grid import one_grid, standard_time_in

__all__ = [
    "OBSERVED",
    "Downscale",
    "cell_series",
    "choose_inputs",
    "flatten",
    "four_nearest",
    "grid_and_towers",
    "grid_record_at",
    "in_period",
    "land_cell",
    "observations_on",
    "one_grid",
    "period_between",
    "sort_out",
    "stand_in_note",
    "standard_time_in",
    "station_series",
    "to_months",
    "towers_in_box",
]
