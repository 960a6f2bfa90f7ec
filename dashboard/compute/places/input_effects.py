"""How the mean daytime fluxes respond to an error in each input, as in Table 5 of the paper."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from dashboard.compute.inputs import progress
from dashboard.compute.inputs.cache import shared
from dashboard.compute.inputs.loaded_data import LoadedData, Place, clock_of, place_title
from dashboard.compute.inputs.quantities import DAYLIGHT, STORAGE, balance_among
from dashboard.compute.inputs.selection import Scenario, UnavailableError, When
from dashboard.compute.places.records import default_points, solved_record
from data_catalog.sources import Inputs
from sebs_core import analysis, solve, timestep
from sebs_core.perturbation import RMSE
from sebs_core.schemes import resolve
from sebs_core.solver import inputs_used, with_context
from sebs_core.variables import COURSE

LEVELS = (-2, -1.5, -1, -0.5, 0, 0.5, 1, 1.5, 2)
"""The errors, in RMSEs, at which a response curve is solved."""


class Sample(NamedTuple):
    """The inputs of the daytime steps at some places, one to a row, and words that say which they are."""

    inputs: xr.Dataset
    description: str


@dataclass(frozen=True)
class SensitivityRequest:
    """Asks how the mean daytime fluxes at some places respond to errors in the inputs."""

    loaded: LoadedData
    places: tuple[Place, ...]
    inputs: Inputs
    when: When | None
    """None stands for the whole record."""
    scenario: Scenario

    @property
    def sample(self) -> Sample:
        """The daytime steps that the means are taken over."""
        return daytime_sample(self.loaded, self.places, self.inputs, self.when, self.scenario.scheme)


@dataclass(frozen=True, eq=False)
class Sensitivities:
    """The paper's Table 5, computed."""

    request: SensitivityRequest
    mean: pd.Series
    """The mean of each flux over the sample, and of the canopy's storage if the scheme has any."""
    changes: pd.DataFrame
    """The change in each mean, by input and by the sign of its error."""
    description: str
    ground_note: str = ""
    """Says why ground heat does not answer the errors, or is empty if it does."""


@dataclass(frozen=True, eq=False)
class Responses:
    """The response of the mean fluxes to errors of any size, beside that to one RMSE."""

    request: SensitivityRequest
    sensitivities: Sensitivities
    curves: dict[str, pd.DataFrame]
    """For each input, the change in each mean flux by the input's error in RMSEs."""


@dataclass(frozen=True)
class HourlyChangeRequest:
    """Asks how far a scenario moves the fluxes at each hour of the day."""

    loaded: LoadedData
    places: tuple[Place, ...]
    inputs: Inputs
    scenario: Scenario
    clock: str
    pinned: Scenario | None


@dataclass(frozen=True, eq=False)
class HourlyChange:
    """The mean day of the change that a scenario makes."""

    request: HourlyChangeRequest
    change: pd.DataFrame
    """The mean change in each flux, by hour of the day."""
    clock_name: str


def default_places(loaded: LoadedData) -> tuple[Place, ...]:
    """Return some cells if a grid gives the inputs, and otherwise the towers."""
    on_grid = loaded.sources.inputs == "grid" and loaded.grid is not None
    return default_points(loaded) if on_grid else tuple(loaded.towers)


@shared
def daytime_sample(
    loaded: LoadedData, places: tuple[Place, ...], inputs: Inputs, when: When | None, scheme: str
) -> Sample:
    """Return every solvable daytime step at the places, over the whole record or over `when`.

    Each step carries what the scheme takes from the rest of its record, so that it can be solved among the others.
    """
    if not places:
        raise UnavailableError("There is no place to solve at, because the data lack time, lat and lon coordinates.")
    parts = []
    titles = []
    span = "the whole record"
    without_data = []
    clocks = set()
    for place in progress.counted(places, "Reading the places' records"):
        series = with_context(loaded.series(place, inputs, scheme), resolve(scheme))
        step = timestep.time_step(series)
        if when is not None:
            clock = clock_of(series, when.clock)
            chosen = when.for_step(step)
            try:
                series = series.isel(time=chosen.steps(series.indexes["time"], step, clock))
            except UnavailableError as error:  # Towers may have run in different years.
                without_data.append(error)
                continue
            clocks.add(clock)
            in_common = clock if len(clocks) == 1 else clock._replace(name=f"in each tower's {when.clock} time")
            span = chosen.title(in_common)
        is_solved = solve(series)["sensible_heat"].notnull()
        is_daytime = (series["shortwave_down"] > DAYLIGHT) | (step >= timestep.DAY)
        usable = is_solved & is_daytime
        if usable.any():
            titles.append(place_title(series))
            parts.append(_as_rows(series.isel(time=np.flatnonzero(usable.values)), scheme))
    if len(without_data) == len(places):
        raise without_data[0]
    if not parts:
        raise UnavailableError(
            f"No daytime step can be solved at the chosen places in {span}. Choose others, or another time."
        )
    rows = xr.concat(parts, "row", data_vars="all", coords="all", join="outer", fill_value=np.nan)
    kind = "daytime steps" if step < timestep.DAY else f"{timestep.describe(step)} means"
    return Sample(rows, f"{rows.sizes['row']:,} {kind} of {span} at {', '.join(titles)}")


def _as_rows(series: xr.Dataset, scheme: str) -> xr.Dataset:
    """Keep the inputs that the scheme uses, along a dimension on which several places can be joined."""
    names = inputs_used(series, resolve(scheme))
    rows = series[names].astype(np.float32)
    other_coordinates = [name for name in rows.coords if name not in ("time", "lat")]
    rows = rows.drop_vars(other_coordinates).drop_indexes("time")
    return rows.rename_dims(time="row").assign_coords(station="").assign_attrs(series.attrs)


@shared
def sensitivities(request: SensitivityRequest) -> Sensitivities:
    """Move each input by one RMSE either way from where the scenario has it, and note the change in the mean fluxes."""
    sample = request.sample
    scenario = request.scenario
    mean = analysis.mean_balance(sample.inputs, scenario.scheme, scenario.perturbation)
    changes = analysis.one_at_a_time(sample.inputs, scenario.scheme, scenario.perturbation, scenario.errors)
    if resolve(scenario.scheme).canopy_storage:
        mean[STORAGE] = float(scenario.solve(sample.inputs)[STORAGE].mean())
    return Sensitivities(request, mean, changes, sample.description, _ground_note(sample.inputs, scenario.scheme))


def _ground_note(rows: xr.Dataset, scheme: str) -> str:
    """Say why ground heat stays as it is, if the ground has its own clock. A scene's is a share of Rn, and moves."""
    if not resolve(scheme).ground_clock:
        return ""
    if timestep.time_step(rows) >= timestep.DAY:
        return "G0 does not answer the sliders, because over whole days this scheme's ground stores no heat."
    if all(name in rows and rows[name].count() for name in COURSE):
        return "G0 barely answers the sliders: it follows the swing of the day, which a steady error leaves as it is."
    return ""


def response_curve(sample: Sample, scenario: Scenario, name: str) -> pd.DataFrame:
    """Return the change in the mean balance as one input moves from zero, with the others at their sliders."""
    at_the_slider = dict(scenario.rmses).get(name, 0)
    means = {}
    for level in sorted({*LEVELS, at_the_slider}):
        perturbation = scenario.perturbation | {name: level * scenario.errors[name]}
        means[level] = analysis.mean_balance(sample.inputs, scenario.scheme, perturbation)
    return pd.DataFrame(means).T - means[0]


@shared
def responses(request: SensitivityRequest) -> Responses:
    """Trace the response curve of every input."""
    names = progress.counted(RMSE, "Tracing the response to each input")
    curves = {name: response_curve(request.sample, request.scenario, name) for name in names}
    return Responses(request, sensitivities(request), curves)


def hourly_change(request: HourlyChangeRequest) -> HourlyChange:
    """Return the mean day of the change that the scenario makes, averaged over the places."""
    baseline = request.pinned or Scenario(request.scenario.scheme)
    days = []
    clock_names = set()
    for place in request.places:
        changed = solved_record(request.loaded, place, request.inputs, request.scenario)
        unchanged = solved_record(request.loaded, place, request.inputs, baseline)
        clock = clock_of(unchanged.series, request.clock)
        terms = balance_among([*changed.rows, *unchanged.rows])
        after, before = (each.local(clock).reindex(columns=terms, fill_value=0.0) for each in (changed, unchanged))
        days.append(analysis.mean_day(after - before, unchanged.step))
        clock_names.add(clock.name)
    every_day = pd.concat(days)
    change = every_day.groupby(np.floor(every_day.index) + 0.5).mean()
    clock_name = clock_names.pop() if len(clock_names) == 1 else f"each tower's {request.clock} time"
    return HourlyChange(request, change, clock_name)
