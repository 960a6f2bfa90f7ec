"""Moves the times of a grid or a tower as `time.marks` and `time.zone` say."""

from dataclasses import replace

import pandas as pd
import xarray as xr

from data_catalog.conventions import STEPS_TO_MIDDLE, Settings, in_utc, standard_hours
from data_catalog.readers.protocol import TowerRecord
from sebs_core import timestep
from sebs_core.assumptions import with_assumptions


def middles_of(stamps: pd.DatetimeIndex, marks: str, step: pd.Timedelta) -> pd.DatetimeIndex:
    """Return the middle of each interval, given stamps that mark its start, middle or end."""
    if step != timestep.MONTH:
        return stamps + step * STEPS_TO_MIDDLE[marks]
    within_month = stamps.tz_localize(None)
    if marks == "end":
        within_month -= pd.Timedelta(seconds=1)
    return timestep.middles(within_month, step)


def grid_in_utc(data: xr.Dataset, zone: str, step: pd.Timedelta) -> xr.Dataset:
    """Bring a Dataset's times from the clock of a zone to UTC. Without a zone or times, it stays as it is."""
    if not zone or "time" not in data.indexes:
        return data
    utc = in_utc(pd.DatetimeIndex(data.indexes["time"]), zone, step)
    data = data.assign_coords(time=utc.times.as_unit("ns"))
    if utc.times.hasnans:
        data = data.isel(time=utc.times.notna())
    return with_assumptions(data, *utc.assumptions)


def tower_in_utc(record: TowerRecord, zone: str) -> TowerRecord:
    """Bring a tower's times from the clock of a zone to UTC, unless they already name their own."""
    times = pd.DatetimeIndex(record.series.index)
    if not zone or times.tz is not None:
        return record
    utc = in_utc(times, zone, record.step)
    series = record.series.set_axis(utc.times.tz_localize("UTC"))[utc.times.notna()]
    record = replace(record, series=series, assumptions=[*record.assumptions, *utc.assumptions])
    return with_zone_as_offset(record, zone)


def with_zone_as_offset(record: TowerRecord, zone: str) -> TowerRecord:
    """Let the winter time of the clock's zone be the site's standard time, if no other is given."""
    if not zone:
        return record
    hours = standard_hours(zone, record.series.index.min())
    return replace(record, site=record.site.over(Settings(utc_offset=hours)))
