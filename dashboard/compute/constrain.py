"""Fits choices to a data set: keeps what it can meet, and says what it cannot."""

import datetime as dt
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd

from dashboard.compute.choices import FIELDS, SWITCHES, Choices
from dashboard.compute.inputs import quantities
from dashboard.compute.inputs.cache import shared
from dashboard.compute.inputs.loaded_data import LoadedData, Place, clock_of
from dashboard.compute.inputs.registry import Registry
from dashboard.compute.places.input_effects import default_places
from dashboard.compute.places.records import default_points
from data_catalog import grids
from data_catalog.catalog import Transfer
from sebs_core.timestep import DAY, HOUR, MONTH

_MORNING_HOUR = 8.5
"""The solar hour at which the Terrain view starts, when shadows are long."""
_LAST_QUARTER_HOUR = 23.75
_REACH_OF_A_STEP = 0.55
"""A date belongs to a step if it is within this share of the step's length from its middle."""


def default_choices(registry: Registry) -> dict[str, Any]:
    """Return the choices that a visitor starts with, before they are fitted to the data."""
    scheme, *variants = registry.scheme.split("+")
    defaults = {name: Choices.param[name].default for name in FIELDS}
    switches = {field: variant in variants for variant, field in SWITCHES.items()}
    return defaults | switches | {"dataset": registry.first, "region": registry.region, "scheme": scheme}


def choices_for(
    registry: Registry, named: Mapping[str, Any], transfer: Transfer | None = None
) -> tuple[Choices, list[str]]:
    """Open the data set that the choices name, and fit them to it. Also return notes on those that it cannot meet."""
    choices = Choices(**(default_choices(registry) | dict(named)))
    wanted = registry.wanted(choices.dataset, choices.region, choices.when)
    notes = fit_to_data(choices, registry.open(*wanted, transfer), named)
    return choices, notes


@shared
def starting_choices(loaded: LoadedData, clock: str) -> dict[str, Any]:
    """Return the default choices that depend on the data."""
    towers = (name for name in loaded.towers if not loaded.is_scene or loaded.grid_record_at(name) is not None)
    first_tower = next(towers, None)
    morning = _MORNING_HOUR + loaded.hours_ahead_of_the_sun(clock)
    nearest_quarter = round(4 * morning) / 4
    return {
        "place": first_tower or default_points(loaded)[0],
        "cells": default_places(loaded),
        "inputs": loaded.sources.inputs,
        "terrain_hour": float(np.clip(nearest_quarter, 0, _LAST_QUARTER_HOUR)),
        "box": None,
        "zoom": None,
        "own_errors": (),
        "edits": (),
    }


def fit_to_data(choices: Choices, loaded: LoadedData, named: Collection[str]) -> list[str]:
    """Change the choices in place so that the data can meet them.

    Parameters
    ----------
    choices
        The choices to change. They are also given the data.
    loaded
        The data set that is about to be shown.
    named
        The fields that were asked for by name, as in a link. They are kept if the data allow it.

    Returns
    -------
    list of str
        Sentences for the visitor about the named choices that could not be kept.
    """
    asked = choices.values
    _reset_to_starting_choices(choices, loaded, named)
    choices.loaded = loaded
    _fit_time(choices, loaded)
    _fit_map(choices, loaded)
    if "view" not in named:
        choices.view = _view_for(loaded, choices.view)

    unmet = [name for name in asked if name in named and getattr(choices, name) != asked[name]]
    notes = []
    if "date" in unmet:
        unmet.remove("date")
        notes.append(f"This data set has no {asked['date']}, so {choices.date} is shown.")
    if unmet:
        notes.append(f"The link's {', '.join(unmet)} cannot be met by this data set, so the default is shown instead.")
    return notes


def _reset_to_starting_choices(choices: Choices, loaded: LoadedData, named: Collection[str]) -> None:
    """Reset each choice that depends on the data, unless it was asked for by name and the data allow it."""
    starting = starting_choices(loaded, choices.clock)
    is_possible = {
        "place": _has_place(loaded, choices.place),
        "cells": bool(choices.cells) and all(_has_place(loaded, place) for place in choices.cells),
        "inputs": choices.inputs in loaded.input_choices,
    }
    for name, value in starting.items():
        is_kept = name in named and is_possible.get(name, True)
        if not is_kept:
            setattr(choices, name, value)


def _fit_time(choices: Choices, loaded: LoadedData) -> None:
    """Move to a date and a period that the record has. For satellite scenes, move to the nearest overpass."""
    choices.date = _date_in(loaded, choices)
    choices.period = choices.when.for_step(loaded.step).period
    if loaded.is_scene and loaded.step < DAY:
        overpasses = (loaded.times + clock_of(loaded.main, choices.clock).offset).round("h")
        chosen = pd.Timestamp(choices.date) + choices.hour * HOUR
        nearest = overpasses[np.abs(overpasses - chosen).argmin()]
        choices.param.update(date=nearest.date(), hour=nearest.hour)


def _fit_map(choices: Choices, loaded: LoadedData) -> None:
    """Choose a variable and a layer that the grid can show, and a single map if it has no hours."""
    mappable = [] if loaded.grid is None else quantities.mappable_in(loaded.grid, choices.scenario.scheme)
    if mappable and choices.variable not in mappable:
        choices.variable = "elevation" if loaded.terrain_alone else mappable[0]

    compared_with = choices.pinned if choices.layer == "change" else loaded.reference
    if not compared_with:
        choices.layer = "sebs"
    if loaded.step >= DAY:
        choices.by_hour = False


def _has_place(loaded: LoadedData, place: Place) -> bool:
    """Say whether a place is one of the data's towers, or a point inside its grid."""
    if isinstance(place, str):
        return place in loaded.towers
    return loaded.grid is not None and grids.nearest_cell(loaded.grid, *place) is not None


def _view_for(loaded: LoadedData, view: str) -> str:
    """Return the view to open: the given one, unless another suits the data better."""
    if view == "map" and loaded.towers and loaded.sources.inputs == "tower":
        return "diurnal" if loaded.grid is None else "stations"
    if view == "map" and loaded.terrain_alone:
        return "terrain"
    if view == "stations" and not loaded.towers:
        return "map"
    return view


def _date_in(loaded: LoadedData, choices: Choices) -> dt.date:
    """Return the chosen date if the record has it, else the same day of another year, else the record's middle."""
    if choices.view == "cell" and isinstance(choices.place, str):
        tower_years = loaded.towers[choices.place].indexes["time"].year
        if choices.date.year in tower_years:
            return choices.date

    offset = clock_of(loaded.main, choices.clock).offset
    days = (loaded.times + offset).normalize()
    reach = loaded.step * _REACH_OF_A_STEP if loaded.step <= MONTH else pd.Timedelta(0)
    for year in (choices.date.year, *reversed(days.year.unique())):
        same_day = pd.Timestamp(choices.date) + pd.DateOffset(years=year - choices.date.year)
        if np.abs(days - same_day).min() <= reach:
            return same_day.date()
    return days[len(days) // 2].date()
