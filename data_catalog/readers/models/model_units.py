"""Brings a model's variables to SI units by the units that their file states, since users often convert them."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import pandas as pd
import xarray as xr

from data_catalog.conventions import is_convertible, to_si, variable_of
from data_catalog.readers.models.model_output import merged
from sebs_core import timestep
from sebs_core.assumptions import warning, with_assumptions

FLUX_UNIT = "W m-2"
ENERGY_UNIT = "J m-2"

_ANY_FLUX = "shortwave_down"
_PERCENT = 100
_NO_UNIT = ("", "-")
_PLAIN_RATIOS = ("1", "(0 - 1)", "area/area", "m2/m2", "m-2/m-2", "m2 m-2")
_RATIO_UNITS = ("1", "kg kg-1")


class Field(NamedTuple):
    """What one of a provider's variables measures."""

    measure: str
    """The canonical name of a variable that has the same SI unit."""
    usual_unit: str = ""
    """The provider's own unit, if it is not the SI one. It holds where a file states none."""


FLUX = Field(_ANY_FLUX)
WIND = Field("wind_speed")


def fields_of(names: Mapping[str, str]) -> dict[str, Field]:
    """Describe variables that the provider gives in SI units, from their canonical names."""
    return {own_name: Field(name) for own_name, name in names.items()}


def merged_in_si(files: Sequence[xr.Dataset], fields: Mapping[str, Field], step: pd.Timedelta) -> xr.Dataset:
    """Convert each file by `in_si_units`, and gather the fields of all of them, with what was assumed."""
    return merged([in_si_units(file, fields, step) for file in files], list(fields))


def in_si_units(file: xr.Dataset, fields: Mapping[str, Field], step: pd.Timedelta) -> xr.Dataset:
    """Convert the fields that a file has, under the provider's names.

    A flux that is given as an energy is spread over `step`. A unit that is not understood gives way to the provider's
    own, with a warning.
    """
    converted = {}
    warnings = []
    for own_name, field in fields.items():
        if own_name not in file:
            continue
        array = file[own_name]
        usual_unit = field.usual_unit or _si_unit(field)
        unit = _stated_unit(array) or usual_unit
        values = _converted(array, unit, field, step)
        if values is None:
            values = _converted(array, usual_unit, field, step)
            warnings.append(
                warning(f"the unit {unit!r} of {own_name} is not understood, and is taken as {usual_unit}.")
            )
        converted[own_name] = values
    return with_assumptions(file.assign(converted), *warnings)


def is_flux(array: xr.DataArray) -> bool:
    """Say whether a variable states a unit of energy for each unit of time, such as W m-2."""
    unit = _stated_unit(array)
    if unit in ("", ENERGY_UNIT):
        return False
    return _joules_in(unit) is None and is_convertible(unit, _ANY_FLUX)


def _stated_unit(array: xr.DataArray) -> str:
    """Return a variable's unit without signs for powers, so that a provider's SI unit is known without parsing it."""
    unit = str(array.attrs.get("units", "")).strip()
    if unit in _NO_UNIT:
        return ""
    return unit.replace("**", "").replace("^", "")


def _si_unit(field: Field) -> str:
    variable = variable_of(field.measure)
    assert variable, f"{field.measure} is not a canonical name."
    return variable.units


def _converted(array: xr.DataArray, unit: str, field: Field, step: pd.Timedelta) -> xr.DataArray | None:
    """Return the values in SI units, or None if the unit does not fit the field."""
    si_unit = _si_unit(field)
    is_plain_ratio = unit in _PLAIN_RATIOS and si_unit in _RATIO_UNITS
    if unit == si_unit or is_plain_ratio:
        return array
    if unit == "%" and si_unit == "1":
        return array / _PERCENT
    joules = _joules_in(unit) if si_unit == FLUX_UNIT else None
    if joules is not None:
        return array * joules / _seconds_in(array, step)
    if is_convertible(unit, field.measure):
        return to_si(array, unit, field.measure, origin="")
    return None


def _joules_in(unit: str) -> float | None:
    """Return the J/m2 in one of a unit, or None if it is not an energy for each unit of area."""
    if unit == ENERGY_UNIT:
        return 1.0
    per_second = f"{unit} s-1"
    if unit == FLUX_UNIT or not is_convertible(per_second, _ANY_FLUX):
        return None
    return float(to_si(1.0, per_second, _ANY_FLUX, origin=""))


def _seconds_in(array: xr.DataArray, step: pd.Timedelta) -> float | xr.Variable:
    if step != timestep.MONTH:
        return step.total_seconds()
    lengths = timestep.interval_length(array.indexes["time"], step)
    return xr.Variable("time", lengths.total_seconds())
