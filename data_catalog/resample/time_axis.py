"""The steps of a series, as intervals on a line of hours."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from sebs_core import timestep

GAP_STEPS = 1.5
"""Two times that are this many steps apart, or more, have a gap between them."""
_EPOCH = np.datetime64("2000-01-01")


class Intervals(NamedTuple):
    """Where each step of a series starts and ends, in hours since the start of 2000."""

    starts: np.ndarray
    ends: np.ndarray


class Axis(NamedTuple):
    """The times of a series, and the length of the interval that each stands for."""

    times: pd.DatetimeIndex
    """The middle of each interval, in UTC and in rising order. There may be gaps."""
    step: pd.Timedelta

    @classmethod
    def of(cls, data: xr.Dataset) -> "Axis":
        """Return the time axis of a Dataset."""
        times = pd.DatetimeIndex(data.indexes["time"]).as_unit("ns")
        return cls(times, timestep.time_step(data))

    @property
    def hours(self) -> np.ndarray:
        """The times, in hours since the start of 2000."""
        return _hours_since_epoch(self.times)

    def bounds(self) -> Intervals:
        """Return the interval of each step. Slightly irregular steps, such as ten-day composites, meet halfway."""
        if self.step == timestep.MONTH:
            starts = timestep.interval_start(self.times, self.step)
            ends = starts + timestep.interval_length(starts, self.step)
            return Intervals(_hours_since_epoch(starts), _hours_since_epoch(ends))

        middles = self.hours
        half_step = self.step / timestep.HOUR / 2
        halfway = np.diff(middles) / 2
        is_unbroken = halfway < GAP_STEPS * half_step
        reach = np.where(is_unbroken, halfway, half_step)
        reach_back = np.append(half_step, reach)
        reach_forward = np.append(reach, half_step)
        return Intervals(middles - reach_back, middles + reach_forward)


def _hours_since_epoch(times: pd.DatetimeIndex) -> np.ndarray:
    return (times.to_numpy() - _EPOCH) / np.timedelta64(1, "h")
