"""Brings a NetCDF file's times to the standard calendar, from a model's own or from a count of months."""

import re
from collections.abc import Hashable

import numpy as np
import pandas as pd
import xarray as xr

from sebs_core import timestep
from sebs_core.assumptions import with_assumptions

_LONG_UNITS = re.compile(r"\s*(?P<unit>month|year)s? since +(?P<epoch>\d+-\d+(?:-\d+)?)", re.IGNORECASE)
_MONTHS_IN_YEAR = 12
_SHORTEST_MONTH_DAYS = 28
_YEARS = range(pd.Timestamp.min.year + 1, pd.Timestamp.max.year)
"""The years that times in nanoseconds can hold."""


def with_months_decoded(file: xr.Dataset) -> xr.Dataset:
    """Decode the times of a file that was opened without that, where some count months or years since a date."""
    for name, variable in list(file.variables.items()):
        match = _LONG_UNITS.match(str(variable.attrs.get("units")))
        if not match:
            continue
        bounds = variable.attrs.get("bounds")
        for each in {name, bounds} & set(file.variables):
            file = file.assign({each: _from_months(file.variables[each], match)})
        file = with_assumptions(file, f"Time is in {variable.attrs['units']}, which are taken as calendar months.")
    return xr.decode_cf(file, mask_and_scale=False, decode_timedelta=False)


def _from_months(counts: xr.Variable, units: re.Match[str]) -> xr.Variable:
    months = counts.values.astype(float).ravel()
    if units["unit"].lower() == "year":
        months = np.round(months * _MONTHS_IN_YEAR, 2)
    year, month, day = [*map(int, units["epoch"].split("-")), 1][:3]
    whole_months = np.floor(months).astype(int)
    starts = np.datetime64(f"{year:04d}-{month:02d}") + whole_months.astype("timedelta64[M]")
    starts = pd.DatetimeIndex(starts.astype("datetime64[s]")).as_unit("ns")
    days = np.minimum(day, starts.days_in_month) - 1 + (months - whole_months) * starts.days_in_month
    times = starts + pd.to_timedelta(days, "D").round("s")
    attributes = {key: value for key, value in counts.attrs.items() if key not in ("units", "calendar")}
    return xr.Variable(counts.dims, times.as_unit("ns").to_numpy().reshape(counts.shape), attributes)


def on_standard_calendar(file: xr.Dataset) -> xr.Dataset:
    """Give each time of another calendar the standard date of the same name, and drop the days that have none."""
    for name in list(file.coords):
        if file[name].ndim <= 1 and _is_other_calendar(file[name]):
            file = _with_standard_dates(file, name)
    return file


def _is_other_calendar(times: xr.DataArray) -> bool:
    if times.dtype != object or not times.size:
        return False
    return all(hasattr(date, "calendar") and date.year in _YEARS for date in times.values.ravel())


def _with_standard_dates(file: xr.Dataset, name: Hashable) -> xr.Dataset:
    own = file[name].variable
    dates = own.values.ravel()
    is_monthly = len(dates) > 1 and min(abs(np.diff(dates))) >= _SHORTEST_MONTH_DAYS * timestep.DAY
    parts = pd.DataFrame([date.timetuple()[:6] for date in dates])
    parts.columns = ["year", "month", "day", "hour", "minute", "second"]
    if is_monthly:
        month_lengths = pd.to_datetime(parts.assign(day=1)).dt.days_in_month
        parts["day"] = np.minimum(parts["day"], month_lengths)
    times = pd.to_datetime(parts, errors="coerce").to_numpy("datetime64[ns]")
    standard = xr.Variable(own.dims, times.reshape(own.shape), own.attrs)

    bounds = own.attrs.get("bounds") or own.encoding.get("bounds")
    if bounds in file.variables and own.ndim:
        edges = file[bounds].variable.transpose(*own.dims, ...)
        from_stamps = (edges.values - dates[:, np.newaxis]).astype("timedelta64[ns]")
        file = file.assign({bounds: (edges.dims, times[:, np.newaxis] + from_stamps)})
        standard.attrs["bounds"] = bounds
    file = file.assign_coords({name: standard})

    assumptions = [f"Dates of the {dates[0].calendar} calendar are taken as the standard dates of the same name."]
    is_real = ~np.isnat(times)
    if own.ndim and not is_real.all():
        file = file.isel({own.dims[0]: is_real})
        assumptions.append("Steps on days that the standard calendar lacks, such as 30 February, are left out.")
    return with_assumptions(file, *assumptions)
