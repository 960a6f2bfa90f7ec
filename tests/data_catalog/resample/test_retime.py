"""Means and interpolation in time carry nothing across a gap or beyond the record."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from data_catalog.resample import Axis, interpolated_like_stations, interpolated_to, mean_over
from sebs_core.timestep import HOUR


def axis(hours, step):
    return Axis(pd.Timestamp("2020-07-01") + pd.to_timedelta(hours, "h"), step * HOUR)


@pytest.mark.parametrize("count", [2, 6], ids=["few long means", "many short means"])
@pytest.mark.parametrize("lazy", [False, True])
def test_a_mean_needs_seventy_percent_of_its_interval(count, lazy):
    values = np.arange(4.0 * count)
    values[[0, 4, 5]] = np.nan
    field = xr.Variable("time", values)
    if lazy:
        field = field.chunk(3)
    means = mean_over(field, axis(np.arange(4 * count) + 0.5, 1), axis(4 * np.arange(count) + 2, 4))
    assert bool(means.chunks) == lazy
    np.testing.assert_array_equal(means, [2, np.nan, 9.5, 13.5, 17.5, 21.5][:count])


def test_a_step_that_straddles_two_means_is_shared():
    means = mean_over(xr.Variable("time", [0.0, 3, 6]), axis([1, 3, 5], 2), axis([1.5, 4.5], 3))
    np.testing.assert_allclose(means, [1, 5], rtol=1e-6)


def test_interpolation_stops_at_a_gap_and_at_the_ends():
    field = xr.Variable("time", [10.0, 20, 50])
    found = interpolated_to(field, axis([1, 3, 9], 2), axis([-1, 0.5, 1.5, 3.5, 6, 8.5, 11], 0.5))
    np.testing.assert_array_equal(found, [np.nan, 10, 12.5, 20, np.nan, 50, np.nan])


def test_a_fit_recovers_a_daily_course_that_a_straight_line_misses():
    hours = np.arange(30 * 24 + 1)
    hourly = axis(hours, 1)
    weather = np.interp(hours, hours[::6], np.random.default_rng(0).normal(280, 3, len(hours[::6])))
    station = pd.Series(weather + np.where(hours % 24 == 15, 2, 0), hourly.times)
    on_a_mountain = station.to_numpy() - 20
    coarse = xr.Variable("time", on_a_mountain[::6])
    np.testing.assert_allclose(
        interpolated_like_stations(coarse, axis(hours[::6], 6), hourly, [station]), on_a_mountain, atol=1e-3
    )
    assert interpolated_like_stations(coarse, axis(hours[::6], 6), hourly, [station[: 10 * 24]]) is None
