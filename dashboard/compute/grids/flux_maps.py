"""Answers a request for a map: picks its steps and its terms, and finds its colour limits and its title."""

import math
from collections.abc import Generator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from dashboard.compute.grids import means
from dashboard.compute.grids.basemap import Basemap, basemap_of
from dashboard.compute.grids.means import Mean, Side, Task
from dashboard.compute.inputs import quantities
from dashboard.compute.inputs.cache import shared
from dashboard.compute.inputs.estimates import last_result
from dashboard.compute.inputs.loaded_data import LoadedData, clock_of
from dashboard.compute.inputs.selection import Clock, Scenario, UnavailableError, When
from data_catalog import grids
from sebs_core import timestep
from sebs_core.analysis import hour_of_day
from sebs_core.schemes import DEFAULT_PRESET, PRESETS
from sebs_core.timestep import DAY, HOUR, MONTH
from sebs_core.variables import VARIABLES, Variable

LAYERS = ("sebs", "reference", "difference", "change")
"""A map shows SEBS, the reference model, SEBS minus the reference, or SEBS minus its baseline."""
PANEL_COLUMNS = 160
"""The most cells across each small map of the hour-by-hour panel."""

_NEARLY_WHOLE = 0.9
"""A map's title says so if the data cover less than this share of its period."""
_CELLS_FOR_THE_LIMITS = 2000
"""About so many cells of each map are solved to find the colour limits."""
_FIXED_LIMITS = {
    "bowen_ratio": (0, 4),
    "evaporative_fraction": (0, 1),
    "land_cover": (0.5, 17.5),
    "aspect": (0, 360),
    "sunlight_gain": (0, 2),
}


@dataclass(frozen=True)
class MapRequest:
    """Asks for the mean of a variable over a period, as one map or as a map for each hour of the day."""

    loaded: LoadedData
    when: When
    scenario: Scenario
    variable: str = "sensible_heat"
    layer: str = "sebs"
    by_hour: bool = False
    pinned: Scenario | None = None
    columns: int = PANEL_COLUMNS

    @property
    def baseline(self) -> Scenario:
        """What the `change` layer subtracts: the pinned scenario, or else the same scheme without perturbation."""
        return self.pinned or Scenario(self.scenario.scheme)


@dataclass(frozen=True, eq=False)
class FluxMap:
    """The answer to a MapRequest: an estimate, or the exact mean."""

    request: MapRequest
    basemap: Basemap
    task: Task
    """The steps and terms that are averaged."""
    mean: Mean
    period: str
    """The time that is shown, in words."""
    hours: tuple[str, ...]
    """The time of day of each map, in the hour-by-hour panel."""
    limits: tuple[float, float]
    span: tuple[pd.Timestamp, pd.Timestamp]
    """The middles of the first and last steps, in UTC."""
    seconds: float = 1.0
    """The length of the period if the map is a total over it, and otherwise 1."""

    @property
    def variable(self) -> Variable:
        """The description of the variable that is mapped."""
        return VARIABLES[self.request.variable]

    @property
    def exact(self) -> bool:
        """Whether it is the final answer, and not an estimate."""
        return self.mean.exact

    @property
    def is_difference(self) -> bool:
        """Whether one map is taken from another, so that the values lie around zero."""
        return self.request.layer in ("difference", "change")

    @cached_property
    def values(self) -> np.ndarray:
        """The values by map, row and column, in the unit that people read."""
        return _shown_values(self.request.variable, self.mean.sides) * self.seconds

    def box_mean(self, box: grids.Box | None, mask_lowlands: bool) -> tuple[float, int]:
        """Return the area-weighted mean of the cells whose centre is in the box, and how many of them have a value."""
        loaded = self.request.loaded
        first_terms = [next(iter(side.values())) for side in self.mean.sides]
        counted = np.logical_and.reduce([np.isfinite(maps[0]) for maps in first_terms])
        if box is not None:
            counted &= box.holds(*grids.centres(loaded.need_grid()))
        if mask_lowlands:
            counted &= self.basemap.highland
        if not counted.any():
            return np.nan, 0

        weights = _area_weights(loaded)[counted]
        term_means = []
        for side in self.mean.sides:
            term_means.append({term: np.average(maps[0][counted], weights=weights) for term, maps in side.items()})
        mean = float(_shown_values(self.request.variable, tuple(term_means)))
        return mean * self.seconds, int(counted.sum())


@shared
def _area_weights(loaded: LoadedData) -> np.ndarray:
    return grids.area_weights(loaded.need_grid())


def _shown_values(name: str, sides: tuple[dict[str, np.ndarray], ...]) -> np.ndarray:
    """Return a quantity in the unit that people read. With two sides, it is the first minus the second."""
    values = []
    for side in sides:
        terms = {term.removeprefix("reference_"): means for term, means in side.items()}
        values.append(quantities.value_of(name, terms))
    shown = values[0] - values[1] if len(values) == 2 else values[0]
    return shown * VARIABLES[name].scale


def _sides(request: MapRequest) -> tuple[Side, ...]:
    """Return what must be averaged for the request's layer: one side, or two to take the difference of."""
    grid = request.loaded.need_grid()
    name = request.variable
    quantities.check_mappable(grid, name, request.scenario.scheme)
    terms = quantities.formula_of(name).terms
    if request.layer in ("reference", "difference") and not quantities.has_reference(grid, name):
        raise UnavailableError(f"This data set has no reference model's {VARIABLES[name].title.lower()}.", "sebs")
    reference = Side(Scenario(), tuple(f"reference_{term}" for term in terms))
    mappable = quantities.mappable_in(grid, request.scenario.scheme)
    balance = tuple(quantities.balance_among(mappable))
    if set(terms) <= set(balance) <= set(mappable):
        terms = balance  # They are solved together, so one long mean serves them all.
    sebs = Side(request.scenario, terms)
    layers = {
        "sebs": (sebs,),
        "reference": (reference,),
        "difference": (sebs, reference),
        "change": (sebs, Side(request.baseline, terms)),
    }
    return layers[request.layer]


def instant_title(local: pd.DatetimeIndex, step: pd.Timedelta, clock: Clock) -> str:
    """Write the local time of the one step that an hour's map shows, or the span of several."""
    day = f"{local[0].day} {local[0]:%B %Y}"
    if len(local) == 1:
        return f"{day}, {local[0]:%H:%M} {clock.name}"
    return f"{day}, {local[0] - step / 2:%H:%M} to {local[-1] + step / 2:%H:%M} {clock.name}"


def flux_maps(request: MapRequest) -> Generator[FluxMap, None, None]:
    """Yield the map that a request asks for. A long mean comes as estimates first, and the last is exact."""
    loaded = request.loaded
    grid = loaded.need_grid()
    sides = _sides(request)
    clock = clock_of(grid, request.when.clock)
    when = _time_to_map(request)
    steps = _steps_to_average(request, when, clock)
    times = loaded.times[steps]
    local = times + clock.offset
    period = _period_title(request, when, clock, local)

    hours = np.zeros(0)
    groups = np.zeros(len(steps), int)
    stride = 1
    if request.by_hour:
        hours, groups = np.unique(hour_of_day(local, loaded.step), return_inverse=True)
        cells_across = grid.sizes[grids.space_dims(grid)[1]]
        stride = math.ceil(cells_across / request.columns)
    hour_labels = tuple(f"{pd.Timestamp(0) + (hour * HOUR).round('min'):%H:%M}" for hour in hours)

    is_instant = loaded.step < DAY and (when.period == "hour" or when.one_hour or request.by_hour)
    low, high = colour_limits(loaded, request.variable, request.layer, is_instant)
    limits = low, high
    seconds = 1.0
    if request.variable == "total_evapotranspiration":
        duration = timestep.interval_length(times, loaded.step).sum()
        seconds = duration.total_seconds() / max(len(hours), 1)
        period = period.replace("mean of", "sum over")
        limits = low * seconds, high * seconds

    task = Task(loaded, sides, tuple(steps.tolist()), tuple(groups.tolist()), stride)
    span = times[0], times[-1]
    for mean in means.stream(task):
        yield FluxMap(request, basemap_of(loaded), task, mean, period, hour_labels, limits, span, seconds)


def exact_map(request: MapRequest) -> FluxMap:
    """Return the exact mean, without keeping the estimates that come before it."""
    return last_result(flux_maps(request))


def _time_to_map(request: MapRequest) -> When:
    """Return the request's time as the data can meet it. The hour-by-hour panel takes whole days."""
    step = request.loaded.step
    when = request.when.for_step(step)
    if not request.by_hour:
        return when
    if step >= DAY:
        raise UnavailableError(f"This data set is {timestep.describe(step)}, so it has no hours to show.", "single")
    return when.whole_days()


def _steps_to_average(request: MapRequest, when: When, clock: Clock) -> np.ndarray:
    """Return the positions of the steps. Beside a coarser reference model, an hour widens to that model's step."""
    loaded = request.loaded
    steps = _steps_in(loaded, when, clock)
    uses_reference = request.layer in ("reference", "difference")
    if uses_reference and (when.period == "hour" or when.one_hour):
        reference_step = timestep.reference_step(loaded.need_grid())
        if loaded.step < reference_step < MONTH:
            starts = timestep.interval_start(loaded.times, reference_step)
            return np.flatnonzero(starts.isin(starts[steps]))
    return steps


@shared
def _steps_in(loaded: LoadedData, when: When, clock: Clock) -> np.ndarray:
    return when.steps(loaded.times, loaded.step, clock)


def _period_title(request: MapRequest, when: When, clock: Clock, local: pd.DatetimeIndex) -> str:
    """Write the time that a map shows, given the local times of its steps."""
    loaded = request.loaded
    if request.by_hour:
        days = when.title(clock).removesuffix(f", {clock.name}")
        return f"{days}, hour by hour in {clock.name}"
    attributes = loaded.need_grid().attrs
    if len(loaded.times) == 1 and "period" in attributes:  # A saved map says what it shows.
        return attributes["period"]
    if when.period == "hour":
        return instant_title(local, loaded.step, clock)

    title = f"mean of {when.title(clock)}"
    share_covered = len(local) * loaded.step / _length_of(when)
    if share_covered < _NEARLY_WHOLE and not when.one_hour:
        title += f" (the data cover {share_covered:.0%} of it)"
    return title


def _length_of(when: When) -> pd.Timedelta:
    """Return the length of a period in the calendar."""
    days_of_the_year = pd.date_range(f"{when.date.year}-01-01", f"{when.date.year}-12-31")
    utc = Clock(pd.Timedelta(0), "")
    return len(when.steps(days_of_the_year, DAY, utc)) * DAY


@shared
def colour_limits(loaded: LoadedData, name: str, layer: str, instant: bool) -> tuple[float, float]:
    """Return colour limits from an unperturbed sample of the whole record, so that no control moves them.

    `instant` is true for a map of one time of day, whose values range wider than those of a mean over whole days.
    """
    if layer in ("difference", "change"):
        low, high = colour_limits(loaded, name, "sebs", instant)
        reach = _round_to_one_digit((high - low) / (2 if layer == "difference" else 6))
        return -reach, reach
    if name in _FIXED_LIMITS:
        return _FIXED_LIMITS[name]
    if layer == "reference" and name in quantities.mappable_in(loaded.need_grid()):
        return colour_limits(loaded, name, "sebs", instant)

    values = _sample_of_maps(loaded, name, instant)
    low, high = np.nanpercentile(values, [1, 99.5]) if np.isfinite(values).any() else (0.0, 1.0)
    if VARIABLES[name].colormap == "diverging":
        reach = _round_to_one_digit(max(-low, high))
        return -reach, reach
    spread = (high - low) or abs(high) / 10 or 1
    tick = _round_to_one_digit(spread) / 10
    return float(np.floor(low / tick) * tick), float((np.floor(high / tick) + 1) * tick)


def _sample_of_maps(loaded: LoadedData, name: str, instant: bool) -> np.ndarray:
    """Return coarse maps of four days that are spread over the record: about eight times of each, or their means."""
    grid = loaded.need_grid()
    steps_a_day = min(max(DAY // loaded.step, 1), len(loaded.times))
    day_starts = np.unique(np.linspace(0, len(loaded.times) - steps_a_day, 9)[1::2].astype(int))
    within_a_day = np.arange(0, steps_a_day, max(steps_a_day // 8, 1))
    steps = (day_starts[:, None] + within_a_day).ravel()
    groups = np.arange(len(steps)) if instant else np.repeat(np.arange(len(day_starts)), len(within_a_day))
    stride = max(int(np.sqrt(grids.centres(grid)[0].size / _CELLS_FOR_THE_LIMITS)), 1)

    scenario = Scenario()
    if "sunlight_gain" in grid:  # Slopes widen the range.
        scenario = Scenario(next(preset for preset, scheme in PRESETS.items() if scheme.slopes))
    if name == quantities.STORAGE:
        scenario = Scenario(f"{DEFAULT_PRESET}+storage")
    sides = _sides(MapRequest(loaded, When("hour", loaded.times[0].date()), scenario, name))
    task = Task(loaded, sides, tuple(steps.tolist()), tuple(groups.tolist()), stride)
    return _shown_values(name, last_result(means.stream(task)).sides)


def _round_to_one_digit(size: float) -> float:
    """Round to one significant digit, but never to zero."""
    return float(f"{size:.1g}") or 1.0
