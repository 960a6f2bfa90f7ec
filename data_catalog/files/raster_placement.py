"""Where a raster's pixels lie on the Earth, by what the file says or by the small text files beside it."""

from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from data_catalog.files.raster_formats import WORLD_FILE_SUFFIXES, side_file
from data_catalog.files.text_files import read_text
from sebs_core.errors import InputError

if TYPE_CHECKING:
    import pyproj
    from rasterio import Affine, DatasetReader

_FOLDER_CRS_FILE = "crs.prj"
"""It serves every raster in its folder that has no coordinate system."""
_WIDEST_PIXEL_DEGREES = 2.5
_WGS_84 = "EPSG:4326"


class Placement(NamedTuple):
    """What takes a raster's rows and columns to places."""

    transform: "Affine"
    crs: "pyproj.CRS"
    is_crs_assumed: bool
    """Whether nothing states the coordinate system, and it is taken to be degrees because the numbers fit."""


def placement_of(raster: "DatasetReader", path: Path) -> Placement:
    """Return the placement of an open raster, whose file is at `path`.

    Raises
    ------
    InputError
        If it is rotated, or if its position or its coordinate system is unknown.
    """
    import pyproj

    transform = _transform_of(raster, path)
    if transform.b or transform.d:
        raise InputError(f"{path.name} is rotated. Turn it north-up with: gdalwarp {path.name} NEW.tif")
    crs = _stated_crs(raster, path)
    if crs is not None:
        return Placement(transform, crs, is_crs_assumed=False)
    if not _fits_degrees(transform, raster.shape):
        raise InputError(
            f"{path.name} has no coordinate system. Write its code, such as EPSG:32645, in a text file beside it "
            f"named {path.stem}.prj, or named {_FOLDER_CRS_FILE} to serve the whole folder. For an upload, store "
            f"it in the file with: gdal_translate -a_srs EPSG:32645 {path.name} NEW.tif"
        )
    return Placement(transform, pyproj.CRS(_WGS_84), is_crs_assumed=True)


def _transform_of(raster: "DatasetReader", path: Path) -> "Affine":
    from rasterio import Affine

    if not raster.transform.is_identity:
        return raster.transform
    world_file = side_file(path, *WORLD_FILE_SUFFIXES)
    if world_file is None:
        raise InputError(
            f"{path.name} does not say where its pixels lie. Put its world file beside it, or give its corners "
            f"with: gdal_translate -a_srs EPSG:4326 -a_ullr WEST NORTH EAST SOUTH {path.name} NEW.tif"
        )
    try:
        width, shear_y, shear_x, height, x, y = map(float, read_text(world_file).replace(",", ".").split())
    except ValueError as error:
        raise InputError(f"{world_file.name} is not a world file. Write its six numbers, one to a line.") from error
    # A world file gives the centre of the first pixel, and a transform its outer corner.
    return Affine(width, shear_x, x - width / 2, shear_y, height, y - height / 2)


def _stated_crs(raster: "DatasetReader", path: Path) -> "pyproj.CRS | None":
    """Return the file's own coordinate system, or else that of a `.prj` file. A local one places nothing."""
    import pyproj

    if raster.crs and (raster.crs.is_geographic or raster.crs.is_projected):
        return pyproj.CRS(raster.crs.to_wkt())
    crs_file = side_file(path, ".prj") or path.with_name(_FOLDER_CRS_FILE)
    if not crs_file.is_file():
        return None
    try:
        return pyproj.CRS(read_text(crs_file).strip())
    except pyproj.exceptions.CRSError as error:
        raise InputError(f"{crs_file.name} is not a coordinate system. Write a code in it, as EPSG:32645.") from error


def _fits_degrees(transform: "Affine", shape: tuple[int, int]) -> bool:
    """Say whether the centres of the corner pixels could be longitudes and latitudes."""
    height, width = shape
    x = transform.c + transform.a * np.array([0.5, width - 0.5])
    y = transform.f + transform.e * np.array([0.5, height - 0.5])
    is_on_globe = x.min() >= -180 and x.max() <= 360 and np.abs(y).max() <= 90
    return is_on_globe and abs(transform.a) <= _WIDEST_PIXEL_DEGREES
