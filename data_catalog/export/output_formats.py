"""The table of the formats in which results can be saved. A new format needs a `Writer` and a line here."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import xarray as xr

from data_catalog.export.csv_writer import check_row_count, write_csv
from data_catalog.export.geotiff_writer import write_geotiff
from data_catalog.export.netcdf_writer import write_netcdf
from data_catalog.export.writer_protocol import Writer
from data_catalog.export.zarr_writer import write_zarr


@dataclass(frozen=True)
class OutputFormat:
    """A format in which results can be saved.

    Attributes
    ----------
    writer : Writer
        Opens a file of this format.
    can_resume : bool
        Whether the writer can carry on with a file that a killed run left unfinished.
    check_size : callable
        Raises `InputError` if the results are too many for the format. It is called before any work is done.
    """

    writer: Writer
    can_resume: bool = False
    check_size: Callable[[xr.Dataset], None] = lambda results: None


OUTPUT_FORMATS: Mapping[str, OutputFormat] = {
    ".nc": OutputFormat(write_netcdf),
    ".zarr": OutputFormat(write_zarr, can_resume=True),
    ".csv": OutputFormat(write_csv, check_size=check_row_count),
    ".tif": OutputFormat(write_geotiff),
}
