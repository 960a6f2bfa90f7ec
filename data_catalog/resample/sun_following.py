"""Shares out the sunlight of coarse time steps over finer ones, in proportion to the height of the sun.

Interpolating a three-hourly mean in a straight line would put sunlight before dawn, and flatten its peak at noon.
"""

import math

import numpy as np
import xarray as xr

from data_catalog.grids import chunked, count_per_chunk
from data_catalog.resample.retime import SHORTEST_HOURS, blended, overlaps
from data_catalog.resample.time_axis import Axis
from sebs_core import solar

_TWILIGHT = 1e-3
"""Added to the sine of the sun's elevation. It spreads evenly any light that a step has while the sun is down."""


def following_the_sun(
    light: xr.Variable, old: Axis, new: Axis, latitude: xr.Variable, longitude: xr.Variable
) -> xr.Variable:
    """Put shortwave radiation on finer steps, lazily, so that it follows the sun and each old step keeps its mean.

    Parameters
    ----------
    light
        The mean over each old step, in W/m2.
    old, new
        The steps that it has, and those that are wanted.
    latitude, longitude
        Where its cells are, in degrees north and east.

    Returns
    -------
    The mean over each new step, in W/m2.
    """
    blend = overlaps(old, new)
    old_starts, old_ends = old.bounds()
    new_starts, new_ends = new.bounds()
    map_sizes = {**latitude.sizes, **longitude.sizes}
    steps_per_chunk = count_per_chunk(math.prod(map_sizes.values()))

    def along_time(values: np.ndarray) -> xr.Variable:
        return chunked(xr.Variable("time", values), {"time": steps_per_chunk})

    gains = []
    for steps in blend.steps.T:
        starts = old_starts[steps]
        ends = old_ends[steps]
        middles = old.hours[steps]
        shared_starts = np.clip(new_starts, starts, ends)
        shared_ends = np.clip(new_ends, starts, ends)
        gain = xr.apply_ufunc(
            _gain,
            along_time(old.times.values[steps]),
            along_time(starts - middles),
            along_time(ends - middles),
            along_time(shared_starts - middles),
            along_time(shared_ends - middles),
            latitude,
            longitude,
            dask="parallelized",
            output_dtypes=[np.float32],
        )
        gains.append(gain)
    return blended(light, blend, gains)


def _gain(
    middle: np.ndarray,
    start: np.ndarray,
    end: np.ndarray,
    part_start: np.ndarray,
    part_end: np.ndarray,
    latitude: np.ndarray,
    longitude: np.ndarray,
) -> np.ndarray:
    """Return the sun's mean height in part of an old step, over that in the whole of it.

    `middle` is the time of the old step. The starts and ends are in hours after it.
    """
    latitude = np.asarray(latitude, float)
    longitude = np.asarray(longitude, float)
    day, solar_hour = solar.day_and_hour(middle, longitude)

    def mean_height(since: np.ndarray, until: np.ndarray) -> np.ndarray:
        exposure_before = solar.sun_exposure(latitude, day, solar_hour + since)
        exposure_after = solar.sun_exposure(latitude, day, solar_hour + until)
        hours = np.maximum(until - since, SHORTEST_HOURS)
        return (exposure_after - exposure_before) / hours + _TWILIGHT

    gain = mean_height(part_start, part_end) / mean_height(start, end)
    return gain.astype(np.float32)
