"""Puts the user's choices into a model's files before they are read, so that the reader times and converts them once.

The provider's own variable gets the user's scale and unit. Any other variable takes its place, in SI units.
"""

from collections.abc import Mapping
from dataclasses import replace

from data_catalog.conventions import Column, variable_of
from data_catalog.readers.data_file import DataFile
from data_catalog.readers.mapping.chosen_variables import as_on_grid, holders, in_si, stored_values

_STATES = ("air_temperature", "specific_humidity", "dew_point", "wind_speed", "air_pressure", "surface_temperature")
"""What is neither summed nor signed in a provider's own way, so that any variable can stand in for it."""


def stand_ins_among(columns: Mapping[str, Column], provider_names: Mapping[str, str]) -> dict[str, Column]:
    """Return the choices that can go through the reader of a model with these names."""
    return {
        name: column
        for name, column in columns.items()
        if _is_providers_own(name, column, provider_names) or _can_replace(name, column, provider_names)
    }


def with_stand_ins(file: DataFile, stand_ins: Mapping[str, Column], provider_names: Mapping[str, str]) -> DataFile:
    """Return the file with its variables changed as the choices say."""
    data = file.dataset
    for name, column in stand_ins.items():
        if _is_providers_own(name, column, provider_names):
            for own_name in set(column.names) & set(file.dataset):
                stored = file.dataset[own_name]
                unit = {"units": column.unit} if column.unit else {}
                data = data.assign({own_name: column.scaled(stored).assign_attrs(stored.attrs | unit)})
        elif holders([file], *column.names):
            variable = variable_of(name)
            assert variable, f"{name} is not a canonical name."
            values = in_si(stored_values(file.dataset, column), column, name, file.name, step=None)
            values = values.drop_attrs(deep=False).assign_attrs(units=variable.units)
            data = data.assign({provider_names[name]: values})
    return replace(file, edited=data)


def _is_providers_own(name: str, column: Column, provider_names: Mapping[str, str]) -> bool:
    """Say whether a choice is about what the reader takes anyway. A flux that the user names keeps its stored sign."""
    key = as_on_grid(name)
    if not column.names or key not in provider_names:
        return False
    if not column.is_named:
        return True
    return column.names == (provider_names[key],) and not key.startswith("reference_")


def _can_replace(name: str, column: Column, provider_names: Mapping[str, str]) -> bool:
    own_name = provider_names.get(name, "")
    is_from_dew_point = name == "specific_humidity" and own_name == provider_names.get("dew_point")
    return name in _STATES and bool(column.names) and own_name.isidentifier() and not is_from_dew_point
