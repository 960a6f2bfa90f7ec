"""Monthly means over several years, and their trends."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from dashboard.compute.grids.basemap import Basemap, basemap_of
from dashboard.compute.grids.means import BATCH_CELLS
from dashboard.compute.inputs import quantities
from dashboard.compute.inputs.cache import shared
from dashboard.compute.inputs.loaded_data import LoadedData, Place, place_title
from dashboard.compute.inputs.selection import SEASONS, Scenario, UnavailableError
from data_catalog import grids
from data_catalog.sources import Inputs
from sebs_core import timestep
from sebs_core.analysis import MIN_COVERAGE, MIN_YEARS, Trend, seasonal_trend, significant_trends
from sebs_core.schemes import uses_course
from sebs_core.variables import BALANCE, VARIABLES

SHOWN = (*BALANCE, "shortwave_down", "shortwave_up", "longwave_down", "longwave_up", "evapotranspiration")
_MAX_MONTHLY_VALUES = 80_000_000
"""All the monthly means of a grid are held in memory at once."""


@dataclass(frozen=True)
class TrendMapRequest:
    """Asks for the mean and the trend of a variable in every cell, over the months of a season."""

    loaded: LoadedData
    scenario: Scenario
    variable: str
    season: str = "year"
    field: str = "trend"
    """Which field is drawn: `trend` or `mean`."""


@dataclass(frozen=True, eq=False)
class TrendMaps:
    """The maps of a variable's mean, its trend, and the significance of that trend."""

    request: TrendMapRequest
    basemap: Basemap
    years: str
    fields: xr.Dataset
    """`mean` and `trend` per decade in SI units, `p_value`, and `significant` as 0 or 1."""
    limits: tuple[float, float]
    """The colour limits of the field that is drawn, in the unit that people read."""


@dataclass(frozen=True)
class TrendSeriesRequest:
    """Asks for the monthly means of a variable at one place, and for their trend."""

    loaded: LoadedData
    scenario: Scenario
    variable: str
    season: str
    place: Place
    inputs: Inputs


@dataclass(frozen=True, eq=False)
class TrendSeries:
    """The monthly means at one place, with their anomalies and their trend."""

    request: TrendSeriesRequest
    place: str
    rows: pd.DataFrame
    """By month, in SI units: `value`, `anomaly` from that month's mean, and Sen's `line` through the anomalies."""
    trend: Trend


def is_long(times: pd.DatetimeIndex) -> bool:
    """Say whether a record spans enough years for a trend."""
    return len(times) > MIN_YEARS and times[-1] - times[0] >= (12 * MIN_YEARS - 2) * timestep.MONTH


def _years(times: pd.DatetimeIndex) -> range:
    """Return the calendar years of a record, or raise an UnavailableError if they are too few for a trend."""
    if not is_long(times):
        raise UnavailableError(f"Trends need a record of {MIN_YEARS} years or more, and this one is shorter.", "decade")
    return range(times[0].year, times[-1].year + 1)


def _monthly_means(data: xr.Dataset, scenario: Scenario, name: str) -> np.ndarray:
    """Return monthly means by year, month and any other dimension. A month with under 70% of its steps is NaN."""
    years = _years(data.indexes["time"])
    map_shape = [data.sizes[dim] for dim in grids.space_dims(data)]
    quantities.check_mappable(data, name)
    if 12 * len(years) * np.prod(map_shape) > _MAX_MONTHLY_VALUES:
        raise UnavailableError(
            f"These trends would need over {_MAX_MONTHLY_VALUES:,} monthly values. Open a smaller area, with --bbox."
        )
    totals, counts = _monthly_sums(data, scenario, name, years)

    step = timestep.time_step(data)
    days = pd.date_range(f"{years[0]}-01-01", periods=len(totals), freq="MS").days_in_month.to_numpy()
    steps_in_month = np.ones(len(days)) if step == timestep.MONTH else days * (timestep.DAY / step)
    space_axes = tuple(range(1, counts.ndim))
    fewest_steps = np.expand_dims(MIN_COVERAGE * steps_in_month, space_axes)
    means = totals / np.where(counts >= fewest_steps, counts, np.nan)
    return means.reshape(-1, 12, *map_shape)


def _monthly_sums(data: xr.Dataset, scenario: Scenario, name: str, years: range) -> tuple[np.ndarray, np.ndarray]:
    """Solve the record in batches. Return the total and the number of the values in each month of the years."""
    times = data.indexes["time"]
    map_sizes = {dim: data.sizes[dim] for dim in grids.space_dims(data)}
    month_of_step = (12 * (times.year - years[0]) + times.month - 1).to_numpy()
    batch_size = max(BATCH_CELLS // math.prod(map_sizes.values()), 1)
    record = data[quantities.variables_to_read(data, scenario, (name,))]

    totals = np.zeros((12 * len(years), *map_sizes.values()), np.float32)
    counts = np.zeros_like(totals)
    for start in range(0, len(times), batch_size):
        batch = slice(start, start + batch_size)
        inputs = record.isel(time=batch, missing_dims="ignore").compute()
        sizes = {"time": len(month_of_step[batch])} | map_sizes
        values = quantities.evaluate(inputs, scenario, (name,))[name].set_dims(sizes).values
        months, first_steps = np.unique(month_of_step[batch], return_index=True)
        totals[months] += np.add.reduceat(np.nan_to_num(values), first_steps)
        counts[months] += np.add.reduceat(np.isfinite(values).astype(np.float32), first_steps)
    return totals, counts


@shared
def _monthly_means_of_grid(loaded: LoadedData, scenario: Scenario, name: str) -> np.ndarray:
    return _monthly_means(loaded.grid_to_read(uses_course(scenario.scheme)), scenario, name)


def _month_indices(season: str) -> list[int]:
    """Return the months of a season or of the whole year, with January as 0."""
    return [month - 1 for month in SEASONS.get(season, range(1, 13))]


def _mean_over_years(values: np.ndarray) -> np.ndarray:
    """Return the mean of each calendar month, over the years that have it."""
    count = np.isfinite(values).sum(0)
    return np.nansum(values, 0) / np.where(count, count, np.nan)


def trend_maps(request: TrendMapRequest) -> TrendMaps:
    """Map the mean and Sen's slope. The colour limits come from the unperturbed map, so that they hold still."""
    loaded = request.loaded
    name = request.variable
    fields = _trend_fields(loaded, request.scenario, name, request.season)
    unperturbed = _trend_fields(loaded, Scenario(request.scenario.scheme), name, request.season)
    limits = _colour_limits(unperturbed[request.field].values * VARIABLES[name].scale, request.field)
    years = _years(loaded.times)
    return TrendMaps(request, basemap_of(loaded), f"{years[0]} to {years[-1]}", fields, limits)


def _colour_limits(values: np.ndarray, field: str) -> tuple[float, float]:
    low, high = np.nanpercentile(values, [2, 98]).tolist() if np.isfinite(values).any() else (0, 1)
    if field == "trend":
        reach = max(-low, high) or 1
        return -reach, reach
    return low, max(high, low + 0.01)


@shared
def _trend_fields(loaded: LoadedData, scenario: Scenario, name: str, season: str) -> xr.Dataset:
    """Return the maps of the mean, of the trend per decade, and of that trend's significance."""
    grid = loaded.need_grid()
    variable = VARIABLES[name]
    values = _monthly_means_of_grid(loaded, scenario, name)[:, _month_indices(season)]
    trend = seasonal_trend(values)
    found = {
        "mean": (_mean_over_years(values).mean(0), variable.units, f"{variable.title}, mean"),
        "trend": (10 * trend.slope, variable.units, f"{variable.title}, change per decade"),
        "p_value": (trend.p_value, "1", "Seasonal Mann-Kendall p-value"),
        "significant": (significant_trends(trend.p_value), "1", "Significant at a false discovery rate of 5%"),
    }
    fields = {
        key: (grids.space_dims(grid), array.astype(np.float32), {"units": units, "long_name": title})
        for key, (array, units, title) in found.items()
    }
    return xr.Dataset(fields, grid.drop_vars([*grid, "time"]).coords)


def trend_series(request: TrendSeriesRequest) -> TrendSeries:
    """Return the monthly means at one place, their anomalies and Sen's line through those."""
    record = request.loaded.series(request.place, request.inputs, request.scenario.scheme)
    values = _monthly_means(record, request.scenario, request.variable)
    out_of_season = np.setdiff1d(np.arange(12), _month_indices(request.season))
    values[:, out_of_season] = np.nan
    trend = seasonal_trend(values)
    if np.isnan(trend.slope):
        raise UnavailableError(f"No month at {place_title(record)} has {MIN_YEARS} years with 70% of its data.")

    first_year = record.indexes["time"][0].year
    month_starts = pd.date_range(f"{first_year}-01-01", periods=values.size, freq="MS")
    times = timestep.middles(month_starts, timestep.MONTH).rename("time")
    anomalies = values - _mean_over_years(values)
    rows = pd.DataFrame({"value": values.ravel(), "anomaly": anomalies.ravel()}, times)
    line = trend.slope * np.arange(len(rows)) / 12
    rows["line"] = line + (rows["anomaly"] - line).median()
    return TrendSeries(request, place_title(record), rows, trend)
