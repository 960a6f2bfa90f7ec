"""Opens a raster as what a site file or `--set` says that it holds. Its "column" is the name of its file."""

from fnmatch import fnmatch
from pathlib import Path

import xarray as xr

from data_catalog.conventions import Column, ColumnMap
from data_catalog.readers import geotiff


def names_file(column: Column, path: Path) -> bool:
    """Say whether a column is the name of this file, with or without its ending, or a pattern such as `ta_*.tif`."""
    own_names = (path.name.lower(), path.stem.lower())
    patterns = [name.lower() for name in column.names]
    return any(own == pattern or fnmatch(own, pattern) for own in own_names for pattern in patterns)


def open_chosen_raster(path: Path, choices: ColumnMap) -> xr.Dataset:
    """Open a raster lazily, with the unit or scale that the user gives for it or for whatever it holds."""
    name = next((name for name, column in choices.columns.items() if names_file(column, path)), "")
    stated = {each: column for each, column in choices.columns.items() if each == name or not column.is_named}
    return geotiff.open_geotiff(path, name, stated)
