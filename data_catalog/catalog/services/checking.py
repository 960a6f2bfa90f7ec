"""Checks that what a service sent is whole, and is the data that was asked for."""

import tempfile
import zipfile
import zlib
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from data_catalog.catalog.services.failures import TRY_LATER
from data_catalog.catalog.transfer import LoginNeededError
from data_catalog.files import HDF_LOCK
from data_catalog.grids import Box
from sebs_core.errors import InputError

_TOLERANCE = 0.01  # degrees, for coordinates in single precision
_PLEASE_REPORT = "The service may have changed its files: please report this."

_HEAD_BYTES = 200
_BLANK_BYTES = b"\xef\xbb\xbf \t\r\n"  # a byte order mark and white space
_HDF5_SIGNATURE = b"\x89HDF"
_ZIP_SIGNATURE = b"PK"


class Dimensions(NamedTuple):
    """A provider's names for the three dimensions of its files."""

    time: str
    latitude: str
    longitude: str


class Expected(NamedTuple):
    """What one downloaded file should hold. The variables go by the provider's names."""

    variables: Collection[str]
    dimensions: Dimensions
    stamps: pd.DatetimeIndex
    box: Box


def check_download(path: Path, expected: Expected, login_help: str) -> None:
    """Raise `InputError` unless the file is NetCDF-4, or a zip of such files, with the expected contents.

    `login_help` says how to set up a login. It is the remedy if a login page came in place of the data.
    """
    is_web_page = _head_of(path).lstrip(_BLANK_BYTES).startswith(b"<")
    if is_web_page:
        raise LoginNeededError(
            f"{path.name}: a web page came instead of data, as when a login is refused. {login_help}"
        )

    found: set[str] = set()
    try:
        for member in _netcdf_files(path):
            found |= _checked_variables(member, path.name, expected)
    except InputError:
        raise
    except (OSError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path.name} came cut short or damaged ({cause}). {TRY_LATER}") from error
    _check_none_absent(expected.variables, found, path.name)


def _head_of(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_HEAD_BYTES)


def _netcdf_files(path: Path) -> Iterator[Path]:
    """Yield the file itself or, if it is a zip, a temporary copy of each NetCDF file in it."""
    if not _head_of(path).startswith(_ZIP_SIGNATURE):
        yield path
        return
    with zipfile.ZipFile(path) as archive, tempfile.TemporaryDirectory(dir=path.parent) as scratch:
        for name in archive.namelist():
            if name.endswith(".nc"):
                yield Path(archive.extract(name, scratch))


def _checked_variables(path: Path, download_name: str, expected: Expected) -> set[str]:
    """Check the axes of one NetCDF file, and return the names of the variables that lie along all three."""
    # Of the NetCDF formats only HDF5 records its own length, so only it shows that its end was lost.
    if not _head_of(path).startswith(_HDF5_SIGNATURE):
        raise OSError("not NetCDF-4")

    dimensions = expected.dimensions
    with HDF_LOCK, xr.open_dataset(path, engine="netcdf4", decode_timedelta=False) as data:
        _check_none_absent(dimensions, data.indexes, download_name)
        _check_times(data[dimensions.time].values, expected.stamps, download_name)
        latitude = data[dimensions.latitude].values
        longitude = data[dimensions.longitude].values
        if not _lies_in_box(latitude, longitude, expected.box):
            raise InputError(f"{download_name} came with cells outside the box. {_PLEASE_REPORT}")
        return {str(name) for name, variable in data.items() if set(dimensions) <= set(variable.dims)}


def _check_none_absent(wanted: Collection[str], present: Collection[object], download_name: str) -> None:
    absent = [name for name in wanted if name not in present]
    if absent:
        raise InputError(f"{download_name} came without {', '.join(absent)}. {_PLEASE_REPORT}")


def _check_times(times: np.ndarray, stamps: pd.DatetimeIndex, download_name: str) -> None:
    all_were_asked_for = pd.Index(times).isin(stamps).all()
    if len(times) > len(stamps) or not all_were_asked_for:
        raise InputError(f"{download_name} came with times that were not asked for. {_PLEASE_REPORT}")
    absent = stamps.difference(times)
    if not absent.empty:
        raise InputError(
            f"{download_name} came without {absent[0]:%Y-%m-%d %H} UTC, which may not be published yet. "
            "Choose an earlier end."
        )


def _lies_in_box(latitude: np.ndarray, longitude: np.ndarray, box: Box) -> bool:
    """Say whether every cell is in the box. Longitudes may run from -180 to 180, or from 0 to 360."""
    south = box.south - _TOLERANCE
    north = box.north + _TOLERANCE
    width = box.east - box.west + 2 * _TOLERANCE
    from_west_edge = (longitude - box.west + _TOLERANCE) % 360
    if from_west_edge.max() > width:
        return False
    return south <= latitude.min() and latitude.max() <= north
