"""NASA POWER's hourly and daily series for one point, as CSV under a header that gives its position and units.

A row is the mean of the hour or day that it begins. Its clock is UTC if the header says so. Otherwise it is what
POWER calls local solar time, which is that of the nearest meridian of a whole hour.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd
import xarray as xr

from data_catalog import files
from data_catalog.conventions import nearest_time_zone, parse_times
from data_catalog.parts import Part
from data_catalog.readers.data_file import DataFile
from data_catalog.readers.models.model_output import (
    TEMPERATURE_HEIGHT,
    Product,
    by_canonical_name,
    model_part,
    renamed,
    with_dark_albedo,
)
from data_catalog.readers.models.model_units import Field, fields_of, in_si_units
from data_catalog.readers.models.point_tables import as_series, chosen_columns, first_lines, has_column_map
from data_catalog.readers.protocol import Reader, ReadOptions, each_alone
from sebs_core import timestep
from sebs_core.assumptions import with_assumptions
from sebs_core.errors import InputError
from sebs_core.timestep import DAY, HOUR

NAMES = {
    "ALLSKY_SFC_SW_DWN": "shortwave_down",
    "ALLSKY_SFC_LW_DWN": "longwave_down",
    "ALLSKY_SFC_SW_UP": "reference_shortwave_up",
    "ALLSKY_SFC_LW_UP": "reference_longwave_up",
    "ALLSKY_SRF_ALB": "albedo",
    "T2M": "air_temperature",
    "TS": "surface_temperature",
    "QV2M": "specific_humidity",
    "T2MDEW": "dew_point",
    "RH2M": "relative_humidity",
    "PS": "air_pressure",
    "WS2M": "wind_speed",
    "WS10M": "wind_speed",
}
"""Of two names for one variable, the later is preferred."""
CREDIT = "NASA POWER: NASA Langley Research Center."

_USUAL_UNITS = {"T2M": "degC", "TS": "degC", "T2MDEW": "degC", "QV2M": "g/kg", "RH2M": "%", "PS": "kPa"}
_FIELDS = fields_of(NAMES) | {name: Field(NAMES[name], unit) for name, unit in _USUAL_UNITS.items()}
_RESPELLED_UNITS = {"MJ/hr": "MJ m-2", "kW-hr/m^2/day": "kWh m-2", "MJ/m^2/day": "MJ m-2"}
"""Each is the energy of one row's interval."""

_TIME_COLUMNS = ("YEAR", "MO", "DY", "DOY", "HR")
_KNOWN = {*_TIME_COLUMNS, *NAMES}
_TIME_FORMS = {
    ("YEAR", "MO", "DY", "HR"): "%Y %m %d %H",
    ("YEAR", "MO", "DY"): "%Y %m %d",
    ("YEAR", "DOY"): "%Y %j",
}

_END_OF_HEADER = "-END HEADER-"
_NUMBER = r"([-+]?\d+(?:\.\d+)?)"
_POSITION = re.compile(rf"latitude\s+{_NUMBER}\W+?longitude\s+{_NUMBER}", re.IGNORECASE)
_ELEVATION = re.compile(rf"elevation from.*=\s*{_NUMBER}", re.IGNORECASE)
_FILL_VALUE = re.compile(rf"missing.*:\s*{_NUMBER}")
_PARAMETER = re.compile(r"^\W*(?P<name>\w+)\s.*\((?P<unit>[^()]*)\)[^\w(]*$", re.MULTILINE)


class _Place(NamedTuple):
    latitude: float
    longitude: float


def recognises(file: DataFile) -> bool:
    """Tell POWER by the title in its header."""
    top = "\n".join(first_lines(file))
    return "NASA/POWER" in top and "HEADER-" in top and not has_column_map(file)


def read(group: Sequence[DataFile], options: ReadOptions) -> list[Part]:
    """Return the series of one file."""
    (file,) = group
    raw = file.dataset
    header = raw.attrs["header"]
    step = timestep.time_step(raw)
    place = _place_in(header, file.name)

    data = with_dark_albedo(renamed(in_si_units(raw, _FIELDS, step), NAMES))
    if "WS2M" in raw and "WS10M" not in raw:
        data["wind_height"] = TEMPERATURE_HEIGHT
    elevation = _ELEVATION.search(header)
    if elevation:
        data["elevation"] = float(elevation[1])

    hours_ahead = _hours_ahead(group)
    data = with_assumptions(data, f"Each stamp starts its interval, in UTC{hours_ahead:+g}.")
    middles = data.indexes["time"] + step / 2 - hours_ahead * HOUR
    data = data.assign_coords(time=middles.as_unit("ns"), lat=place.latitude, lon=place.longitude)

    used_names = {own_name: name for own_name, name in NAMES.items() if own_name in raw}
    product = Product("NASA POWER", CREDIT, by_canonical_name(NAMES) | by_canonical_name(used_names))
    return [model_part(data, product, step)]


def _hours_ahead(group: Sequence[DataFile]) -> float:
    (file,) = group
    header = file.dataset.attrs["header"]
    if re.search(r"\bUTC\b", header):
        return 0.0
    return nearest_time_zone(_place_in(header, file.name).longitude)


def _read_table(file: DataFile) -> xr.Dataset:
    """Return the columns by their own stamps and with their own units. The header is an attribute."""
    header, _, body = files.read_text(file.path).partition(_END_OF_HEADER)
    raw = _read_rows(header, body, file)
    for match in _PARAMETER.finditer(header):
        if match["name"] in raw:
            raw[match["name"]].attrs["units"] = _RESPELLED_UNITS.get(match["unit"], match["unit"])
    if "WS2M" in raw and "WS2M" in chosen_columns(file):
        raw = raw.drop_vars("WS10M", errors="ignore")  # The wind's height follows from the column that is left.
    return raw.assign_attrs(header=header)


def _place_in(header: str, file_name: str) -> _Place:
    match = _POSITION.search(header)
    if match is None:
        raise InputError(f"{file_name} gives no latitude and longitude in its header. Download it for a single point.")
    return _Place(float(match[1]), float(match[2]))


def _read_rows(header: str, body: str, file: DataFile) -> xr.Dataset:
    """Return POWER's usual columns and those that the user chooses, with the step."""
    variables = list(dict.fromkeys([*NAMES, *chosen_columns(file)]))
    # Blank lines stand in for the header, so that a message gives the right line.
    rest_of_body = body.partition("\n")[2]
    text = "\n" * (header.count("\n") + 1) + rest_of_body
    table = files.read_table(files.find_header(text, file.name, _KNOWN.__contains__), {*_KNOWN, *variables})
    time_columns = tuple(name for name in _TIME_COLUMNS if name in table.cells)
    if time_columns not in _TIME_FORMS:
        raise InputError(f"{file.name} has no row for each hour or day. Download POWER's hourly or daily series.")
    times = parse_times(table, time_columns, _TIME_FORMS[time_columns])

    rows = table.numbers([name for name in variables if name in table.cells])
    fill_value = _FILL_VALUE.search(header)
    if fill_value:
        rows = rows.mask(rows == float(fill_value[1]))
    step = HOUR if "HR" in time_columns else DAY
    series = as_series(rows.set_axis(pd.Index(times, name="time")), file.name)
    return series.assign_attrs(time_step=timestep.encode(step))


READER = Reader(recognises, read, group_of=each_alone, open_table=_read_table, hours_ahead=_hours_ahead)
