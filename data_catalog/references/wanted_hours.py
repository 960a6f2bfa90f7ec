"""Turns the options `start`, `end` and `days` into hours. An hour goes by its start, in UTC."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from data_catalog import align
from data_catalog.request import Options
from sebs_core.errors import InputError
from sebs_core.timestep import DAY, HOUR

_HALF_HOUR = HOUR / 2
_MOST_DAYS_LISTED = 12


def region_hours(options: Options) -> pd.DatetimeIndex:
    """Return the start of each hour, in UTC, that the options ask of a region.

    As with any source, an hour is in a period or a day if its middle is. `start` alone stands for 24 hours.
    """
    if options.days is not None:
        middles = [_middles_from(start) for start in day_starts(options)]
        hours = within_period(_in_order(middles) - _HALF_HOUR, options)
    else:
        hours = _middles_of_period(options) - _HALF_HOUR
    if hours.empty:
        raise InputError(
            f"No hour that is asked for has its middle between {options.start or 'the start'} and "
            f"{options.end or 'the end'}. Give an end that is later than the start, with any days between them."
        )
    return hours


def day_starts(options: Options) -> pd.DatetimeIndex:
    """Return the instant in UTC at which each of the options' `days` begins, in order."""
    days = _days_as_text(options)
    if not days:
        raise InputError('days is empty. List one or more, as in days=["2008-07-15"].')
    starts = []
    for day in days:
        first, last = align.period_between(day, day)
        assert first is not None
        assert last is not None
        if last - first > DAY:
            raise InputError(f"{day!r} is longer than a day. Write each of the days as 2008-07-15.")
        starts.append(first)
    return pd.DatetimeIndex(starts).unique().sort_values()


def days_assumption(model_title: str, options: Options) -> str:
    """Return the sentence that records which `days` were chosen."""
    days = sorted(set(_days_as_text(options)))
    if len(days) == 1:
        return f"{model_title} was fetched only for the 24 hours from {days[0]}."
    which = ", ".join(days) if len(days) <= _MOST_DAYS_LISTED else f"from {days[0]} to {days[-1]}"
    return f"{model_title} was fetched only for a sample of {len(days)} chosen days ({which})."


def hours_touched(starts: Iterable[pd.Timestamp], length: pd.Timedelta) -> pd.DatetimeIndex:
    """Return every hour that overlaps any of some intervals, which are given by their starts and their length."""
    return _in_order(
        pd.date_range(start.floor("h"), (start + length).ceil("h"), freq="h", inclusive="left") for start in starts
    )


def within_period(hours: pd.DatetimeIndex, options: Options) -> pd.DatetimeIndex:
    """Keep the hours whose middles lie between the options' `start` and `end`."""
    first, last = align.period_between(options.start, options.end)
    return hours[(hours + _HALF_HOUR).slice_indexer(first, last)]


def _middles_of_period(options: Options) -> pd.DatetimeIndex:
    first, last = align.period_between(options.start, options.end)
    if first is None:
        raise InputError(
            "ERA5 is downloaded for the dates that you choose, so it needs a start, and an end for more than one day. "
            'Give them as in --start 2008-07-15, or start="2008-07-15" in Python.'
        )
    if last is None:
        return _middles_from(first)
    return pd.date_range(_next_middle(first), last, freq="h")


def _middles_from(start: pd.Timestamp) -> pd.DatetimeIndex:
    return pd.date_range(_next_middle(start), periods=DAY // HOUR, freq="h")


def _next_middle(instant: pd.Timestamp) -> pd.Timestamp:
    return (instant - _HALF_HOUR).ceil("h") + _HALF_HOUR


def _in_order(groups: Iterable[pd.DatetimeIndex]) -> pd.DatetimeIndex:
    times = [group.as_unit("ns").to_numpy() for group in groups]
    return pd.DatetimeIndex(np.unique(np.concatenate(times)) if times else [], dtype="datetime64[ns]")


def _days_as_text(options: Options) -> list[str]:
    """List the `days`, of which a lone one need not be in a list."""
    if options.days is None:
        return []
    return [str(day) for day in np.atleast_1d(np.array(options.days, dtype=object))]
