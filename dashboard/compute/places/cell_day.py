"""The balance at the place that is marked on the map: through the day, and at the map's time."""

from dataclasses import dataclass

import pandas as pd

from dashboard.compute.inputs.loaded_data import LoadedData, Place, clock_of
from dashboard.compute.inputs.quantities import balance_among
from dashboard.compute.inputs.selection import Scenario, When
from dashboard.compute.places.records import Record, solved_record
from sebs_core import analysis, timestep


@dataclass(frozen=True)
class CellDayRequest:
    """Asks for the balance of one place, around the time that the map shows."""

    loaded: LoadedData
    place: Place
    when: When
    scenario: Scenario
    pinned: Scenario | None = None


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


def cell_day(request: CellDayRequest) -> CellDay:
    """Solve what the map's grid gives at a place, on the map's clock."""
    record = _record(request, request.scenario)
    clock = clock_of(request.loaded.need_grid(), request.when.clock)
    when = request.when.for_step(record.step)
    times = pd.DatetimeIndex(record.rows.index)
    whole_days = when.whole_days()

    def cycle_of(solved: Record) -> pd.DataFrame:
        rows = solved.local(clock)[balance_among(solved.rows)]
        if solved.step >= timestep.DAY:
            return analysis.seasonal_course(rows[rows.index.year == when.date.year], solved.step)
        return analysis.mean_day(rows.iloc[whole_days.steps(times, solved.step, clock)], solved.step)

    balance = record.rows[balance_among(record.rows)].iloc[when.steps(times, record.step, clock)].mean()
    pinned = None if request.pinned is None else cycle_of(_record(request, request.pinned))
    if record.step >= timestep.DAY:
        title = f"through {when.date.year}"
        axis_label = "Month"
    else:
        title = "through the day" if whole_days.period == "day" else "mean day"
        axis_label = f"Hour, {clock.name}"
    return CellDay(request, record.title, cycle_of(record), pinned, title, axis_label, balance)


def _record(request: CellDayRequest, scenario: Scenario) -> Record:
    """Solve the grid's inputs at the place, even if the place is a tower."""
    loaded = request.loaded
    place = request.place
    if isinstance(place, str) and loaded.grid_record_at(place) is None:
        place = loaded.position(place)  # The error then says that it is outside the grid.
    return solved_record(loaded, place, "grid", scenario)
