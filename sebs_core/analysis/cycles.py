"""The daily and seasonal cycles of series that are indexed by local time."""

import numpy as np
import pandas as pd

from sebs_core.timestep import DAY, HOUR

_HOURS_PER_DAY = 24
_HOUR_DECIMALS = 3  # to which hours are rounded, so that the same time of day always falls in the same group
_MOST_MISSING = 2 * HOUR  # of a mean day that is still completed by interpolation


def hour_of_day(times: pd.DatetimeIndex, step: pd.Timedelta) -> np.ndarray:
    """Return the time of day in hours. Steps that are shorter than an hour count as the middle of their hour.

    Parameters
    ----------
    times : pandas.DatetimeIndex
        The middle of each step.
    step : pandas.Timedelta
        The length of a step.
    """
    since_midnight = times - times.normalize()
    hours = (since_midnight / HOUR).to_numpy()
    if step < HOUR:
        return np.floor(hours) + 0.5
    return hours.round(_HOUR_DECIMALS)


def mean_day(rows: pd.DataFrame, step: pd.Timedelta) -> pd.DataFrame:
    """Return the mean of each column at each hour of the day, indexed by the `hour_of_day`.

    Parameters
    ----------
    rows : pandas.DataFrame
        Values indexed by local time.
    step : pandas.Timedelta
        The length of a step.
    """
    return rows.groupby(_hours_of(rows, step)).mean()


def monthly_cycles(rows: pd.DataFrame, step: pd.Timedelta) -> pd.DataFrame:
    """Return the `mean_day` of each calendar month, indexed by month and hour. It takes the same parameters."""
    return rows.groupby([_months_of(rows), _hours_of(rows, step)]).mean()


def seasonal_course(rows: pd.DataFrame, step: pd.Timedelta) -> pd.DataFrame:
    """Return the mean of each calendar month, indexed by month. It takes the parameters of `mean_day`.

    Each is the mean of that month's mean day, so that gaps at night do not raise it. A mean day that lacks up to two
    hours is interpolated, and one that lacks more gives NaN.
    """
    if step >= DAY:
        return rows.groupby(_months_of(rows)).mean()
    slot = max(step, HOUR)
    months = monthly_cycles(rows, step).groupby("month")
    return months.agg(lambda day: _mean_of_whole_day(day, slot))


def hour_by_day(series: pd.Series, step: pd.Timedelta) -> pd.DataFrame:
    """Arrange a series as a table with a row for each hour and a column for each day. Gaps are NaN.

    Parameters
    ----------
    series : pandas.Series
        Values indexed by local time.
    step : pandas.Timedelta
        The length of a step. One that is longer than an hour gives a row for each step of the day.
    """
    times = pd.DatetimeIndex(series.index)
    means = series.groupby([hour_of_day(times, step), times.normalize()]).mean()
    table = means.unstack()

    hours_per_row = max(step, HOUR) / HOUR
    first_hour = table.index[0] % hours_per_row
    every_hour = np.arange(first_hour, _HOURS_PER_DAY, hours_per_row).round(_HOUR_DECIMALS)
    every_day = pd.date_range(table.columns[0], table.columns[-1])
    table = table.reindex(every_hour, method="nearest", tolerance=hours_per_row / 2)
    return table.reindex(columns=every_day)


def _hours_of(rows: pd.DataFrame, step: pd.Timedelta) -> pd.Index:
    return pd.Index(hour_of_day(pd.DatetimeIndex(rows.index), step), name="hour")


def _months_of(rows: pd.DataFrame) -> pd.Index:
    return pd.DatetimeIndex(rows.index).month.rename("month")


def _mean_of_whole_day(day: pd.Series, slot: pd.Timedelta) -> float:
    """Return the mean of a day with one value in each slot, after filling its gaps, or NaN if it has too many."""
    slots = DAY // slot
    known = day.dropna()
    if slots - len(known) > _MOST_MISSING // slot:
        return np.nan
    known_hours = known.index.get_level_values("hour")
    every_hour = known_hours[0] + np.arange(slots) * _HOURS_PER_DAY / slots
    whole_day = np.interp(every_hour, known_hours, known, period=_HOURS_PER_DAY)
    return float(whole_day.mean())
