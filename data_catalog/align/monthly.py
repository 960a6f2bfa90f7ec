"""A record as monthly means, by the method of Chen et al. (2014)."""

import numpy as np
import pandas as pd
import xarray as xr

from data_catalog import resample
from data_catalog.conventions import solar_hours_ahead
from data_catalog.parts import Part
from data_catalog.resample import Axis
from sebs_core import timestep
from sebs_core.assumptions import with_assumptions
from sebs_core.errors import InputError
from sebs_core.timestep import DAY, HOUR, MONTH
from sebs_core.variables import GAP_FILLED

_FAINT_LIGHT = 1e-3
"""W/m2 that is added to the weights of albedo, so that a month of polar night still has one."""
_SUNRISE, _SUNSET = 6, 18
"""The solar hours between which a satellite's pass counts as the day's."""


def to_months(part: Part) -> Part:
    """Average a grid or tower to calendar months. One without times, or that is already monthly, stays as it is."""
    data = part.data
    if "time" not in data.dims or timestep.time_step(data) >= MONTH:
        return part
    starts = timestep.interval_start(Axis.of(data).times, MONTH).unique()
    months = Axis(timestep.middles(starts, MONTH), MONTH)

    fields = {}
    for name in map(str, data):
        is_code = name.startswith("quality_") or name.endswith("flag")
        if not is_code:
            fields[name] = _monthly_field(part, name, months)

    means = xr.Dataset(fields, data.drop_dims("time").coords, data.attrs).assign_coords(time=months.times)
    means.attrs["time_step"] = timestep.encode(MONTH)
    if "reference_time_step" in means.attrs:
        means.attrs["reference_time_step"] = timestep.encode(MONTH)
    return part.with_data(with_assumptions(means, "Months need 70% of their data. NDVI is the month's maximum."))


def _monthly_field(part: Part, name: str, months: Axis) -> xr.Variable:
    data = part.data
    steps = Axis.of(data)
    field = _without_filled_gaps(data, name)
    if "time" not in field.dims:
        return field
    if name == "ndvi":
        return resample.greatest(field, resample.overlaps(steps, months))
    if name == "surface_temperature" and part.traits.is_clear_sky:
        return _mean_of_passes(data, months)
    if name == "albedo" and "shortwave_down" in data:
        # Albedo is weighted by the light. Adding zero times the albedo gives the weights the same gaps.
        light = data["shortwave_down"].variable.clip(min=0) + _FAINT_LIGHT + 0 * field
        return resample.mean_over(field * light, steps, months) / resample.mean_over(light, steps, months)
    return resample.mean_over(field, steps, months)


def _without_filled_gaps(data: xr.Dataset, name: str) -> xr.Variable:
    field = data[name].variable
    quality = name.replace("observed_", "quality_")
    if name.startswith("observed_") and quality in data:
        return field.where(data[quality].variable != GAP_FILLED)
    return field


def _mean_of_passes(data: xr.Dataset, months: Axis) -> xr.Variable:
    """Average the passes by day and those by night apart, and then the two, so that neither outweighs the other."""
    solar_times = data.indexes["time"] + solar_hours_ahead(float(data["lon"].mean())) * HOUR
    is_day = (solar_times.hour >= _SUNRISE) & (solar_times.hour < _SUNSET)
    if is_day.all() or not is_day.any():
        raise InputError(f"{data.attrs.get('source')} has passes by day or by night alone. A monthly mean needs both.")

    def monthly_mean(is_chosen: np.ndarray) -> xr.Variable:
        passes = data["surface_temperature"].isel(time=np.flatnonzero(is_chosen))
        daily = passes.resample(time="D").mean()
        days = Axis(pd.DatetimeIndex(daily.indexes["time"]) + DAY / 2, DAY)
        return resample.mean_over(daily.variable, days, months)

    return (monthly_mean(is_day) + monthly_mean(~is_day)) / 2
