"""Turns sums that run on from a reset, as ERA5-Land's do from 00 UTC, into the mean flux between stamps."""

import numpy as np
import pandas as pd
import xarray as xr


def interval_starts(stamps: pd.DatetimeIndex, resets: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Return for each stamp the one before it or the time at which its sum began, whichever is later."""
    earlier = stamps[:-1].insert(0, resets[0])
    return earlier.where(earlier > resets, resets)


def mean_fluxes(sums: xr.DataArray, starts: pd.DatetimeIndex, resets: pd.DatetimeIndex) -> xr.Variable:
    """Return the mean flux in W/m2 from each start to its stamp. It is NaN if the sum at the start is not there.

    Parameters
    ----------
    sums
        The energy in J/m2 from each reset to its stamp.
    starts
        The start of the interval that each stamp ends.
    resets
        The time at which each sum began from nothing.
    """
    stamps = sums.indexes["time"]
    start_steps = stamps.get_indexer(starts)
    has_start = xr.Variable("time", start_steps >= 0)
    starts_after_reset = xr.Variable("time", starts > resets)

    at_start = sums.variable.isel(time=start_steps.clip(0)).where(has_start)
    energy = sums.variable - at_start.where(starts_after_reset, 0)
    return energy / seconds_of(stamps - starts)


def seconds_of(lengths: pd.TimedeltaIndex) -> xr.Variable:
    """Return lengths of time in seconds, in single precision so that they do not widen what they are used with."""
    return xr.Variable("time", lengths.total_seconds().to_numpy(np.float32))


def commonest(lengths: pd.TimedeltaIndex) -> pd.Timedelta:
    """Return the length that most intervals have, or the longest of those that tie."""
    return pd.Series(lengths).mode().iloc[-1]
