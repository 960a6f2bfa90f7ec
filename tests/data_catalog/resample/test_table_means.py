"""Means of a table over longer intervals, against values that are worked out by hand or by a plain loop."""

import math

import numpy as np
import pandas as pd
import pytest

from data_catalog.resample import coarsen
from sebs_core.timestep import DAY, HOUR, MONTH

MINUTE = HOUR / 60


def test_each_column_needs_its_own_coverage():
    times = pd.date_range("2021-02-01 00:30", periods=24, freq="h", name="time")
    hours = np.arange(24.0)
    rows = pd.DataFrame({"full": hours, "71%": hours, "67%": hours}, times)
    rows.iloc[17:, 1] = np.nan
    rows.iloc[16:, 2] = np.nan
    means = coarsen(rows, HOUR, DAY)
    assert means.index.name == "time"
    assert means.index.tolist() == [pd.Timestamp("2021-02-01")]
    np.testing.assert_array_equal(means, [[11.5, 8, np.nan]])


def test_a_month_is_as_long_as_the_calendar_says():
    times = pd.date_range("2021-02-01 00:30", "2021-03-31 23:30", freq="h")
    rows = pd.DataFrame({"x": 1.0}, times[times.day <= 20])  # 71% of February and 65% of March
    np.testing.assert_array_equal(coarsen(rows, HOUR, MONTH)["x"], [1, np.nan])


@pytest.mark.parametrize(("count", "mean"), [(30_240, 1), (30_239, np.nan)])
def test_exactly_seventy_percent_is_enough_and_one_sample_less_is_not(count, mean):
    rows = pd.DataFrame({"x": 1.0}, pd.date_range("2021-04-01", periods=count, freq="min"))
    np.testing.assert_array_equal(coarsen(rows, MINUTE, MONTH)["x"], [mean])


def test_monthly_rows_stay_as_they_are_and_an_absent_month_stays_absent():
    rows = pd.DataFrame({"x": [3.0, 1.0]}, pd.to_datetime(["2021-03-16", "2021-01-16"]))
    means = coarsen(rows, MONTH, MONTH)["x"]
    assert means.to_dict() == {pd.Timestamp("2021-01-01"): 1, pd.Timestamp("2021-03-01"): 3}


def test_a_shuffled_year_with_gaps_keeps_double_precision():
    random = np.random.default_rng(0)
    times = pd.date_range("2021-01-01 00:15", periods=365 * 48, freq="30min")
    rows = pd.DataFrame({"x": random.normal(300, 10, len(times))}, times).sample(frac=0.72, random_state=0)

    by_day = {}
    for time, value in rows["x"].items():
        by_day.setdefault(time.date(), []).append(value)
    days = [by_day[day] for day in sorted(by_day)]
    expected = [math.fsum(values) / len(values) if len(values) >= 34 else np.nan for values in days]
    np.testing.assert_allclose(coarsen(rows, HOUR / 2, DAY)["x"], expected, rtol=1e-14)


def test_only_single_precision_stays_single():
    rows = pd.DataFrame({"single": np.float32([1, 2]), "whole": [1, 2]}, pd.date_range("2021", periods=2, freq="30min"))
    means = coarsen(rows, HOUR / 2, HOUR)
    assert means.dtypes.tolist() == [np.float32, np.float64]
    np.testing.assert_array_equal(means, [[1.5, 1.5]])


def test_no_rows_give_no_means():
    rows = pd.DataFrame({"x": []}, pd.DatetimeIndex([]))
    assert coarsen(rows, HOUR, DAY).shape == (0, 1)


def test_coarsening_needs_70_percent():
    times = pd.date_range("2021-02-01 00:30", "2021-03-31 23:30", freq="h")
    rows = pd.DataFrame({"x": 1.0}, times)
    rows = rows[rows.index.day <= 20]  # 71% of February and 65% of March
    assert coarsen(rows, HOUR, MONTH)["x"].isna().tolist() == [False, True]
