"""Adds the course of the day to a whole record, so that any period that is cut from it keeps its neighbours' part."""

import numpy as np
import xarray as xr

from data_catalog import grids
from sebs_core import course
from sebs_core.timestep import time_step
from sebs_core.variables import COURSE

_SOURCES = sorted({source for _, source in course.RULES.values()})


def with_daily_course(data: xr.Dataset) -> xr.Dataset:
    """Add the variables of `COURSE`, if the data show it. Those of a grid are computed only when they are read."""
    if not course.shows_course(data):
        return data
    data = course.without_course(data)
    space = grids.space_dims(data)
    if not space:
        return course.with_course(data)

    sizes = {dim: data.sizes[dim] for dim in ("time", *space)}
    variables = grids.computed_variables(_CourseOfGrid(data[_SOURCES], tuple(sizes)), list(COURSE), sizes)
    for name, variable in variables.items():
        variable.attrs = COURSE[name].attrs
    return data.assign(variables)


class _CourseOfGrid:
    """Gives the course at some steps, rows and columns of a grid. It reads only the hours around those steps."""

    def __init__(self, grid: xr.Dataset, dims: tuple[str, ...]) -> None:
        self._grid = grid
        self._dims = dims

    def __call__(self, steps: np.ndarray, *cells: np.ndarray) -> dict[str, np.ndarray]:
        times = self._grid["time"].to_numpy()
        step = time_step(self._grid)
        around = course.steps_to_read(times, step, steps)
        axes = dict(zip(self._dims, (around, *cells), strict=True))
        chosen = {dim: grids.as_slice(axis) for dim, axis in axes.items()}
        # This may already be running inside a dask task, so it starts no threads of its own.
        piece = self._grid.isel(chosen, missing_dims="ignore").compute(scheduler="sync")

        sizes = {dim: len(axis) for dim, axis in axes.items()}
        wanted = np.searchsorted(around, steps)
        variables = {}
        for name, (_, source) in course.RULES.items():
            series = piece[source].variable.set_dims(sizes).values
            variables[name] = course.course_variable(name, series, times[around], step)[wanted]
        return variables
