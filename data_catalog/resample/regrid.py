"""Puts the variables of one grid, the source, on the cells of another, the target.

A finer source is averaged, and any other is interpolated. Land cover is a class, so it is picked and never blended.
"""

import numpy as np
import xarray as xr

from data_catalog import grids
from data_catalog.resample.cell_weights import averager, bilinear, cells_under, interpolator
from sebs_core.errors import InputError
from sebs_core.surface import LAND_COVER_CLASSES

_FINER = 0.7
"""A source is averaged if its cells are less than this many times as large as the target's."""
_SAME_PLACE_DEGREES = 2e-5
"""Positions this close, about 2 m, differ only by their rounding to single precision."""
_MARGIN_CELLS = 2
_LEAST_COSINE = 0.05
"""Keeps a margin in longitude finite near a pole."""
_WATER = LAND_COVER_CLASSES["WAT"].code
"""The last IGBP class. Those from 1 up to it are land."""


def on_cells(source: xr.Dataset, target: xr.Dataset) -> tuple[dict[str, xr.Variable], str]:
    """Bring a source's variables to a target's cells. All but land cover stay lazy.

    Parameters
    ----------
    source
        A grid in any projection. A variable that is not a map passes through as it is.
    target
        The grid whose cells are wanted. Its variables are not used.

    Returns
    -------
    The variables on the target's dimensions, and a phrase that says how they were brought there. The phrase is empty
    if the source already has those cells.

    Raises
    ------
    InputError
        If the source covers none of the target.
    """
    matching = _matching_cells(source, target) if grids.space_dims(source) else source
    if matching is not None:
        return _on_target_dims(matching, target), ""

    source = cells_around(source, target)
    is_finer = grids.cell_size(source) < _FINER * grids.cell_size(target)
    if is_finer:
        regrid = averager(source, target)
        method = "averaged over its cells"
    else:
        regrid = interpolator(source, target)
        method = "interpolated to its cells"

    fields = {}
    for name, array in source.items():
        field = array.variable
        if name == "land_cover":
            field = _land_cover(source, target, is_finer)
        elif _is_map(field, source):
            field = regrid(field)
        fields[str(name)] = field
    return fields, method


def cells_around(source: xr.Dataset, target: xr.Dataset) -> xr.Dataset:
    """Crop a source to the cells that can matter to a target: those under it, and a margin of two more.

    Raises
    ------
    InputError
        If the source covers none of the target.
    """
    box = grids.extent(target)
    latitude_margin = _MARGIN_CELLS * grids.cell_diagonal(source) / grids.KM_PER_DEGREE
    highest_latitude = max(abs(box.south), abs(box.north))
    shrinkage = max(np.cos(np.radians(highest_latitude)), _LEAST_COSINE)
    longitude_margin = latitude_margin / shrinkage
    widened = grids.Box(
        west=box.west - longitude_margin,
        south=box.south - latitude_margin,
        east=box.east + longitude_margin,
        north=box.north + latitude_margin,
    )
    try:
        return grids.crop(source, widened)
    except InputError as error:
        source_name = source.attrs.get("source", "One grid")
        target_name = target.attrs.get("source", "the other grid")
        raise InputError(f"{source_name} covers none of {target_name}. Give data of the same place.") from error


def at_places(source: xr.Dataset, target: xr.Dataset) -> dict[str, xr.Variable]:
    """Interpolate a source that is in memory to the centres of a target's cells, at once.

    Parameters
    ----------
    source
        A grid in any projection. A variable that is not a map passes through as it is.
    target
        The grid whose cells are wanted, such as a piece of a satellite scene.

    Returns
    -------
    The variables on the target's dimensions. They are bilinear, except that land cover is the nearest cell's.
    """
    located = grids.locate(source, *grids.compact_centres(target))
    rows, columns = np.broadcast_arrays(*located)
    fields = {}
    for name, array in source.items():
        if not _is_map(array.variable, source):
            fields[str(name)] = array.variable
            continue
        maps = array.variable.transpose(..., *grids.space_dims(source))
        if name == "land_cover":
            values = bilinear(maps.values, np.rint(rows), np.rint(columns))
        else:
            values = bilinear(maps.values, rows, columns)
        dims = (*maps.dims[:-2], *grids.space_dims(target))
        fields[str(name)] = xr.Variable(dims, values)
    return fields


def _is_map(field: xr.Variable, grid: xr.Dataset) -> bool:
    return set(grids.space_dims(grid)) <= set(field.dims)


def _matching_cells(source: xr.Dataset, target: xr.Dataset) -> xr.Dataset | None:
    """Return the block of the source that has exactly the target's cells, or None if there is no such block."""
    if _same_places(source, target):
        return source
    latitude, longitude = grids.centres(target)
    corner = grids.locate(source, latitude[:1, :1], longitude[:1, :1])
    slices = {}
    for dim, index, size in zip(grids.space_dims(source), corner, latitude.shape, strict=True):
        start = int(np.nan_to_num(np.rint(index)).item())
        slices[dim] = slice(start, start + size)
    block = source.isel(slices)
    return block if _same_places(block, target) else None


def _same_places(one: xr.Dataset, other: xr.Dataset) -> bool:
    for axis in ("lat", "lon"):
        if one[axis].shape != other[axis].shape:
            return False
        if not np.allclose(one[axis], other[axis], rtol=0, atol=_SAME_PLACE_DEGREES):
            return False
    return True


def _on_target_dims(source: xr.Dataset, target: xr.Dataset) -> dict[str, xr.Variable]:
    """Return the source's variables unchanged, but with their rows and columns named as the target's are."""
    new_names = dict(zip(grids.space_dims(source), grids.space_dims(target), strict=False))
    fields = {}
    for name, array in source.items():
        dims = [new_names.get(str(dim), dim) for dim in array.dims]
        fields[str(name)] = xr.Variable(dims, array.data)
    return fields


def _land_cover(source: xr.Dataset, target: xr.Dataset, is_finer: bool) -> xr.Variable:
    """Give each of the target's cells the class at its centre or, from a finer source, its commonest class of land.

    Water does not count among the classes of a cell that has any land, as a land model's cell stands for its land.
    """
    first_map = source["land_cover"].isel(time=0, missing_dims="ignore")
    cover = first_map.transpose(*grids.space_dims(source)).values.ravel()
    nearest = cells_under(target, source)
    classes = np.where(nearest < 0, np.nan, cover[nearest])
    if is_finer:
        counts = _count_land_classes(cover, cells_under(source, target).ravel(), classes.size)
        counts = counts.reshape(*classes.shape, _WATER)
        has_land = counts.any(axis=-1)
        classes = np.where(has_land, counts.argmax(axis=-1), classes)
    return xr.Variable(grids.space_dims(target), classes.astype(np.float32))


def _count_land_classes(cover: np.ndarray, target_cells: np.ndarray, target_size: int) -> np.ndarray:
    """Count the source's cells of each class in each of the target's cells. The classes of one cell lie together."""
    is_land = (cover >= 1) & (cover < _WATER)
    counted = is_land & (target_cells >= 0)
    bins = target_cells[counted] * _WATER + cover[counted].astype(int)
    return np.bincount(bins, minlength=target_size * _WATER)
