"""The projection of a grid, kept as the CF conventions ask: in the attributes of a scalar coordinate named `crs`."""

import re
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from sebs_core.errors import InputError

if TYPE_CHECKING:
    import pyproj

_REFERS_TO_A_FILE = re.compile(r"init\s*=|grids|file", re.IGNORECASE)
"""The words by which PROJ is told to open another file. A data set from a stranger must not make it do so."""
_NO_DATUM_SHIFT = " +nadgrids=@null +"
"""Part of the definition of Web Mercator. It is built into PROJ, and names no file."""


def projected_coordinates(crs: "pyproj.CRS", x: np.ndarray, y: np.ndarray) -> dict[str, xr.Variable]:
    """Return the coordinates of a projected grid, ready to be given to a Dataset.

    rioxarray writes the projection, so GDAL and the programs that are built on it recognise a saved grid.

    Parameters
    ----------
    crs
        The projection.
    x, y
        The centres of the columns and of the rows, in the projection's unit of length.

    Returns
    -------
    The coordinates `crs`, `x` and `y`, with their CF attributes.
    """
    import rioxarray  # noqa: F401  Importing it gives every Dataset its `rio` accessor.

    projected = xr.Dataset().rio.write_crs(crs, grid_mapping_name="crs")
    unit = crs.axis_info[0].unit_name
    if unit == "metre":
        unit = "m"
    return {
        "crs": xr.Variable((), np.int32(0), projected["crs"].attrs),  # CF 1.8 has no 64-bit integers.
        "x": _projected_axis("x", x, unit),
        "y": _projected_axis("y", y, unit),
    }


def _projected_axis(name: str, values: np.ndarray, unit: str) -> xr.Variable:
    attributes = {
        "standard_name": f"projection_{name}_coordinate",
        "units": unit,
        "axis": name.upper(),
    }
    return xr.Variable(name, values, attributes)


def crs_of(grid: xr.Dataset) -> "pyproj.CRS | None":
    """Return the projection of a grid, or None unless it has the coordinates `x`, `y` and `crs`.

    pyproj reads it, because rioxarray's `rio.crs` hands the text to GDAL, which opens it if it is a file's path.

    Raises
    ------
    InputError
        If the projection cannot be understood, or refers to another file.
    """
    import pyproj

    if not {"crs", "x", "y"} <= set(grid.coords):
        return None
    source = grid.attrs.get("source", "The grid")
    attributes = grid["crs"].attrs
    definition = " ".join(map(str, attributes.values()))
    if _REFERS_TO_A_FILE.search(definition.replace(_NO_DATUM_SHIFT, " +")):
        raise InputError(f"The projection of {source} refers to another file. Give it in full, as WKT.")
    try:
        return pyproj.CRS.from_cf(attributes)
    except (pyproj.exceptions.CRSError, KeyError) as error:
        raise InputError(f"The projection of {source} cannot be understood ({error}). Give it as WKT.") from error
