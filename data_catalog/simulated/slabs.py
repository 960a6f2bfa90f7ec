"""Cuts a run of hours into slabs so small that the simulation's temporary arrays stay in the processor's cache."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from data_catalog import grids
from data_catalog.simulated.daily_cycle import hour_at
from data_catalog.simulated.patterns import HOURS_PER_DAY
from data_catalog.simulated.seasons import day_at
from data_catalog.simulated.weather import Day, Hour

SLAB_CELLS = 150_000


class Slab(NamedTuple):
    """The state of land and sky for some hours. `span` is their place among all the hours that were asked for."""

    span: slice
    day: Day
    hour: Hour


def slabs_of(hours: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> Iterator[Slab]:
    """Go through the hours in slabs. Where maps are large, a slab keeps within a day, and shares that day's state."""
    hours_per_slab = grids.count_per_chunk(len(rows) * len(columns), SLAB_CELLS)
    days = hours // HOURS_PER_DAY
    if hours_per_slab >= HOURS_PER_DAY:
        for span in _spans(0, len(hours), hours_per_slab):
            yield Slab(span, day_at(days[span], rows, columns), hour_at(hours[span], rows, columns))
        return

    day_starts = np.flatnonzero(np.diff(days)) + 1
    for start, stop in itertools.pairwise([0, *day_starts, len(hours)]):
        day = day_at(days[start : start + 1], rows, columns)
        for span in _spans(start, stop, hours_per_slab):
            yield Slab(span, day, hour_at(hours[span], rows, columns))


def _spans(start: int, stop: int, length: int) -> list[slice]:
    """Cut the positions from `start` to `stop` into slices of at most this length."""
    return [slice(first, min(first + length, stop)) for first in range(start, stop, length)]
