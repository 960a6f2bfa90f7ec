"""How the mean daytime fluxes respond to an error in each input, as in Table 5 of the paper."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from dashboard.compute.inputs.cache import shared
from dashboard.compute.inputs.loaded_data import LoadedData, Place, clock_of, place_title
from dashboard.compute.inputs.selection import Scenario, UnavailableError, When
from dashboard.compute.places.records import DAYLIGHT, default_points, solved_record
from data_catalog.sources import Inputs
from sebs_core import analysis, solve, timestep
from sebs_core.perturbation import RMSE
from sebs_core.schemes import Scheme
from sebs_core.solver import inputs_used
from sebs_core.variables import BALANCE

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
        return daytime_sample(self.loaded, self.places, self.inputs, self.when)


@dataclass(frozen=True, eq=False)
class Sensitivities:
    """The paper's Table 5, computed."""

    request: SensitivityRequest
    mean: pd.Series
    """The mean of each flux over the sample."""
    changes: pd.DataFrame
    """The change in each mean, by input and by the sign of its error."""
    description: str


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
def daytime_sample(loaded: LoadedData, places: tuple[Place, ...], inputs: Inputs, when: When | None) -> Sample:
    """Return every solvable daytime step at the places, over the whole record or over `when`."""
    if not places:
        raise UnavailableError("There is no place to solve at, because the data lack time, lat and lon coordinates.")
    parts = []
    titles = []
    span = "the whole record"
    without_data = []
    clocks = set()
    for place in places:
        series = loaded.series(place, inputs)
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
            parts.append(_as_rows(series.isel(time=np.flatnonzero(usable.values))))
    if len(without_data) == len(places):
        raise without_data[0]
    if not parts:
        raise UnavailableError(
            f"No daytime step can be solved at the chosen places in {span}. Choose others, or another time."
        )
    rows = xr.concat(parts, "row", data_vars="all", coords="all", join="outer", fill_value=np.nan)
    kind = "daytime steps" if step < timestep.DAY else f"{timestep.describe(step)} means"
    return Sample(rows, f"{rows.sizes['row']:,} {kind} of {span} at {', '.join(titles)}")


def _as_rows(series: xr.Dataset) -> xr.Dataset:
    """Keep the inputs that any scheme may use, along a dimension on which several places can be joined."""
    names = inputs_used(series, Scheme(own_ndvi_range=True, slopes=True))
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
    return Sensitivities(request, mean, changes, sample.description)


def response_curve(sample: Sample, scenario: Scenario, name: str) -> pd.DataFrame:
    """Return the change in the mean balance as one input moves from zero, with the others at their sliders."""
    at_the_slider = dict(scenario.rmses).get(name, 0)
    means = {}
    for level in sorted({*LEVELS, at_the_slider}):
        perturbation = scenario.perturbation | {name: level * scenario.errors[name]}
        means[level] = analysis.mean_balance(sample.inputs, scenario.scheme, perturbation)
    return pd.DataFrame(means).T - means[0]


def responses(request: SensitivityRequest) -> Responses:
    """Trace the response curve of every input."""
    curves = {name: response_curve(request.sample, request.scenario, name) for name in RMSE}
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
        difference = changed.local(clock) - unchanged.local(clock)
        days.append(analysis.mean_day(difference[list(BALANCE)], unchanged.step))
        clock_names.add(clock.name)
    every_day = pd.concat(days)
    change = every_day.groupby(np.floor(every_day.index) + 0.5).mean()
    clock_name = clock_names.pop() if len(clock_names) == 1 else f"each tower's {request.clock} time"
    return HourlyChange(request, change, clock_name)
