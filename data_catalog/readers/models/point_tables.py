"""What the readers of a model's series for one point share, where it comes as a table of text."""

import pandas as pd
import xarray as xr

from data_catalog.conventions import read_site
from data_catalog.files import tidy_name
from data_catalog.readers.data_file import DataFile
from sebs_core.errors import InputError

_HEAD_BYTES = 8192


def first_lines(file: DataFile) -> list[str]:
    """Return the top of a table, by which a product is told. It is empty for a file of arrays."""
    if file.is_dataset:
        return []
    with file.path.open("rb") as stream:
        head = stream.read(_HEAD_BYTES)
    return head.replace(b"\x00", b"").decode("ascii", errors="ignore").splitlines()  # Zeros pad UTF-16.


def has_column_map(file: DataFile) -> bool:
    """Say whether the user's site file maps a table's time and columns, so that it is to be read by that map alone."""
    if not file.site_file.exists():
        return False
    choices = read_site(file.site_file).columns
    return bool(choices.time and choices.columns)


def chosen_columns(file: DataFile) -> dict[str, str]:
    """Return the names of the columns that the user chooses, by their tidy names."""
    return {tidy_name(name): name for column in file.choices.columns.values() for name in column.names}


def as_series(rows: pd.DataFrame, source: str) -> xr.Dataset:
    """Turn rows that are indexed by time, or by time and place, into a Dataset. Exact repeats are dropped."""
    rows = rows[rows.index.get_level_values("time").notna()]
    is_repeat = rows.reset_index().duplicated().to_numpy()
    rows = rows[~is_repeat].sort_index()
    if rows.index.has_duplicates:
        time = rows.index.get_level_values("time")[rows.index.duplicated()][0]
        raise InputError(f"{source} has different values for {time}. Keep one row.")
    return xr.Dataset.from_dataframe(rows).assign_attrs(source=source)
