"""The Climate Data Store's time series of ERA5 or ERA5-Land for one point, as CSV with the short names.

ERA5-Land's series comes as one table for each group of variables, and its sums are already those of single hours.
"""

import re
from collections.abc import Sequence

import pandas as pd
import xarray as xr

from data_catalog import files
from data_catalog.conventions import parse_times
from data_catalog.parts import Part
from data_catalog.readers.data_file import DataFile
from data_catalog.readers.models.ecmwf.era5 import era5_part, place_of
from data_catalog.readers.models.ecmwf.era5_names import TELLING_NAMES
from data_catalog.readers.models.point_tables import as_series, chosen_columns, first_lines, has_column_map
from data_catalog.readers.protocol import Reader, ReadOptions
from sebs_core.errors import InputError

_TIME = "VALID_TIME"
_POSITION = {"LATITUDE": "lat", "LONGITUDE": "lon"}
_VARIABLES = {files.tidy_name(name): name for name in (*TELLING_NAMES, "z")}
_KNOWN = {_TIME, *_POSITION, *_VARIABLES}


def recognises(file: DataFile) -> bool:
    """Tell the table by its row of names."""
    return any(map(_is_row_of_names, first_lines(file))) and not has_column_map(file)


def read(group: Sequence[DataFile], options: ReadOptions) -> list[Part]:
    """Return one series from all the tables of one point."""
    return [era5_part([file.dataset for file in group])]


def _is_row_of_names(line: str) -> bool:
    names = set(re.findall(r"\w+", line.upper().replace("VALID TIME", _TIME)))
    return {_TIME, *_POSITION} <= names and bool(names & _VARIABLES.keys())


def _read_table(file: DataFile) -> xr.Dataset:
    """Read a table as the Dataset that the same download would give as NetCDF."""
    header = files.find_header(files.read_text(file.path), file.name, _KNOWN.__contains__)
    variables = chosen_columns(file) | _VARIABLES
    table = files.read_table(header, {*_KNOWN, *variables})
    times = parse_times(table, [_TIME]).tz_localize(None).as_unit("ns")
    columns = [name for name in table.cells if name != _TIME]
    rows = table.numbers(columns).rename(columns=variables | _POSITION)
    rows = rows.set_axis(pd.Index(times, name="time")).dropna(subset=["lat", "lon"])
    if rows.empty:
        raise InputError(f"{file.name} has no row with a latitude and a longitude. Fill them in, or download it again.")
    data = as_series(rows.set_index(["lat", "lon"], append=True), file.name)

    for column, name in variables.items():
        if name in data and header.units.get(column):
            data[name].attrs["units"] = header.units[column]
    if data.sizes["lat"] == 1 and data.sizes["lon"] == 1:
        return data.squeeze(["lat", "lon"])
    return data


READER = Reader(recognises, read, group_of=lambda file: place_of(file.dataset), open_table=_read_table)
