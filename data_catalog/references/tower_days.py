"""Chooses the hours for which a model is brought to one tower."""

from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from data_catalog import align
from data_catalog.parts import name_of, names_starting_with
from data_catalog.references import wanted_hours
from data_catalog.request import Options
from sebs_core import timestep
from sebs_core.errors import InputError
from sebs_core.timestep import DAY, HOUR
from sebs_core.variables import GAP_FILLED

SAMPLE_DAYS = 36
"""The days that stand for a longer record. In a year, that is three for each month."""


class TowerHours(NamedTuple):
    """The hours to download at a tower."""

    hours: pd.DatetimeIndex
    """The start of each, in UTC. There are none if the tower has no time in common with the model."""
    is_sample: bool = False
    """Whether they are `SAMPLE_DAYS` days of a longer record."""


def hours_at(tower: xr.Dataset, first_day: date, last_day: date, options: Options) -> TowerHours:
    """Choose the hours of a model that has these days: the options' days, the whole period, or a sample."""
    tower = tower.sel(time=slice(*align.period_between(options.start, options.end)))
    if not tower.sizes["time"]:
        return TowerHours(pd.DatetimeIndex([]))

    begin, end = _span_of(tower)
    begin = max(begin.floor("h"), pd.Timestamp(first_day))
    end = min(end, pd.Timestamp(last_day) + DAY)
    every_hour = pd.date_range(begin, end, freq="h")
    every_hour = every_hour[every_hour < end]

    has_period = options.start is not None or options.end is not None
    if options.days is not None:
        days = wanted_hours.day_starts(options)
    elif has_period or len(every_hour) * HOUR <= SAMPLE_DAYS * DAY:
        return TowerHours(every_hour)
    else:
        _check_can_be_sampled(tower)
        days = _evenly_spread(_measured_days(tower.sel(time=slice(begin, end))))
    hours = wanted_hours.hours_touched(days, DAY).intersection(every_hour)
    return TowerHours(hours, is_sample=options.days is None)


def _span_of(tower: xr.Dataset) -> tuple[pd.Timestamp, pd.Timestamp]:
    """Return the start of a tower's first step and the end of its last, in UTC."""
    ends = tower.indexes["time"][[0, -1]]
    first_half, last_half = timestep.interval_length(ends, timestep.time_step(tower)) / 2
    return ends[0] - first_half, ends[1] + last_half


def _check_can_be_sampled(tower: xr.Dataset) -> None:
    step = timestep.time_step(tower)
    if step > DAY:
        raise InputError(
            f"{name_of(tower)} is taken as {timestep.describe(step)} means, which a sample of days cannot be compared "
            "with. Give a start and an end, to get the model for every day between them."
        )


def _measured_days(tower: xr.Dataset) -> pd.DatetimeIndex:
    """Return the start in UTC of each local day that has measurements. Thin days are left out if there are enough."""
    utc_offset = float(tower["utc_offset"]) * HOUR
    local_times = tower.indexes["time"][_is_measured(tower)] + utc_offset
    counts = local_times.normalize().value_counts().sort_index()
    well_measured = counts[counts >= counts.max() / 2]
    if len(well_measured) >= SAMPLE_DAYS:
        counts = well_measured
    return pd.DatetimeIndex(counts.index) - utc_offset


def _is_measured(tower: xr.Dataset) -> np.ndarray:
    """Say which steps have a measured H or LE or, at a tower that has neither, any other value."""
    for prefixes in (("observed_sensible_heat", "observed_latent_heat"), ("observed_",), ("",)):
        is_measured = np.zeros(tower.sizes["time"], dtype=bool)
        for name in names_starting_with(tower, *prefixes):
            if "time" in tower[name].dims:
                is_measured |= tower[name].notnull().values & ~_is_gap_filled(tower, name)
        if is_measured.any():
            break
    return is_measured


def _is_gap_filled(tower: xr.Dataset, name: str) -> np.ndarray:
    quality = f"quality_{name.removeprefix('observed_')}"
    return tower[quality].values == GAP_FILLED if quality in tower else np.array(False)


def _evenly_spread(days: pd.DatetimeIndex) -> pd.DatetimeIndex:
    if len(days) <= SAMPLE_DAYS:
        return days
    return days[np.linspace(0, len(days) - 1, SAMPLE_DAYS).round().astype(int)]
