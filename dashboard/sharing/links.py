"""Choices as the parameters of a link, and back."""

import datetime as dt
import math
from collections.abc import Callable, Container, Mapping
from typing import Any
from urllib.parse import parse_qsl, urlencode

import param

from dashboard.compute.choices import FIELDS, MAX_CELLS, MAX_RMSES, Choices
from dashboard.compute.constrain import default_choices, starting_choices
from dashboard.compute.inputs.era5_extract import checked_region
from dashboard.compute.inputs.loaded_data import Place
from dashboard.compute.inputs.registry import Registry
from dashboard.compute.inputs.selection import Amounts, Scenario
from dashboard.compute.places.cell_trace import INPUTS
from data_catalog.grids import Box
from sebs_core.perturbation import RMSE
from sebs_core.schemes import resolve
from sebs_core.variables import VARIABLES

PAGE_PREFIXES = ("theme", "bokeh-", "_")
"""How the parameters begin that Panel and Bokeh read."""


def query_of(choices: Choices, registry: Registry) -> dict[str, str]:
    """Return the choices that differ from the defaults. Uploads are gone when a link is opened, so it names none."""
    usual = default_choices(registry)
    if choices.loaded:
        usual |= starting_choices(choices.loaded, choices.clock)
    changed = {name: value for name, value in choices.values.items() if value != usual[name]}
    if choices.dataset not in registry.titles:
        del changed["dataset"]
    if changed.keys() & {"dataset", "lesson"} or (choices.loaded and choices.loaded.sources.inputs == "tower"):
        changed["view"] = choices.view  # Without it, the data set or the lesson would choose the view.
    return {name: _format_value(value) for name, value in changed.items()}


def encode(query: Mapping[str, str]) -> str:
    """Write parameters as the part of an address after the question mark, leaving commas and colons readable."""
    return urlencode(query, safe=",:()|")


def decode(link: str) -> dict[str, str]:
    """Read the parameters of a whole address, or of its part after the question mark."""
    return dict(parse_qsl(link.split("?", 1)[-1], keep_blank_values=True))


def parse(query: Mapping[str, str], registry: Registry) -> tuple[dict[str, Any], list[str]]:
    """Return the choices that the parameters make, and each `name=value` that cannot be used."""
    values = {}
    refused = []
    for name, text in query.items():
        if name.startswith(PAGE_PREFIXES):
            continue
        try:
            if name == "dataset":
                values[name] = _require_among(text, registry.titles)
            else:
                values[name] = _parse_value(name, text.strip())
        except ValueError:
            refused.append(f"{name[:40]}={text[:40]}")
    return values, refused


def _format_value(value: Any) -> str:
    """Write a choice for a link. Numbers and named amounts are joined by commas, and places by bars."""
    match value:
        case bool():
            return str(value).lower()
        case float():
            return f"{value:.10g}"
        case Scenario():
            return ",".join(filter(None, [value.scheme, _format_value(value.rmses)]))
        case (str() as name, float() | int() as amount):  # A slider at a whole number sends an integer.
            return f"{name}:{_format_value(amount)}"
        case (float() | int(), *_) | ((str(), float() | int()), *_):
            return ",".join(map(_format_value, value))
        case tuple():
            return "|".join(map(_format_value, value))
    return str(value)


def _parse_value(name: str, text: str) -> Any:
    """Read one choice from its text in a link. Like all the parsers here, this raises a ValueError if it cannot."""
    field = Choices.param[_require_among(name, FIELDS)]
    if isinstance(field, param.Selector):
        options = {str(option): option for option in field.objects}
        return options[_require_among(text, options)]
    if isinstance(field, param.Boolean):
        return _require_among(text.lower(), ("true", "false")) == "true"
    if isinstance(field, param.Number):
        number = int(text) if isinstance(field, param.Integer) else float(text)
        return _require_between(number, *(field.bounds or ()))
    return _PARSERS[name](text)


def _require_among(value: Any, allowed: Container[Any]) -> Any:
    if value not in allowed:
        raise ValueError(value)
    return value


def _require_between(value: Any, low: Any, high: Any) -> Any:
    if not low <= value <= high:
        raise ValueError(value)
    return value


def _parse_amounts(text: str, limits: Mapping[str, tuple[float, float]]) -> Amounts:
    """Read `name:amount,name:amount`, and return the amounts in the order of the names in `limits`."""
    given = dict(part.split(":") for part in text.split(",") if part)
    amounts = {}
    for name, amount in given.items():
        low, high = limits[_require_among(name, limits)]
        amounts[name] = _require_between(float(amount), low, high)
    return tuple((name, amounts[name]) for name in limits if name in amounts)


def _parse_place(text: str) -> Place:
    """Read a latitude and a longitude. Any other text is taken as the name of a station."""
    try:
        latitude, longitude = map(float, text.split(","))
    except ValueError:
        return text
    return _require_between(latitude, -90, 90), _require_between(longitude, -360, 360)


def _parse_cells(text: str) -> tuple[Place, ...]:
    places = tuple(map(_parse_place, text.split("|")))
    _require_between(len(places), 1, MAX_CELLS)
    return places


def _parse_box(text: str) -> Box:
    west, south, east, north = (_require_between(float(side), -720, 720) for side in text.split(","))
    _require_between(min(east - west, north - south), 1e-6, math.inf)
    return Box(west, south, east, north)


def _parse_scenario(text: str) -> Scenario:
    scheme, _, rmses = text.replace(" ", "+").partition(",")  # A plus that was typed arrives as a space.
    resolve(scheme)
    return Scenario(scheme, _parse_amounts(rmses, dict.fromkeys(RMSE, (-MAX_RMSES, MAX_RMSES))))


_PARSERS: dict[str, Callable[[str], Any]] = {
    "date": lambda text: _require_between(dt.date.fromisoformat(text), dt.date(1800, 1, 1), dt.date(2199, 12, 31)),
    "place": _parse_place,
    "cells": _parse_cells,
    "region": lambda text: checked_region(_parse_box(text)),
    "box": _parse_box,
    "zoom": _parse_box,
    "pinned": _parse_scenario,
    "own_errors": lambda text: _parse_amounts(text, {name: (0, 100 * error) for name, error in RMSE.items()}),
    "edits": lambda text: _parse_amounts(text, {name: VARIABLES[name].valid for name in INPUTS}),
    "lesson": str,
}
