"""The balance at the place that is marked on the map: through the day, and at the map's time."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from dashboard.compute.inputs.cache import shared, shared_answer
from dashboard.compute.inputs.loaded_data import LoadedData, Place, clock_of, place_title
from dashboard.compute.inputs.quantities import balance_among
from dashboard.compute.inputs.selection import Scenario, When
from dashboard.compute.places.records import solved_record
from data_catalog.sources import is_scene
from sebs_core import analysis, timestep
from sebs_core.required_inputs import absent_inputs
from sebs_core.schemes import resolve
from sebs_core.solver import inputs_used, with_context


@dataclass(frozen=True)
class CellDayRequest:
    """Asks for the balance of one place, around the time that the map shows."""

    loaded: LoadedData
    place: Place
    when: When
    scenario: Scenario
    pinned: Scenario | None = None

    @property
    def is_perturbed(self) -> bool:
        """Whether a slider has been moved."""
        return bool(self.scenario.rmses)


@dataclass(frozen=True, eq=False)
class CellDay:
    """The numbers of the two small charts beside the map."""

    request: CellDayRequest
    place: str
    cycle: pd.DataFrame
    """The balance by hour of the day or, in daily and monthly data, by month."""
    pinned_cycle: pd.DataFrame | None
    cycle_title: str
    axis_label: str
    balance: pd.Series
    """The balance for just the time that the map shows."""


@dataclass(frozen=True, eq=False)
class _Excerpt:
    """The steps of a place's record that the two charts need."""

    place: Place
    title: str
    step: pd.Timedelta
    positions: np.ndarray
    """Where the steps are in the whole record."""
    local_times: pd.DatetimeIndex
    in_cycle: np.ndarray
    """Which of the steps go into the cycle."""
    on_map: np.ndarray
    """Which of them the map shows."""
    inputs: xr.Dataset | None
    """Their inputs, ready to be solved. It is None for a scene and for a saved result."""


@shared_answer
def cell_day(request: CellDayRequest) -> CellDay:
    """Solve what the map's grid gives at a place, on the map's clock."""
    excerpt, rows = _solve_excerpt(request, request.scenario)
    balance = rows[excerpt.on_map].mean()
    pinned = None if request.pinned is None else _cycle(*_solve_excerpt(request, request.pinned))
    if excerpt.step >= timestep.DAY:
        title = f"through {request.when.date.year}"
        axis_label = "Month"
    else:
        title = "through the day" if request.when.whole_days().period == "day" else "mean day"
        axis_label = f"Hour, {clock_of(request.loaded.need_grid(), request.when.clock).name}"
    return CellDay(request, excerpt.title, _cycle(excerpt, rows), pinned, title, axis_label, balance)


def _cycle(excerpt: _Excerpt, rows: pd.DataFrame) -> pd.DataFrame:
    """Return the mean day or, of daily and monthly data, the course through the year."""
    average = analysis.seasonal_course if excerpt.step >= timestep.DAY else analysis.mean_day
    return average(rows[excerpt.in_cycle], excerpt.step)


def _solve_excerpt(request: CellDayRequest, scenario: Scenario) -> tuple[_Excerpt, pd.DataFrame]:
    """Return the steps that the charts need, and their balance by local time."""
    excerpt = _excerpt(request.loaded, request.place, request.when, scenario.scheme)
    if excerpt.inputs is not None:
        fluxes = scenario.solve(excerpt.inputs).variables
        if np.isfinite(fluxes["sensible_heat"].values).any():
            columns = {
                name: np.broadcast_to(fluxes[name].values, len(excerpt.positions)) for name in balance_among(fluxes)
            }
            return excerpt, pd.DataFrame(columns, excerpt.local_times, dtype=float)

    # If nothing at all can be solved at the place, this raises the error that says why.
    rows = solved_record(request.loaded, excerpt.place, "grid", scenario).rows
    return excerpt, rows[balance_among(rows)].iloc[excerpt.positions].set_axis(excerpt.local_times)


@shared
def _excerpt(loaded: LoadedData, place: Place, when: When, scheme: str) -> _Excerpt:
    """Pick the steps out of the grid's record at the place, even if that is a tower. A slider then only solves."""
    if isinstance(place, str) and loaded.grid_record_at(place) is None:
        place = loaded.position(place)  # The error then says that it is outside the grid.
    series = loaded.series(place, "grid", scheme)
    step = timestep.time_step(series)
    clock = clock_of(loaded.need_grid(), when.clock)
    times = series.indexes["time"]
    when = when.for_step(step)

    on_map = when.steps(times, step, clock)
    if step >= timestep.DAY:
        in_cycle = np.flatnonzero(times.year == when.date.year)
    else:
        in_cycle = when.whole_days().steps(times, step, clock)
    positions = np.union1d(on_map, in_cycle)

    inputs = None
    if not absent_inputs(series) and not is_scene(series):
        record = with_context(series, resolve(scheme))
        inputs = record[inputs_used(record, resolve(scheme))].isel(time=positions, missing_dims="ignore")
        inputs = inputs.assign_attrs(time_step=timestep.encode(step))
    return _Excerpt(
        place,
        place_title(series),
        step,
        positions,
        clock.local_times(times[positions], step),
        np.isin(positions, in_cycle),
        np.isin(positions, on_map),
        inputs,
    )
