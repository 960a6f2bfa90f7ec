"""The record at one place: a grid cell's, or a tower's beside the grid's."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from data_catalog import grids, resample
from data_catalog.parts import name_of, names_starting_with
from data_catalog.resample import Axis
from data_catalog.sources import Inputs, is_scene
from sebs_core import timestep
from sebs_core.assumptions import with_assumptions
from sebs_core.errors import InputError
from sebs_core.surface import LAND_COVER_CLASSES

OBSERVED = ("observed_", "corrected_", "quality_")
"""The prefixes of the variables that hold a tower's observations."""
POSITION_COORDINATES = ("lat", "lon", "utc_offset")
"""The coordinates that place a tower."""

_SEARCH_REACH = 2.0
"""The cell diagonals within which land is looked for."""
_STEPS_TO_PROBE = 24
"""The steps that are read to see whether a cell has values."""
_GRADE_ROUNDING = 1e-4
"""Keeps an interpolated grade that is whole, but for rounding, from going up to the next."""


class LandCell(NamedTuple):
    """The cell that stands for a place."""

    indices: dict[str, int]
    """Its index along each dimension of the map."""
    note: str
    """A sentence that says it is not the place's own cell. It is empty if it is."""


def cell_series(grid: xr.Dataset, cell: dict[str, int]) -> xr.Dataset:
    """Read the whole record of one cell, which is given by its index along each dimension of the map."""
    return grid.isel(cell).drop_vars(["x", "y", "crs"], errors="ignore").compute()


def land_cell(grid: xr.Dataset, latitude: float, longitude: float) -> LandCell | None:
    """Return the cell of a place or, if that is water, the nearest land cell. It is None if the grid has neither."""
    own_cell = grids.nearest_cell(grid, latitude, longitude) if grids.space_dims(grid) else None
    if own_cell is None:
        return None
    distances = grids.great_circle_distance(*grids.centres(grid), latitude, longitude)
    nearby = np.argwhere(distances <= _SEARCH_REACH * grids.cell_diagonal(grid)).tolist()
    nearby.sort(key=lambda place: distances[tuple(place)])

    for row, column in nearby:
        cell = dict(zip(own_cell, (row, column), strict=True))
        if not _is_land(grid.isel(cell)):
            continue
        if cell == own_cell:
            return LandCell(cell, "")
        distance = distances[row, column]
        return LandCell(cell, f"Its own cell is water, so the nearest land cell stands in, {distance:.0f} km away.")
    return None


def four_nearest(tower: xr.Dataset, grid: xr.Dataset) -> xr.Dataset | None:
    """Read the two rows and two columns around a tower. It is None if the tower is outside the grid."""
    latitude = np.array([float(tower["lat"])])
    longitude = np.array([float(tower["lon"])])
    position = [index.item() for index in grids.locate(grid, latitude, longitude)]
    if not np.isfinite(position).all():
        return None
    block = {}
    for dim, index in zip(grids.space_dims(grid), position, strict=True):
        block[dim] = slice(int(index), int(index) + 2)
    return grid.isel(block).compute()


def grid_record_at(tower: xr.Dataset, grid: xr.Dataset | None) -> xr.Dataset | None:
    """Read the grid's record at a tower, if it has one. In a scene, that is the mean of the four nearest pixels.

    `stand_in_note` tells from the result whether a neighbouring cell had to stand in.
    """
    if grid is None or "time" not in grid.dims:
        return None
    if is_scene(grid):
        pixels = four_nearest(tower, grid)
        return None if pixels is None else _mean_of_pixels(pixels)
    cell = land_cell(grid, float(tower["lat"]), float(tower["lon"]))
    if cell is None:
        return None
    return cell_series(grid, cell.indices).assign_attrs(stand_in=cell.note)


def stand_in_note(record: xr.Dataset) -> str:
    """Return the sentence that says a record from `grid_record_at` is of a neighbouring cell, or else nothing."""
    return str(record.attrs.get("stand_in", ""))


def observations_on(tower: xr.Dataset, target: xr.Dataset, names: Sequence[str] = ()) -> xr.Dataset:
    """Bring a tower's observations, or the variables in `names`, to the time steps of a grid or of its cell.

    They are averaged over each step, or interpolated to a scene's overpass. A step's quality is the worst in it.
    """
    observed = tower[list(names) or names_starting_with(tower, *OBSERVED)].reset_coords(drop=True)
    times = target.indexes["time"]
    tower_step = timestep.time_step(tower)
    grid_step = timestep.time_step(target)
    if is_scene(target) and tower_step < timestep.DAY:
        return _interpolated(observed, target)
    if tower_step > grid_step:
        step = timestep.describe(tower_step)
        raise InputError(f"{name_of(tower)} is {step}, coarser than the grid. Take the inputs from the tower.")
    if tower_step == grid_step and observed.indexes["time"].isin(times).any():
        return observed.reindex(time=times)
    if tower_step == grid_step < timestep.DAY:  # Each step overlaps two of the tower's, as in a half-hour time zone.
        return _interpolated(observed, target)
    return _averaged(observed, times, grid_step)


def station_series(tower: xr.Dataset, cell: xr.Dataset | None, inputs: Inputs) -> xr.Dataset:
    """Put a station's inputs, observations and reference on one time axis.

    Parameters
    ----------
    tower : xarray.Dataset
        The tower's own record.
    cell : xarray.Dataset or None
        The grid's record at the tower, from `grid_record_at`.
    inputs : {"tower", "grid"}
        Which of the two gives the inputs, and with them the time axis.
    """
    if cell is None:
        if inputs == "grid":
            raise InputError(f"{name_of(tower)} is outside the grid's land. Take the inputs from the tower.")
        return tower

    if inputs == "grid":
        place = {name: tower[name].variable for name in ("station", *POSITION_COORDINATES)}
        series = cell.assign(observations_on(tower, cell)).assign_coords(place)
    elif names_starting_with(cell, "reference_"):
        series = _with_reference(tower, cell)
    else:
        return tower
    return with_assumptions(series, *stand_in_note(cell).splitlines())


def _is_land(cell: xr.Dataset) -> bool:
    if "land_cover" in cell and (cell["land_cover"] == LAND_COVER_CLASSES["WAT"].code).all():
        return False
    # The forcing would not tell, because GLDAS has that over lakes too.
    land_only = [*names_starting_with(cell, "reference_"), *names_starting_with(cell, "surface_temperature")]
    if not land_only:
        return True
    first_steps = cell[land_only[0]].isel(time=slice(_STEPS_TO_PROBE), missing_dims="ignore")
    return bool(first_steps.notnull().any())


def _mean_of_pixels(pixels: xr.Dataset) -> xr.Dataset:
    space = grids.space_dims(pixels)
    mean = pixels.mean(space, keep_attrs=True)
    if "land_cover" in pixels and pixels["land_cover"].ndim:
        mean["land_cover"] = pixels["land_cover"].max(space)  # A mean of classes would be no class.
    return mean.drop_vars("crs", errors="ignore")


def _interpolated(observed: xr.Dataset, target: xr.Dataset) -> xr.Dataset:
    """Return the observations at the target's times, each between the two steps around it."""
    fields = {}
    for name, array in observed.items():
        field = resample.interpolated_to(array.variable, Axis.of(observed), Axis.of(target))
        if str(name).startswith("quality_"):
            field = xr.Variable("time", np.ceil(field.values - _GRADE_ROUNDING))
        fields[name] = field
    return xr.Dataset(fields, {"time": target.indexes["time"]})


def _averaged(observed: xr.Dataset, times: pd.DatetimeIndex, step: pd.Timedelta) -> xr.Dataset:
    """Average the observations over an interval of length `step` around each of the times."""
    # Intervals are counted from midnight UTC. Those of a grid of instants start elsewhere, so all are shifted.
    shift = pd.Timedelta(0)
    if step != timestep.MONTH:
        shift = times[0] - step / 2 - times[0].floor(step)
    rows = observed.to_dataframe()
    rows.index = rows.index - shift

    grades = rows[names_starting_with(observed, "quality_")]
    worst_grades = grades.groupby(timestep.interval_start(rows.index, step)).max()
    means = resample.coarsen(rows.drop(columns=grades.columns), timestep.time_step(observed), step)
    means = means.join(worst_grades).reindex(timestep.interval_start(times - shift, step))
    return xr.Dataset({name: ("time", means[name].to_numpy(float)) for name in means}, {"time": times})


def _with_reference(tower: xr.Dataset, cell: xr.Dataset) -> xr.Dataset:
    step = timestep.reference_step(cell)
    times = tower.indexes["time"]
    tower_step = timestep.time_step(tower)
    is_out_of_step = tower_step == step < timestep.DAY and not times.isin(cell.indexes["time"]).any()
    spans_several_steps = (tower_step > step or is_out_of_step) and not is_scene(cell)

    reference = {}
    for name in names_starting_with(cell, "reference_"):
        if spans_several_steps:
            values = resample.mean_over(cell[name].variable, Axis.of(cell), Axis.of(tower)).values
        else:
            values = _held_over_steps(cell[name].to_series(), times, step)
        reference[name] = "time", values
    if spans_several_steps:
        step = tower_step
    return tower.assign(reference).assign_attrs(
        reference=cell.attrs.get("reference", "Reference"), reference_time_step=timestep.encode(step)
    )


def _held_over_steps(series: pd.Series, times: pd.DatetimeIndex, step: pd.Timedelta) -> np.ndarray:
    """Return, for each of the times, the value of the interval that holds it."""
    if step == timestep.MONTH:
        by_month = series.groupby(timestep.interval_start(series.index, step)).mean()
        return by_month.reindex(timestep.interval_start(times, step)).to_numpy()
    return series.reindex(times, method="nearest", tolerance=step / 2).to_numpy()
