"""Finds the canonical name of each variable in a file that belongs to no known product."""

from collections.abc import Collection

import xarray as xr

from data_catalog.conventions import AUXILIARY, WIND_COMPONENTS, is_convertible, variable_of
from data_catalog.files import tidy_name
from data_catalog.readers.towers.column_recognition import recognise_columns
from sebs_core.errors import InputError
from sebs_core.surface import NDVI_RANGE
from sebs_core.variables import COMPARED, INPUTS, RESULTS

_BY_STANDARD_NAME = {
    **{variable.standard_name: name for name, variable in (INPUTS | AUXILIARY).items() if variable.standard_name},
    **{RESULTS[name].standard_name: f"reference_{name}" for name in COMPARED},
    "surface_downwelling_shortwave_flux": "shortwave_down",
    "surface_downwelling_longwave_flux": "longwave_down",
    "air_pressure": "air_pressure",
    "land_surface_temperature": "surface_temperature",
    "eastward_wind": "eastward_wind",
    "northward_wind": "northward_wind",
}
_BY_COMMON_NAME = {
    "NDVI": "ndvi",
    "LAI": "leaf_area_index",
    "LST": "surface_temperature",
    "ALBEDO": "albedo",
    "LST_DAY_CMG": "surface_temperature_day",
    "LST_NIGHT_CMG": "surface_temperature_night",
}


def canonical_names(file: xr.Dataset, settled: Collection[str] = ()) -> dict[str, str]:
    """Return the canonical name of each variable that has one, by its name in the file.

    A variable that already has a canonical name keeps it. A saved result keeps all its variables. The `settled`
    names, of variables or of quantities, are those that the user has mapped, and are left out.
    """
    in_file = [name for name in map(str, file.data_vars) if name not in settled]
    already = [name for name in in_file if variable_of(name) or name.startswith("quality_") or name in WIND_COMPONENTS]
    if already and "sebs_format" in file.attrs:
        return {name: name for name in in_file}
    already += [name for name in NDVI_RANGE if name in file]

    names = {name: name for name in already}
    for own_name in in_file:
        standard_name = str(file[own_name].attrs.get("standard_name"))
        name = _BY_STANDARD_NAME.get(standard_name) or _BY_COMMON_NAME.get(own_name.upper())
        if name is None or own_name in names or name in names or name in settled:
            continue
        rivals = [other for other in names if names[other] == name]
        if rivals:
            raise InputError(
                f"{file.attrs['source']}: {rivals[0]} and {own_name} are both {name}. Choose one, as in this line:\n"
                f"  --set {name}.column={rivals[0]}"
            )
        names[own_name] = name
    return names


def tower_names(file: xr.Dataset) -> dict[str, str]:
    """Return the canonical name of each series that is named as in a tower's table, and states a unit that fits."""
    series = {tidy_name(name): str(name) for name, values in file.data_vars.items() if values.dims == ("time",)}
    names = {}
    for name, column in recognise_columns(series).columns.items():
        own_name = series[column.names[0]]
        unit = file[own_name].attrs.get("units")
        if variable_of(name) and unit and is_convertible(str(unit), name):
            names[own_name] = name
    return names
