"""Surface temperature on a geostationary satellite's scan angles, from GOES-R's ABI or FY-4's AGRI."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from data_catalog import grids
from data_catalog.parts import Part, Provenance, Traits
from data_catalog.readers.data_file import DataFile
from data_catalog.readers.protocol import Reader, ReadOptions
from sebs_core import timestep
from sebs_core.errors import InputError
from sebs_core.variables import SURFACE

_GOES_PROJECTION = "goes_imager_projection"
_PROJECTION_KEYS = (
    "grid_mapping_name",
    "perspective_point_height",
    "semi_major_axis",
    "semi_minor_axis",
    "sweep_angle_axis",
    "longitude_of_projection_origin",
)

_FY4_NAME = re.compile(r"(?P<satellite>FY4\w).*_(?P<tenths>\d{4})E_L2.*_NOM_(?P<start>\d{14})_(?P<end>\d{14})_4000M")
"""It gives the satellite's longitude in tenths of a degree, and when the scan started and ended."""
_FY4_DISC = 2748
"""The lines, and the columns, of FY-4's nominal 4 km disc."""
_FY4_PITCH = 2**16 / 10_233_137
"""The degrees of scan angle between two of its pixels."""
_FY4_PROJECTION = {
    "grid_mapping_name": "geostationary",
    "perspective_point_height": 35_785_863.0,
    "semi_major_axis": 6378137.0,
    "semi_minor_axis": 6356752.3,
    "sweep_angle_axis": "y",
}


class _Scan(NamedTuple):
    """One image, as the satellite took it."""

    temperature: xr.Variable
    time: pd.Timestamp
    projection: dict[str, Any]
    """Its CF attributes."""
    x: np.ndarray
    """The scan angle of each column, in radians."""
    y: np.ndarray
    """The scan angle of each line, in radians."""
    format: str
    credit: str


def recognises(file: DataFile) -> bool:
    """Tell GOES by its projection, and FY-4 by its file name."""
    is_geostationary = _GOES_PROJECTION in file.dataset.variables or bool(_FY4_NAME.search(file.name))
    return is_geostationary and "LST" in file.dataset


def read(files: Sequence[DataFile], options: ReadOptions) -> list[Part]:
    """Return the scans as one series, on latitude and longitude."""
    scans = [_read_scan(file) for file in files]
    data = grids.along_time([_as_map(scan, file.name) for scan, file in zip(scans, files, strict=True)])
    low, high = SURFACE["surface_temperature"].valid
    data = grids.on_lat_lon(data.where((data >= low) & (data <= high)))

    step = min(timestep.infer(data["time"].values), timestep.HOUR)
    data = data.assign_attrs(
        time_step=timestep.encode(step),
        assumptions="Scan angles are put on latitude and longitude by the nearest pixel. Cloud is missing.",
    )
    return [Part(data, Provenance(scans[0].format, {"surface_temperature": "LST"}), Traits(is_clear_sky=True))]


def _read_scan(file: DataFile) -> _Scan:
    fy4_name = _FY4_NAME.search(file.name)
    if fy4_name and _GOES_PROJECTION not in file.dataset.variables:
        return _fy4_scan(file, fy4_name)
    return _goes_scan(file.dataset)


def _as_map(scan: _Scan, file_name: str) -> xr.Dataset:
    """Put a scan on its projection, whose coordinates are the scan angles times the satellite's height."""
    import pyproj

    height = scan.projection["perspective_point_height"]
    crs = pyproj.CRS.from_cf(scan.projection)
    coordinates = grids.projected_coordinates(crs, scan.x.astype(float) * height, scan.y.astype(float) * height)
    attributes = {"source": file_name, "credit": scan.credit}
    data = xr.Dataset({"surface_temperature": (("y", "x"), scan.temperature.data)}, coordinates, attributes)
    return data.expand_dims(time=pd.DatetimeIndex([scan.time]).round("min").as_unit("ns"))


def _goes_scan(data: xr.Dataset) -> _Scan:
    temperature = data["LST"].variable
    if "DQF" in data:
        temperature = temperature.where(data["DQF"].variable == 0)  # Any other quality flag marks a poor retrieval.
    time = data["time"] if "time" in data.coords else data["t"]
    projection = {key: data[_GOES_PROJECTION].attrs[key] for key in _PROJECTION_KEYS}
    x, y = data["x"].values, data["y"].values
    return _Scan(temperature, pd.Timestamp(time.values[()]), projection, x, y, "GOES ABI", "GOES: NOAA.")


def _fy4_scan(file: DataFile, name: re.Match[str]) -> _Scan:
    temperature = file.dataset["LST"].variable
    extent = file.dataset.variables.get("geospatial_lat_lon_extent")
    corner = {} if extent is None else extent.attrs
    is_whole_disc = temperature.shape == (_FY4_DISC, _FY4_DISC)
    if temperature.ndim != 2 or not (is_whole_disc or "begin_line_number" in corner):
        raise InputError(
            f"{file.name} is part of the disc, but does not say which. Give the file as it was downloaded."
        )

    line_count, column_count = temperature.shape
    x = _fy4_angles(int(corner.get("begin_pixel_number", 0)), column_count)
    y = -_fy4_angles(int(corner.get("begin_line_number", 0)), line_count)  # Lines run from north to south.
    projection = _FY4_PROJECTION | {"longitude_of_projection_origin": int(name["tenths"]) / 10}
    start = pd.to_datetime(name["start"], format="%Y%m%d%H%M%S")
    end = pd.to_datetime(name["end"], format="%Y%m%d%H%M%S")
    credit = "FY-4: China Meteorological Administration."
    return _Scan(temperature, start + (end - start) / 2, projection, x, y, f"{name['satellite']} AGRI", credit)


def _fy4_angles(first: int, count: int) -> np.ndarray:
    """Return the scan angles, in radians from the disc's centre, of some consecutive lines or columns."""
    from_centre = first + np.arange(count) - (_FY4_DISC - 1) / 2
    return np.radians(from_centre * _FY4_PITCH)


READER = Reader(recognises, read)
