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
from sebs_core.solver import cells_of, inputs_used, with_context
from sebs_core.variables import BALANCE, COURSE

PLACE = "place"
"""The key of the chosen cell or tower among the cases."""
_SET_BY_THE_SCHEME = ("ground_heat_ratio", "ground_heat_offset", "canopy_storage", "green_cover")
INPUTS = tuple(name for name in Cell._fields if name not in _SET_BY_THE_SCHEME)
"""The inputs that a visitor can edit."""

# Invented, typical values, in the order of INPUTS: the six of the forcing, then the surface, then the sensors' heights.
CASES = {
    "plateau-noon": ("Plateau noon", (1050, 230, 4, 281, 0.003, 58500, 305, 0.22, 0.97, 0.3, 0.14, 0.05, 10, 2)),
    "monsoon-meadow": ("Monsoon meadow", (800, 310, 4.5, 286, 0.0085, 59000, 296, 0.17, 0.98, 1.8, 0.6, 0.15, 10, 2)),
    "clear-night": ("Clear night", (0, 190, 4.5, 271, 0.0025, 58500, 268, 0.22, 0.97, 0.5, 0.22, 0.05, 10, 2)),
    "desert": ("Desert", (950, 370, 4, 308, 0.004, 90000, 329, 0.3, 0.93, 0, 0, 0.01, 10, 2)),
    "forest": ("Forest", (850, 370, 4, 297, 0.011, 97000, 299.5, 0.12, 0.98, 4.5, 0.9, 22, 40, 40)),
}
# Where each case stands in its day, in the order of COURSE: sunlight and Ts less their daily means, and dTs/dt.
_COURSES = {
    "plateau-noon": (700, 22, 2),
    "monsoon-meadow": (530, 11, 1.2),
    "clear-night": (-260, -11, -0.8),
    "desert": (630, 19, 2),
    "forest": (570, 5.5, 0.9),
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
    edited: dict[str, float]
    """Each of the `INPUTS` with the edits, before any perturbation."""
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
def _record(loaded: LoadedData, place: Place, inputs: Inputs, scheme: str) -> xr.Dataset:
    """Return the record at a place, with all that a scheme needs to solve any one of its steps alone."""
    series = loaded.series(place, inputs, scheme)
    if absent_inputs(series):
        raise UnavailableError(
            f"{place_title(series)} lacks {', '.join(inputs_to_add(series))}, so it cannot be solved.", "case"
        )
    return with_context(series, resolve(scheme))


@shared
def _solvable_steps(loaded: LoadedData, place: Place, inputs: Inputs, scheme: str) -> xr.Dataset:
    """Return the record at a place, without the steps that cannot be solved."""
    series = _record(loaded, place, inputs, scheme)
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


def _solver_cell(inputs: dict[str, float], scheme: Scheme, is_station: bool) -> Cell:
    return cells_of({name: np.float64(value) for name, value in inputs.items()}, scheme, is_station)


class _TracedStep(NamedTuple):
    edited: dict[str, float]
    perturbed: dict[str, float]
    trace: Trace


def _trace_step(row: xr.Dataset, scenario: Scenario, edits: Amounts) -> _TracedStep:
    """Edit, perturb and trace one step. Derived inputs are fixed first, so that a slider moves its own input alone."""
    scheme = resolve(scenario.scheme)
    is_station = "station" in row.coords
    row = row[[name for name in inputs_used(row, scheme) if name in row.data_vars]]
    cell = _solver_cell(_numbers(row), scheme, is_station)
    edited = {name: float(getattr(cell, name)) for name in INPUTS}
    edited["shortwave_down"] = float(row["shortwave_down"])  # The cell's own is already on its slope.
    edited |= dict(edits)

    left_open = _left_to_the_solver(cell, scheme, dict(edits))
    row = row.assign({name: value for name, value in edited.items() if name not in left_open})
    if "canopy_height" not in left_open:
        row = row.drop_vars(list(surface.NDVI_RANGE), errors="ignore")
        if scheme.forest_above is not None:  # The height that the visitor has set would be derived from NDVI again.
            row = row.drop_vars("ndvi", errors="ignore")

    perturbed = _numbers(perturb(row, scenario.perturbation))
    with np.errstate(all="ignore"):
        trace = trace_solution(_solver_cell(perturbed, scheme, is_station), scheme, perturbed)
    return _TracedStep(edited, perturbed, trace)


def _left_to_the_solver(cell: Cell, scheme: Scheme, edits: dict[str, float]) -> set[str]:
    """Return the derived inputs that must not be fixed, because the scheme treats a given value in another way."""
    names = set()
    if scheme.forest_above is not None and "canopy_height" not in edits:
        names.add("canopy_height")
    vegetation = {"leaf_area_index", "cover_fraction"}
    is_only_assumed = cell.green_cover == 0 and cell.cover_fraction > 0  # The ceiling counts no assumed plants.
    if is_only_assumed and not vegetation & edits.keys():
        names |= vegetation
    return names


def _ready_case(case: str) -> xr.Dataset:
    _, values = CASES[case]
    inputs = dict(zip(INPUTS, values, strict=False)) | dict(zip(COURSE, _COURSES[case], strict=True))
    return xr.Dataset({name: float(value) for name, value in inputs.items()})


def _pinned_row(request: CellRequest, row: xr.Dataset, pinned: Scenario) -> xr.Dataset:
    """Return the same step as the pinned scheme needs it, which may take other things from the record."""
    if request.case != PLACE:
        return row
    return _record(request.loaded, request.place, request.inputs, pinned.scheme).sel(time=row["time"].values)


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
        case_title, _ = CASES[request.case]
        row = _ready_case(request.case)
        title = f"{case_title} (simulated)"
        moment = "typical values, not measurements"

    if request.pinned is not None:
        pinned_row = _pinned_row(request, row, request.pinned)
        other_balances["Pinned"] = _trace_step(pinned_row, request.pinned, request.edits).trace.balance
    step = _trace_step(row, request.scenario, request.edits)
    return CellTrace(request, title, moment, step.edited, step.perturbed, step.trace, other_balances)
