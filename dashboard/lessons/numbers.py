"""The numbers in a lesson's text, which are computed each time that the text is shown.

A lesson writes a number as `{MEASURE VARIABLE CONTROLS}`, such as `{map sensible_heat hour=8}`. The measure says what
is computed, and any controls in the braces add to those of the step.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from dashboard.compute.choices import Choices
from dashboard.compute.constrain import choices_for
from dashboard.compute.grids.flux_maps import MapRequest, exact_map
from dashboard.compute.inputs import quantities
from dashboard.compute.inputs.loaded_data import clock_of
from dashboard.compute.inputs.registry import Registry
from dashboard.compute.inputs.selection import Clock, UnavailableError
from dashboard.compute.places import input_effects, scorecard
from dashboard.compute.places.records import Record, clear_hours, matched, solved_record
from dashboard.compute.places.validation import compare
from dashboard.plots import labels
from data_catalog.catalog import Transfer
from sebs_core import analysis
from sebs_core.analysis import mean_balance
from sebs_core.errors import InputError
from sebs_core.variables import BALANCE, COMPARED, VARIABLES

_FEWEST_HOURS_FOR_A_PEAK = 6


class Number(NamedTuple):
    """A number that a lesson asks for: a measure of the variable `name`, under some controls of its own."""

    measure: str
    name: str
    controls: dict[str, Any]


class _ChosenPlace(NamedTuple):
    """The solved record at the chosen place, its clock, and the positions of the chosen steps in it."""

    record: Record
    clock: Clock
    steps: np.ndarray


def _chosen_place(choices: Choices) -> _ChosenPlace:
    record = solved_record(choices.data, choices.place, choices.inputs, choices.scenario)
    clock = clock_of(record.series, choices.clock)
    times = pd.DatetimeIndex(record.rows.index)
    steps = choices.when.for_step(record.step).steps(times, record.step, clock)
    return _ChosenPlace(record, clock, steps)


def _values_at(place: _ChosenPlace, name: str, clear_only: bool) -> pd.Series:
    """Return a variable at the chosen steps. A flux and its observation keep only the steps that both have."""
    rows = place.record.local(place.clock)
    rows = rows.assign(**matched(rows))
    if name not in rows:
        raise UnavailableError(f"{place.record.title} has no {name}.")
    steps = place.steps
    if clear_only:
        steps = steps[clear_hours(place.record)[steps]]
    return rows[name].iloc[steps]


def _map_mean(choices: Choices, name: str) -> float:
    """Return the mean of the map, or of the box on it, weighted by area."""
    request = MapRequest(choices.data, choices.when, choices.scenario, name, choices.layer, pinned=choices.baseline)
    mean, _ = exact_map(request).box_mean(choices.box, choices.mask_lowlands)
    return mean


def _place_mean(choices: Choices, name: str) -> float:
    """Return the mean over the chosen steps at the chosen place."""
    return float(_values_at(_chosen_place(choices), name, choices.clear_only).mean())


def _peak_hour(choices: Choices, name: str) -> float:
    """Return the peak of the 24-hour wave that fits the mean day best, which one cloudy hour hardly moves."""
    place = _chosen_place(choices)
    values = _values_at(place, name, choices.clear_only)
    day = analysis.mean_day(values.to_frame(), place.record.step)[name].dropna()
    if len(day) < _FEWEST_HOURS_FOR_A_PEAK:
        raise UnavailableError("A peak needs a whole day. Choose a longer period.")
    angle = day.index.to_numpy() * np.pi / 12
    waves = np.column_stack([np.ones(len(day)), np.cos(angle), np.sin(angle)])
    _, cosine, sine = np.linalg.lstsq(waves, day)[0]
    return float(np.arctan2(sine, cosine) * 12 / np.pi % 24)


def _share_of_clear_hours(choices: Choices, _: str) -> float:
    """Return the share of the chosen steps at which a satellite would see the place."""
    place = _chosen_place(choices)
    return float(clear_hours(place.record)[place.steps].mean())


def _scores(choices: Choices, name: str) -> analysis.Scores:
    """Score a flux of SEBS against the towers, or one of the reference model if its name says so."""
    comparison = compare(choices.data, choices.inputs, choices.scenario, choices.filters)
    flux = name.removeprefix("reference_")
    model = "sebs" if flux == name else "reference"
    if flux not in comparison.pairs or model not in comparison.models:
        raise UnavailableError(f"This data set cannot score {name}.")
    return comparison.scores(flux, model)


def _rmse(choices: Choices, name: str) -> float:
    return float(_scores(choices, name).rmse)


def _bias(choices: Choices, name: str) -> float:
    return float(_scores(choices, name).bias)


def _daytime_change(choices: Choices, name: str) -> float:
    """Return how far the sliders move a flux's daytime mean at the places of the Sensitivity view."""
    when = None if choices.whole_record else choices.when
    scenario = choices.scenario
    inputs = input_effects.daytime_sample(choices.data, choices.cells, choices.inputs, when, scenario.scheme).inputs
    perturbed = mean_balance(inputs, scenario.scheme, scenario.perturbation)
    unperturbed = mean_balance(inputs, scenario.scheme, {})
    return float(perturbed[name] - unperturbed[name])


def _closure(choices: Choices, _: str) -> float:
    """Return the share of the available energy that the chosen tower's H and LE add up to."""
    if not isinstance(choices.place, str):
        raise UnavailableError("Closure is measured at a tower. Choose one as the place.")
    return scorecard.closure(choices.data, choices.place)


class _Measure(NamedTuple):
    """A way to compute a number, and the variables that it takes. It may take none."""

    compute: Callable[[Choices, str], float]
    variables: tuple[str, ...] = ()


_OBSERVED = tuple(f"observed_{name}" for name in COMPARED)
_OF_THE_REFERENCE = tuple(f"reference_{name}" for name in COMPARED)
_AT_A_PLACE = (*COMPARED, *_OBSERVED, *_OF_THE_REFERENCE, "shortwave_down")
_OF_A_MODEL = (*COMPARED, *_OF_THE_REFERENCE)
_MEASURES = {
    "map": _Measure(_map_mean, quantities.MAPPABLE),
    "place": _Measure(_place_mean, _AT_A_PLACE),
    "peak": _Measure(_peak_hour, _AT_A_PLACE),
    "rmse": _Measure(_rmse, _OF_A_MODEL),
    "bias": _Measure(_bias, _OF_A_MODEL),
    "change": _Measure(_daytime_change, BALANCE),
    "clear": _Measure(_share_of_clear_hours),
    "closure": _Measure(_closure),
}


def split_number(words: str, where: str) -> tuple[str, str, str]:
    """Split the words between a number's braces into its measure, its variable and its controls."""
    measure, _, rest = words.strip().partition(" ")
    if measure not in _MEASURES:
        raise InputError(f"{where}: {{{words}}} is not a number. Begin it with one of {', '.join(_MEASURES)}.")
    variables = _MEASURES[measure].variables
    if not variables:
        return measure, "", rest
    name, _, link = rest.partition(" ")
    if name not in variables:
        raise InputError(f"{where}: {{{words}}} needs a variable after {measure}, such as {variables[1]}.")
    return measure, name, link


def value_of(number: Number, controls: Mapping[str, Any], registry: Registry) -> float:
    """Compute a number under a step's controls and its own. Raise an UnavailableError if the data cannot give it."""
    choices, notes = choices_for(
        registry, {**controls, **number.controls}, Transfer(limit=0)
    )  # The page asks before it downloads.
    if notes:
        raise UnavailableError(notes[0])
    return _MEASURES[number.measure].compute(choices, number.name)


def format_value(number: Number, value: float) -> str:
    """Write the value of a number: as a time of day, as a percentage, or with its variable's unit."""
    if number.measure == "peak":
        time = pd.Timestamp(0) + pd.Timedelta(hours=value).round("10min")
        return f"{time:%H:%M}"
    if not number.name:
        return f"{labels.number(100 * value, 0)}%"

    variable = number.name.removeprefix("observed_").removeprefix("reference_")
    unit = VARIABLES[variable].shown_in
    if abs(value) >= 10:
        decimals = 0
    elif unit:
        decimals = 1
    else:
        decimals = 2
    sign = "+" if number.measure in ("bias", "change") else ""
    return f"{labels.number(value, decimals, sign)} {unit}".strip()
