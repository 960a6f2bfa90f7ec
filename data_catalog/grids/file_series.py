"""Joins the files of one gridded product, which may divide it by time, by variable or by both.

Each file is a Dataset whose `source` attribute is its name, for messages.
"""

from collections.abc import Hashable, Sequence

import numpy as np
import xarray as xr

from sebs_core.errors import InputError

_BOUNDS_SIZE = 2
"""A dimension that is no longer than this holds the bounds of an interval or a single level, and not cells."""


def along_time(parts: Sequence[xr.Dataset]) -> xr.Dataset:
    """Join files that hold the same variables on the same cells into one series, in order of time.

    Raises
    ------
    InputError
        If the files differ in their cells or variables, or a time comes twice.
    """
    series = parts[0] if len(parts) == 1 else _concatenate(parts)
    if "time" not in series.indexes:
        return series
    times = series.indexes["time"]
    if times.has_duplicates:
        repeated = times[times.duplicated()][0]
        raise InputError(f"{series.attrs['source']}: the time {repeated} comes twice. Leave out one copy.")
    if times.is_monotonic_increasing:
        return series
    return series.sortby("time")


def _concatenate(parts: Sequence[xr.Dataset]) -> xr.Dataset:
    first, *others = parts
    for part in others:
        if "time" not in part.dims or not _same_contents(part, first):
            raise InputError(
                f"{part.attrs['source']} and {first.attrs['source']} differ in grid or variables, or have no "
                "time, so they are not one series. Open them separately."
            )
    # What does not vary in time is taken from the first file, without reading it from the others.
    series = xr.concat(parts, "time", data_vars="minimal", coords="minimal", compat="override", join="override")
    source = f"{first.attrs['source']} and {len(others)} more"
    series.attrs = first.attrs | {"source": source}
    return series


def same_cells(one: xr.Dataset, other: xr.Dataset) -> bool:
    """Say whether every axis of space that the first grid has is also the second's, apart from rounding."""
    for dim, size in one.sizes.items():
        is_space = dim in ("lat", "lon") or (dim != "time" and size > _BOUNDS_SIZE)
        if is_space and not _same_axis(one, other, dim):
            return False
    return True


def _same_axis(one: xr.Dataset, other: xr.Dataset, dim: Hashable) -> bool:
    if one.sizes[dim] != other.sizes.get(dim):
        return False
    if one[dim].equals(other[dim]):
        return True
    return one[dim].dtype.kind == "f" and np.allclose(one[dim], other[dim])


def _same_contents(one: xr.Dataset, other: xr.Dataset) -> bool:
    return set(one) == set(other) and same_cells(one, other)


def group_by_contents(files: Sequence[xr.Dataset]) -> list[list[xr.Dataset]]:
    """Sort files into groups that have the same variables on the same cells, keeping their order."""
    groups: list[list[xr.Dataset]] = []
    for file in files:
        for group in groups:
            if _same_contents(group[0], file):
                group.append(file)
                break
        else:
            groups.append([file])
    return groups


def merge_product_files(files: Sequence[xr.Dataset], names: Sequence[str]) -> xr.Dataset:
    """Gather variables from files that divide a product by time, by variable or by both.

    Parameters
    ----------
    files
        The files, all on the same `lat` and `lon` axes.
    names
        The variables that are wanted. One that no file has is left out.

    Returns
    -------
    One Dataset, with every time that any of the variables has. A variable is NaN at the times that it lacks.
    """
    useful = []
    for file in files:
        present = [name for name in names if name in file]
        if present:
            useful.append(file[present])
    if not useful:
        axes = {name: files[0][name] for name in ("time", "lat", "lon")}
        return xr.Dataset(coords=axes)

    groups = [along_time(group) for group in group_by_contents(useful)]
    groups = _on_the_first_axes(groups)
    variables = []
    for name in dict.fromkeys(names):
        periods = [group[[name]] for group in groups if name in group]
        if periods:
            variables.append(along_time(periods))
    return xr.merge(variables, join="outer", compat="override", combine_attrs="drop_conflicts")


def _on_the_first_axes(grids: Sequence[xr.Dataset]) -> list[xr.Dataset]:
    """Give all the grids the first one's latitudes and longitudes, so that rounding cannot set them apart."""
    first, *others = grids
    for other in others:
        if not same_cells(other, first):
            raise InputError(f"{other.attrs['source']} and {first.attrs['source']} differ in grid. Open one at a time.")
    return [grid.assign_coords(lat=first["lat"], lon=first["lon"]) for grid in grids]
