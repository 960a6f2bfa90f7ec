"""Gathers settings such as `air_temperature.unit` and `time.zone` into the tables that a site file has for them."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from data_catalog.conventions.chosen_readings import is_reading
from sebs_core.errors import InputError


class SortedSettings(NamedTuple):
    """Settings as they were given, by what they are about."""

    plain: dict[str, Any]
    """Facts, constants and readings."""
    time: dict[str, Any]
    columns: dict[str, dict[str, Any]]


def sorted_settings(given: Mapping[str, Any], origin: str) -> SortedSettings:
    """Sort settings, which may be written with dots or as nested tables. Of two that say the same, the later wins."""
    found = SortedSettings({}, {}, {})
    for key, value in given.items():
        first, *rest = [word.strip().lower() for word in key.split(".")]
        for word in reversed(rest):
            value = {word: value}

        if is_reading(key):
            found.plain[key] = given[key]
        elif first == "time":
            found.time.update(_time_entries(value, is_dotted=bool(rest)))
        elif first == "columns":
            _add_columns(found.columns, value, origin)
        elif isinstance(value, Mapping):
            _add_columns(found.columns, {first: value}, origin)
        else:
            found.plain[key] = value
    return found


def _time_entries(value: Any, is_dotted: bool) -> dict[str, Any]:
    """Return the entries of `[time]`. A command line has no lists, so there commas part the columns."""
    table = dict(value) if isinstance(value, Mapping) else {"columns": value}
    if "column" in table:
        table["columns"] = table.pop("column")
    if is_dotted and isinstance(table.get("columns"), str):
        table["columns"] = [name.strip() for name in table["columns"].split(",")]
    return table


def _add_columns(columns: dict[str, dict[str, Any]], entries: Any, origin: str) -> None:
    if not isinstance(entries, Mapping):
        raise InputError(f'{origin}: columns must be a table. Under [columns], write air_temperature = "Ta".')
    for name, entry in entries.items():
        table = entry if isinstance(entry, Mapping) else {"column": entry}
        columns.setdefault(name.strip().lower(), {}).update(table)
