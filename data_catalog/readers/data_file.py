"""A file as the readers see it. It is opened at most once, however many of them look at it."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import xarray as xr

from data_catalog import files
from data_catalog.conventions import ColumnMap
from data_catalog.readers import saved_csv
from data_catalog.readers.mapping.chosen_rasters import open_chosen_raster
from sebs_core.errors import InputError

_SIGNATURE_BYTES = 4


@dataclass(frozen=True, eq=False)
class DataFile:
    """One file or Zarr store that is to be read."""

    path: Path
    site_file: Path
    """Where its site file would be. That need not exist."""
    choices: ColumnMap = field(default_factory=ColumnMap)
    """All that the user says of variables and that may concern it, by which it can be recognised."""
    edited: xr.Dataset | None = None
    """Arrays that stand in for its own."""

    @property
    def name(self) -> str:
        """The file's name, without its folder."""
        return self.path.name

    @property
    def suffix(self) -> str:
        """The ending of its name, in lower case."""
        return self.path.suffix.lower()

    @cached_property
    def signature(self) -> bytes:
        """The first few bytes, by which many formats can be told."""
        if self.path.is_dir():
            return b""
        try:
            with self.path.open("rb") as file:
                return file.read(_SIGNATURE_BYTES)
        except OSError as error:
            raise InputError(f"{self.path} cannot be read: {error.strerror}. Check its permissions.") from error

    @cached_property
    def is_grib(self) -> bool:
        """Whether it is GRIB, whatever its name."""
        return files.is_grib(self.path)

    @cached_property
    def is_raster(self) -> bool:
        """Whether it is an image of one map, whose variable has no name of its own."""
        return files.is_raster(self.path)

    @property
    def is_dataset(self) -> bool:
        """Whether it holds named arrays, as NetCDF, Zarr, GeoTIFF and saved results do."""
        return self.edited is not None or self._opened is not None

    @property
    def dataset(self) -> xr.Dataset:
        """Its arrays, lazily, with the file's name as the attribute `source`. It is empty for a table."""
        if self.edited is not None:
            return self.edited
        if self._opened is None:
            return xr.Dataset(attrs={"source": self.name})
        return self._opened

    @cached_property
    def _opened(self) -> xr.Dataset | None:
        if self.is_grib:
            return files.open_grib(self.path)
        has_netcdf_signature = self.signature.startswith(files.NETCDF_SIGNATURES)
        if self.is_raster:
            return open_chosen_raster(self.path, self.choices)
        if self.path.is_dir() or self.suffix in files.NETCDF_SUFFIXES or has_netcdf_signature:
            return files.open_netcdf(self.path)
        if saved_csv.is_saved_csv(self.path):
            return saved_csv.open_saved_csv(self.path)
        return None
