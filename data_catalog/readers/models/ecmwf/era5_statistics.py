"""ERA5's monthly means and daily statistics: how each is told, and how the stamps of its files are made to agree."""

import re
from collections.abc import Sequence

import pandas as pd
import xarray as xr

from data_catalog.readers.models.ecmwf.era5_names import INSTANTS, MEAN_RATES, SUMS, WIND_COMPONENTS
from data_catalog.readers.models.model_output import at_month_starts, stamps_of
from sebs_core import timestep
from sebs_core.assumptions import warning, with_assumptions
from sebs_core.errors import InputError
from sebs_core.timestep import DAY, HOUR, MONTH

_MONTHLY_SUM = "avgad"
_MONTHLY_INSTANTS = {"avgua", "avgid"}
"""These are values of `GRIB_stepType`."""
_MONTHLY_HOURS = (0, 6)
"""The hours of a month's first day at which its means are stamped: the sums may come at 06 UTC."""

_STATISTIC_IN_HISTORY = re.compile(r"(?:daily_reduce\(.*how=\W?|\bday)(mean|sum|max|min)\b")
"""How the Climate Data Store and CDO record a daily statistic."""
_STATISTIC_IN_NAME = re.compile(r"daily[-_]?(mean|sum|max|min)")
_TIME_SHIFT = re.compile(r"time_shift\W+hours\W+?(-?\d+)")
_EXTREMES = ("max", "min")


def are_monthly(files: Sequence[xr.Dataset]) -> bool:
    """Tell monthly means by their step type, or else by one stamp at the start of each month."""
    step_types = {array.attrs.get("GRIB_stepType") for file in files for array in file.values()}
    if _MONTHLY_SUM in step_types:
        return True
    stamps = stamps_of(files)
    are_on_first_days = (stamps.day == 1).all() and stamps.hour.isin(_MONTHLY_HOURS).all()
    if not are_on_first_days or stamps[0].hour != 0:
        return False
    days = stamps.normalize().unique()
    return bool(step_types & _MONTHLY_INSTANTS) or timestep.infer(days.values) == MONTH


def as_monthly_fluxes(file: xr.Dataset) -> xr.Dataset:
    """Stamp a file at the start of each month, and turn its sums, which are per day, into W/m2."""
    file = at_month_starts(file)
    if file.indexes["time"].has_duplicates:  # Each variable then has values at just one of a month's stamps.
        file = file.drop_dims(set(file.dims) - {"time", "lat", "lon"})
        file = file.groupby("time").max(keep_attrs=True)
    return with_assumptions(_divided(file, DAY), "Monthly means of sums are per day.")


def are_daily(files: Sequence[xr.Dataset]) -> bool:
    """Say whether any of the files holds a daily statistic."""
    return any(map(_daily_statistic, files))


def as_daily_fluxes(files: Sequence[xr.Dataset]) -> list[xr.Dataset]:
    """Stamp the files at 00:00 of the day that they describe, with their sums in W/m2. Extremes are left out."""
    extremes = [file.attrs["source"] for file in files if _daily_statistic(file) in _EXTREMES]
    usable = [_daily_fluxes(file) for file in files if _daily_statistic(file) not in _EXTREMES]
    if not usable:
        raise InputError(f"{extremes[0]} holds daily extremes, which give no mean fluxes. Download the daily mean.")
    if extremes:
        usable[0] = with_assumptions(usable[0], warning(f"daily extremes are not used: {', '.join(extremes)}."))
    return usable


def day_offset(files: Sequence[xr.Dataset]) -> pd.Timedelta:
    """Return how far ahead of UTC the time zone is whose days the statistics describe."""
    for file in sorted(files, key=_has_instants, reverse=True):
        match = _TIME_SHIFT.search(str(file.attrs.get("history", "")))
        if match is None:
            continue
        shift = int(match[1]) * HOUR
        if _has_instants(file):
            return shift
        return shift + HOUR  # The store shifts sums by an hour less, because their stamps end the hour.
    return pd.Timedelta(0)


def _daily_statistic(file: xr.Dataset) -> str:
    """Return mean, sum, max or min. It is empty for a file that holds no daily statistic."""
    in_history = _STATISTIC_IN_HISTORY.search(str(file.attrs.get("history", "")))
    match = in_history or _STATISTIC_IN_NAME.search(file.attrs["source"].lower())
    return match[1] if match else ""


def _daily_fluxes(file: xr.Dataset) -> xr.Dataset:
    stamps = file.indexes["time"]
    days = stamps.normalize()
    statistic = _daily_statistic(file)
    if statistic == "mean":
        file = with_assumptions(_divided(file, HOUR), "A daily mean of a sum is per hour.")
        return file.assign_coords(time=days)
    if statistic == "sum":
        return _divided(file, DAY).assign_coords(time=days)

    has_rates = any(name in file for name in MEAN_RATES.values())
    if _has_instants(file) or has_rates or (stamps != days).any():
        raise InputError(f"{file.attrs['source']} is hourly, but is given with daily ERA5. Open one kind at a time.")
    # ERA5-Land has no daily statistics of its sums, so users take them from the hourly data.
    file = with_assumptions(_divided(file, DAY), "A sum at 00 UTC is taken as ERA5-Land's, of the whole day before.")
    return file.assign_coords(time=days - DAY)


def _has_instants(file: xr.Dataset) -> bool:
    return any(name in file for name in (*INSTANTS, *WIND_COMPONENTS))


def _divided(file: xr.Dataset, span: pd.Timedelta) -> xr.Dataset:
    return file.assign({name: file[name] / span.total_seconds() for name in SUMS if name in file})
