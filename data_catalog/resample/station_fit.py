"""Fills the times between a grid's coarse steps by relations that are fitted to the finer records of stations."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from data_catalog.resample.retime import Blend, blended, interpolated_to, neighbours
from data_catalog.resample.time_axis import Axis
from sebs_core import timestep

_FEWEST_SAMPLES = 20
"""A time of day with fewer samples than this is interpolated in a straight line."""


class _Relation(NamedTuple):
    """The coefficients of x = x0 + offset + slope (x1 - x0), at one time of day."""

    offset: float
    slope: float


def interpolated_like_stations(
    field: xr.Variable, old: Axis, new: Axis, stations: list[pd.Series]
) -> xr.Variable | None:
    """Interpolate a field in time, following the daily course that stations show.

    For each time of day, a station's value x is related to its values x0 and x1 at the old steps before and after:
    x = x0 + a + b (x1 - x0). Only differences are fitted, so the relation holds at any elevation.

    Parameters
    ----------
    field
        Values with a `time` dimension, of a quantity that cannot be negative.
    old, new
        The steps that the field has, and the finer ones that are wanted.
    stations
        Records of the same quantity in the same unit, indexed by time in UTC.

    Returns
    -------
    The field on the new steps, or None if no time of day has 20 samples to fit.
    """
    blend = neighbours(old, new)
    hour_of_day = np.round(new.hours % 24, 2)
    is_between = (blend.weights > 0).all(axis=1)

    tables = []
    for station in stations:
        table = _station_samples(station, old, new, blend).assign(hour_of_day=hour_of_day)
        tables.append(table[is_between])
    relations = _fit_relations(pd.concat(tables).dropna())
    if not relations:
        return None

    weights = blend.weights.copy()
    offsets = np.zeros(len(new.times), np.float32)
    for hour, relation in relations.items():
        chosen = is_between & (hour_of_day == hour)
        weights[chosen] = [1 - relation.slope, relation.slope]
        offsets[chosen] = relation.offset
    interpolated = blended(field, blend._replace(weights=weights))
    return (interpolated + xr.Variable("time", offsets)).clip(min=0)


def _station_samples(station: pd.Series, old: Axis, new: Axis, blend: Blend) -> pd.DataFrame:
    """Return a station's value at each new step, and at the old steps before and after it."""
    times = pd.DatetimeIndex(station.index).as_unit("ns")
    axis = Axis(times, timestep.infer(station.index.to_numpy()))
    record = xr.Variable("time", station.to_numpy(float))

    def values_at(moments: pd.DatetimeIndex) -> np.ndarray:
        return interpolated_to(record, axis, Axis(moments, axis.step)).values

    steps_before, steps_after = blend.steps.T
    columns = {
        "value": values_at(new.times),
        "before": values_at(old.times[steps_before]),
        "after": values_at(old.times[steps_after]),
    }
    return pd.DataFrame(columns)


def _fit_relations(samples: pd.DataFrame) -> dict[float, _Relation]:
    """Fit each time of day by least squares. The slope is kept from 0 to 1, so that it never extrapolates."""
    relations = {}
    for hour, group in samples.groupby("hour_of_day"):
        whole_change = group["after"] - group["before"]
        change_so_far = group["value"] - group["before"]
        if len(group) < _FEWEST_SAMPLES or np.ptp(whole_change) == 0:
            continue
        slope, _ = np.polyfit(whole_change, change_so_far, deg=1)
        slope = np.clip(slope, 0, 1)
        offset = (change_so_far - slope * whole_change).mean()
        relations[hour] = _Relation(offset, slope)
    return relations
