"""One cell at one step, or a ready case, traced through the solver."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from dashboard.compute.inputs.cache import shared
from dashboard.compute.inputs.loaded_data import LoadedData, Place, place_title
from dashboard.compute.inputs.selection import Amounts, Clock, Scenario, UnavailableError, nearest_step
from data_catalog.sources import Inputs
from sebs_core import solve, surface, timestep
from sebs_core.analysis import Trace, trace_solution
from sebs_core.flags import Flag
from sebs_core.perturbation import perturb
from sebs_core.physics import Cell
from sebs_core.required_inputs import absent_inputs, inputs_to_add
from sebs_core.schemes import Scheme, resolve
from sebs_core.solver import cells_of, inputs_used
from sebs_core.variables import BALANCE

PLACE = "place"
"""The key of the chosen cell or tower among the cases."""
INPUTS = tuple(name for name in Cell._fields if name != "ground_heat_ratio")

# Invented, typical values, in the order of INPUTS: the six of the forcing, then the surface, then the sensors' heights.
CASES = {
    "plateau-noon": ("Plateau noon", (1050, 230, 4, 281, 0.003, 58500, 305, 0.22, 0.97, 0.3, 0.14, 0.05, 10, 2)),
    "monsoon-meadow": ("Monsoon meadow", (800, 310, 4.5, 286, 0.0085, 59000, 296, 0.17, 0.98, 1.8, 0.6, 0.15, 10, 2)),
    "clear-night": ("Clear night", (0, 190, 4.5, 271, 0.0025, 58500, 268, 0.22, 0.97, 0.5, 0.22, 0.05, 10, 2)),
    "desert": ("Desert", (950, 370, 4, 308, 0.004, 90000, 329, 0.3, 0.93, 0, 0, 0.01, 10, 2)),
    "forest": ("Forest", (850, 370, 4, 297, 0.011, 97000, 299.5, 0.12, 0.98, 4.5, 0.9, 22, 40, 40)),
}


@dataclass(frozen=True)
class CellRequest:
    """Asks for the solver's work on one cell: a ready case, or the step nearest a time at a place."""

    loaded: LoadedData
    case: str
    place: Place
    inputs: Inputs
    time: pd.Timestamp
    """The time as the named `clock` shows it."""
    clock: str
    scenario: Scenario
    pinned: Scenario | None
    edits: Amounts


@dataclass(frozen=True, eq=False)
class CellTrace:
    """One cell's inputs, and every intermediate value of its solution."""

    request: CellRequest
    title: str
    moment: str
    row: xr.Dataset
    """The inputs with the edits, before any perturbation."""
    perturbed: dict[str, float]
    """The inputs as they were solved."""
    trace: Trace
    other_balances: dict[str, dict[str, float]]
    """Balances to compare with, by title."""

    @property
    def is_solved(self) -> bool:
        """False if a sensor is inside the canopy, where the profiles do not hold."""
        return not int(self.trace.fluxes.flag) & Flag.SENSOR_IN_CANOPY


@shared
def _solvable_steps(loaded: LoadedData, place: Place, inputs: Inputs, scheme: str) -> xr.Dataset:
    """Return the record at a place, without the steps that cannot be solved."""
    series = loaded.series(place, inputs)
    if absent_inputs(series):
        raise UnavailableError(
            f"{place_title(series)} lacks {', '.join(inputs_to_add(series))}, so it cannot be solved.", "case"
        )
    series = surface.with_ndvi_range(series)
    is_solved = solve(series, scheme)["sensible_heat"].notnull()
    steps = np.flatnonzero(np.broadcast_to(is_solved, series.sizes["time"]))
    if not steps.size:
        raise UnavailableError(f"No step at {place_title(series)} has all its inputs. Choose another place.", "case")
    return series.isel(time=steps)


def _nearest_solvable_step(request: CellRequest) -> tuple[xr.Dataset, str]:
    """Return the nearest step that can be solved, in the record's own year, and its time in words."""
    series = _solvable_steps(request.loaded, request.place, request.inputs, request.scenario.scheme)
    clock = request.loaded.clock_at(request.place, request.clock)
    step = timestep.time_step(series)
    local = clock.local_times(series.indexes["time"], step)

    wanted = request.time
    if step >= timestep.DAY:
        wanted = wanted.replace(hour=12, minute=0)
    if step == timestep.MONTH:
        wanted = wanted.replace(day=15)
    year_in_record = int(np.clip(wanted.year, local[0].year, local[-1].year))
    wanted += pd.DateOffset(years=year_in_record - wanted.year)

    distances = np.abs(local - wanted)
    position = nearest_step(distances)
    words = _step_in_words(local[position], step, clock)
    is_another_step = distances[position] > max(step, timestep.HOUR) / 2
    if is_another_step or local[position].year != request.time.year:
        words += ", the nearest step that has all its inputs"
    return series.isel(time=position), words


def _step_in_words(time: pd.Timestamp, step: pd.Timedelta, clock: Clock) -> str:
    month = f"{time:%B %Y}"
    if step < timestep.DAY:
        return f"{time.day} {month}, {time:%H:%M} {clock.name}"
    period = month if step == timestep.MONTH else f"{time.day} {month}"
    return f"the means of {period}, solved as one step"


def minutes_per_step(loaded: LoadedData, place: Place, inputs: Inputs) -> int:
    """Return the length of a step of the record at a place, in whole minutes."""
    step = timestep.time_step(loaded.step_source(place, inputs))
    return max(step // pd.Timedelta(minutes=1), 1)


def _numbers(row: xr.Dataset) -> dict[str, float]:
    return {str(name): float(value) for name, value in row.items()}


def _solver_cell(inputs: dict[str, float], scheme: Scheme) -> Cell:
    return cells_of({name: np.float64(value) for name, value in inputs.items()}, scheme)


class _TracedStep(NamedTuple):
    row: xr.Dataset
    perturbed: dict[str, float]
    trace: Trace


def _trace_step(row: xr.Dataset, scenario: Scenario, edits: Amounts) -> _TracedStep:
    """Edit, perturb and trace one step. Derived inputs are fixed first, so that a slider moves its own input alone."""
    scheme = resolve(scenario.scheme)
    row = row[[name for name in inputs_used(row, scheme) if name in row.data_vars]]
    cell = _solver_cell(_numbers(row), scheme)
    fixed = {name: float(getattr(cell, name)) for name in INPUTS if name != "shortwave_down"}
    row = row.assign(fixed | dict(edits))
    row = row.drop_vars(list(surface.NDVI_RANGE), errors="ignore")
    if scheme.forest_above is not None:  # The canopy's height would otherwise be derived from NDVI again.
        row = row.drop_vars("ndvi", errors="ignore")

    perturbed = _numbers(perturb(row, scenario.perturbation))
    with np.errstate(all="ignore"):
        trace = trace_solution(_solver_cell(perturbed, scheme), scheme)
    return _TracedStep(row, perturbed, trace)


def trace_cell(request: CellRequest) -> CellTrace:
    """Follow the solver through one step at the chosen place, or through a ready case."""
    other_balances = {}
    if request.case == PLACE:
        row, moment = _nearest_solvable_step(request)
        title = place_title(row)
        if isinstance(request.place, str):
            moment += f" · inputs from the {request.inputs}"
        observed = {name: float(row.get(f"observed_{name}", np.nan)) for name in BALANCE}
        if np.isfinite(list(observed.values())).any():
            other_balances["The tower"] = observed
    else:
        case_title, values = CASES[request.case]
        row = xr.Dataset(dict(zip(INPUTS, map(float, values), strict=False)))
        title = f"{case_title} (simulated)"
        moment = "typical values, not measurements"

    if request.pinned is not None:
        fluxes = _trace_step(row, request.pinned, request.edits).trace.fluxes
        other_balances["Pinned"] = {name: float(getattr(fluxes, name)) for name in BALANCE}
    step = _trace_step(row, request.scenario, request.edits)
    return CellTrace(request, title, moment, step.row, step.perturbed, step.trace, other_balances)
