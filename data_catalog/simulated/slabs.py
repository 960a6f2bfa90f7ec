"""Cuts a run of hours into slabs so small that the simulation's temporary arrays stay in the processor's cache."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from data_catalog import grids
from data_catalog.simulated.daily_cycle import hour_at
from data_catalog.simulated.patterns import HOURS_PER_DAY
from data_catalog.simulated.seasons import day_at
from data_catalog.simulated.weather import Day, Hour

SLAB_CELLS = 60_000


class Slab(NamedTuple):
    """The state of land and sky for some hours. `span` is their place among all the hours that were asked for."""

    span: slice
    day: Day
    hour: Hour


def slabs_of(hours: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> Iterator[Slab]:
    """Go through the hours in slabs. A slab that falls on the same days as the one before it reuses their state."""
    hours_per_slab = grids.count_per_chunk(len(rows) * len(columns), SLAB_CELLS)
    previous_days = np.empty(0)
    for start in range(0, len(hours), hours_per_slab):
        span = slice(start, start + hours_per_slab)
        days = hours[span] // HOURS_PER_DAY
        if not np.array_equal(days, previous_days):
            day = day_at(days, rows, columns)
            previous_days = days
        yield Slab(span, day, hour_at(hours[span], rows, columns))
