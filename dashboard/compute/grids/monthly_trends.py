"""Monthly means over several years, and their trends."""

import contextlib
import math
from collections.abc import Generator
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from dashboard.compute.grids.basemap import Basemap, basemap_of
from dashboard.compute.grids.means import BATCH_CELLS, SAMPLE_CELLS, thinning
from dashboard.compute.inputs import cache, progress, quantities
from dashboard.compute.inputs.cache import shared
from dashboard.compute.inputs.loaded_data import LoadedData, Place, place_title
from dashboard.compute.inputs.selection import SEASONS, Scenario, UnavailableError
from dashboard.compute.inputs.turns import TURNS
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
    stride: int = 1
    """One row and column in this many was solved. Above 1 it is an estimate, which has only `mean` and `trend`."""

    @property
    def exact(self) -> bool:
        """Whether it is the final answer, and not an estimate."""
        return self.stride == 1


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


def _check_size(data: xr.Dataset) -> None:
    """Raise an UnavailableError if the monthly means would be too many to hold."""
    cell_count = math.prod(data.sizes[dim] for dim in grids.space_dims(data))
    if 12 * len(_years(data.indexes["time"])) * cell_count > _MAX_MONTHLY_VALUES:
        raise UnavailableError(
            f"These trends would need over {_MAX_MONTHLY_VALUES:,} monthly values. Open a smaller area, with --bbox."
        )


def _monthly_means(data: xr.Dataset, scenario: Scenario, name: str) -> np.ndarray:
    """Return monthly means by year, month and any other dimension. A month with under 70% of its steps is NaN."""
    years = _years(data.indexes["time"])
    map_shape = [data.sizes[dim] for dim in grids.space_dims(data)]
    quantities.check_mappable(data, name)
    _check_size(data)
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
    starts = range(0, len(times), batch_size)
    turn = TURNS.turn if len(starts) > 1 else contextlib.nullcontext
    for start in starts:
        progress.report("Solving the record's steps", start, len(times))
        batch = slice(start, start + batch_size)
        sizes = {"time": len(month_of_step[batch])} | map_sizes
        with turn():
            inputs = record.isel(time=batch, missing_dims="ignore").compute()
            values = quantities.evaluate(inputs, scenario, (name,))[name].set_dims(sizes).values
        months, first_steps = np.unique(month_of_step[batch], return_index=True)
        totals[months] += np.add.reduceat(np.nan_to_num(values), first_steps)
        counts[months] += np.add.reduceat(np.isfinite(values).astype(np.float32), first_steps)
    return totals, counts


@shared
def _monthly_means_of_grid(loaded: LoadedData, scenario: Scenario, name: str, stride: int) -> np.ndarray:
    grid = loaded.grid_to_read(uses_course(scenario.scheme))
    return _monthly_means(grid.isel(thinning(grid, stride)), scenario, name)


def _month_indices(season: str) -> list[int]:
    """Return the months of a season or of the whole year, with January as 0."""
    return [month - 1 for month in SEASONS.get(season, range(1, 13))]


def _mean_over_years(values: np.ndarray) -> np.ndarray:
    """Return the mean of each calendar month, over the years that have it."""
    count = np.isfinite(values).sum(0)
    return np.nansum(values, 0) / np.where(count, count, np.nan)


def trend_maps_in_stages(request: TrendMapRequest) -> Generator[TrendMaps, None, None]:
    """Yield the maps. Those of a large record come first as an estimate, from a sample of the cells."""
    loaded = request.loaded
    value_count = len(loaded.times) * grids.centres(loaded.need_grid())[0].size
    is_known = cache.has(_trend_fields, loaded, request.scenario, request.variable, request.season, 1)
    if value_count > BATCH_CELLS and not is_known:
        _check_size(loaded.need_grid())
        yield trend_maps(request, stride=math.ceil(math.sqrt(value_count / SAMPLE_CELLS)))
    yield trend_maps(request)


def trend_maps(request: TrendMapRequest, stride: int = 1) -> TrendMaps:
    """Map the mean and Sen's slope. The colour limits come from the unperturbed map, so that they hold still."""
    loaded = request.loaded
    name = request.variable
    fields = _trend_fields(loaded, request.scenario, name, request.season, stride)
    unperturbed = _trend_fields(loaded, Scenario(request.scenario.scheme), name, request.season, stride)
    limits = _colour_limits(unperturbed[request.field].values * VARIABLES[name].scale, request.field)
    years = _years(loaded.times)
    return TrendMaps(request, basemap_of(loaded), f"{years[0]} to {years[-1]}", fields, limits, stride)


def _colour_limits(values: np.ndarray, field: str) -> tuple[float, float]:
    low, high = np.nanpercentile(values, [2, 98]).tolist() if np.isfinite(values).any() else (0, 1)
    if field == "trend":
        reach = max(-low, high) or 1
        return -reach, reach
    return low, max(high, low + 0.01)


@shared
def _trend_fields(loaded: LoadedData, scenario: Scenario, name: str, season: str, stride: int) -> xr.Dataset:
    """Return the maps of the mean, of the trend per decade and, if no cell is left out, of its significance."""
    grid = loaded.need_grid()
    grid = grid.isel(thinning(grid, stride))
    variable = VARIABLES[name]
    values = _monthly_means_of_grid(loaded, scenario, name, stride)[:, _month_indices(season)]
    trend = _trends_of_rows(values)
    found = {
        "mean": (_mean_over_years(values).mean(0), variable.units, f"{variable.title}, mean"),
        "trend": (10 * trend.slope, variable.units, f"{variable.title}, change per decade"),
    }
    if stride == 1:
        found["p_value"] = trend.p_value, "1", "Seasonal Mann-Kendall p-value"
        found["significant"] = significant_trends(trend.p_value), "1", "Significant at a false discovery rate of 5%"
    fields = {
        key: (grids.space_dims(grid), array.astype(np.float32), {"units": units, "long_name": title})
        for key, (array, units, title) in found.items()
    }
    return xr.Dataset(fields, grid.drop_vars([*grid, "time"]).coords)


def _trends_of_rows(values: np.ndarray) -> Trend:
    """Return the trends of values by year, month, row and column. Those of a large grid are found in turns."""
    if values.size <= BATCH_CELLS:
        return seasonal_trend(values)
    rows = []
    with TURNS.turn():
        for row in progress.counted(range(values.shape[2]), "Finding the trends of the map's rows"):
            TURNS.pass_on()
            rows.append(seasonal_trend(values[:, :, row]))
    return Trend(np.array([row.slope for row in rows]), np.array([row.p_value for row in rows]))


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
