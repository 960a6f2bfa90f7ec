"""MODIS tiles in HDF4: surface temperature (MOD11), NDVI (MOD13) and reflectance (MOD09), from Terra or Aqua."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from data_catalog import grids
from data_catalog.files import HDF_LOCK
from data_catalog.parts import Part, Provenance, Traits
from data_catalog.readers.data_file import DataFile
from data_catalog.readers.protocol import Reader, ReadOptions
from data_catalog.readers.satellites.modis_layers import CLOUDY_RELIABILITY, CREDIT
from data_catalog.readers.satellites.modis_overpass import MEDIAN_TIME, overpass_time
from sebs_core import timestep
from sebs_core.errors import InputError

_NAME = re.compile(r"(?P<product>M[OY]D(?P<code>(?:09|11|13)\w\w))\.A(?P<date>\d{7})\.(?P<tile>h\d\dv\d\d)")
_DAYS = {"09A1": 8, "11A1": 1, "11B1": 1, "11A2": 8, "11B2": 8, "13A1": 16, "13A2": 16, "13Q1": 16}
"""The products that are read, and the days that one file of each covers."""
_BANDS = {"red": 1, "nir": 2, "blue": 3, "green": 4, "nir2": 5, "swir2": 7}
_CORNER = re.compile(r"(?:UpperLeftPointMtrs|LowerRightMtrs)=\((.*?),(.*?)\)")
_SPHERE_RADIUS = 6371007.181
"""Of MODIS' sinusoidal projection, in m."""
_CLOUD_AND_SHADOW_BITS = 0b111
"""Of MOD09's state flags."""


@dataclass(frozen=True)
class _Maps:
    """What a tile holds."""

    fields: dict[str, list[np.ndarray]]
    """By canonical name, one map for each time."""
    times: list[pd.Timestamp]
    step: pd.Timedelta
    assumption: str
    traits: Traits = field(default_factory=Traits)


class _Tile:
    """An open HDF4 file."""

    def __init__(self, hdf: Any, name: re.Match[str]) -> None:
        self._hdf = hdf
        self.code = name["code"]
        self.start = pd.to_datetime(name["date"], format="%Y%j")
        self.step = _DAYS[self.code] * timestep.DAY
        self.middle = self.start + self.step / 2
        corners = _CORNER.findall(hdf.attributes()["StructMetadata.0"])
        (self.west, self.north), (self.east, self.south) = np.array(corners[:2], float)

    def stored(self, name: str) -> np.ndarray:
        """Read a layer as it is stored."""
        return self._hdf.select(name).get()

    def values(self, pattern: str) -> np.ndarray:
        """Read the layer whose name matches a pattern, scaled, and with NaN outside its valid range."""
        layer = self._hdf.select(next(name for name in self._hdf.datasets() if re.fullmatch(pattern, name)))
        stored = layer.get()
        low, high = layer.attributes()["valid_range"]
        scale = layer.attributes().get("scale_factor", 1)
        if scale > 1:
            scale = 1 / scale  # MOD13 states a scale to divide by.
        return np.where((stored >= low) & (stored <= high), stored * np.float32(scale), np.float32(np.nan))

    def middle_longitude(self) -> float:
        """Return the longitude of the tile's centre, in degrees."""
        latitude = (self.north + self.south) / 2 / _SPHERE_RADIUS
        return np.degrees((self.west + self.east) / 2 / _SPHERE_RADIUS / np.cos(latitude))

    def coordinates(self, shape: tuple[int, ...]) -> dict[str, Any]:
        """Return the projection, and the centres of the pixels of a map that fills the tile."""
        import pyproj

        rows, columns = shape
        # Every second of these points is an edge between pixels, and the others are centres.
        x = np.linspace(self.west, self.east, 2 * columns + 1)[1::2]
        y = np.linspace(self.north, self.south, 2 * rows + 1)[1::2]
        return grids.projected_coordinates(pyproj.CRS(f"+proj=sinu +R={_SPHERE_RADIUS}"), x, y)


def recognises(file: DataFile) -> bool:
    """Take every HDF4 file, so that one of another product is refused in plain words."""
    return file.suffix == ".hdf"


def product_and_tile(file: DataFile) -> Hashable:
    """Return what the files of one series have in common."""
    name = _parsed_name(file)
    return name["product"], name["tile"]


def read(files: Sequence[DataFile], options: ReadOptions) -> list[Part]:
    """Return the files of one product and tile as one series, on latitude and longitude."""
    parts = [_read_one(file) for file in files]
    series = grids.along_time([part.data for part in parts])
    return [parts[0].with_data(grids.on_lat_lon(series))]


def _parsed_name(file: DataFile) -> re.Match[str]:
    name = _NAME.search(file.name)
    if name is None or name["code"] not in _DAYS:
        products = ", ".join(f"MOD{code}" for code in _DAYS)
        raise InputError(f"{file.name} is not named as a tile of {products} or Aqua's. Give one, with its own name.")
    return name


def _read_one(file: DataFile) -> Part:
    try:
        from pyhdf.error import HDF4Error
        from pyhdf.SD import SD
    except ImportError as error:
        raise InputError(f"{file.name} is HDF4, which needs pyhdf. Install it with: pip install pyhdf") from error

    name = _parsed_name(file)
    try:
        with HDF_LOCK:
            hdf = SD(str(file.path))
            try:
                return _as_part(_Tile(hdf, name), file.name, name["product"])
            finally:
                hdf.end()
    except (HDF4Error, KeyError, StopIteration, IndexError) as error:
        raise InputError(f"{file.name} cannot be read as a {name['product']} tile. Download it again.") from error


def _as_part(tile: _Tile, file_name: str, product: str) -> Part:
    read_maps = {"09": _reflectance, "11": _temperature, "13": _ndvi}[tile.code[:2]]
    maps = read_maps(tile)
    fields = {name: (("time", "y", "x"), np.array(series, np.float32)) for name, series in maps.fields.items()}
    first_map = next(iter(maps.fields.values()))[0]
    coordinates = tile.coordinates(first_map.shape) | {"time": pd.DatetimeIndex(maps.times).round("min").as_unit("ns")}
    attributes = {
        "source": file_name,
        "credit": CREDIT,
        "time_step": timestep.encode(maps.step),
        "assumptions": maps.assumption,
    }
    return Part(xr.Dataset(fields, coordinates, attributes), Provenance(product), maps.traits)


def _ndvi(tile: _Tile) -> _Maps:
    is_clear = tile.values(".*pixel reliability") < CLOUDY_RELIABILITY
    ndvi = np.where(is_clear, tile.values(".* NDVI"), np.nan)
    return _Maps({"ndvi": [ndvi]}, [tile.middle], tile.step, "Cloudy NDVI is masked.")


def _reflectance(tile: _Tile) -> _Maps:
    is_clear = (tile.stored("sur_refl_state_500m") & _CLOUD_AND_SHADOW_BITS) == 0
    fields = {}
    for colour, band in _BANDS.items():
        fields[f"reflectance_{colour}"] = [np.where(is_clear, tile.values(f"sur_refl_b0{band}"), np.nan)]
    return _Maps(fields, [tile.middle], tile.step, "Cloud and its shadow are masked.", Traits(sensor="modis"))


def _temperature(tile: _Tile) -> _Maps:
    """Return the mean of a composite's day and night, or a single day's two passes at their own times."""
    passes = {half: tile.values(rf"LST_{half}_\dkm") for half in ("Day", "Night")}
    if tile.step > timestep.DAY:
        mean = (passes["Day"] + passes["Night"]) / 2
        assumption = "Temperature is the mean of day and night."
        return _Maps({"surface_temperature": [mean]}, [tile.middle], tile.step, assumption)

    maps, times = [], []
    for half, temperature in passes.items():
        solar_hours = tile.values(f"{half}_view_time")
        if np.isfinite(solar_hours).any():
            maps.append(temperature)
            times.append(overpass_time(tile.start, solar_hours, tile.middle_longitude()))
    return _Maps({"surface_temperature": maps}, times, timestep.HOUR, MEDIAN_TIME, Traits(is_clear_sky=True))


READER = Reader(recognises, read, suffixes=(".hdf",), group_of=product_and_tile, comes_first=True)
