"""Puts a grid and its towers into the one Dataset that `open_dataset` returns."""

import math
from collections.abc import Hashable, Sequence

import numpy as np
import xarray as xr

from data_catalog import grids
from data_catalog.align import stations
from data_catalog.parts import name_of
from data_catalog.sources import Inputs, Sources, is_scene
from sebs_core import timestep
from sebs_core.errors import InputError
from sebs_core.required_inputs import absent_inputs

_REFERENCE_ATTRIBUTES = ("reference", "reference_time_step")


def choose_inputs(sources: Sources, wanted: Inputs | None, prefer_grid: bool) -> Inputs:
    """Decide where the stations' inputs come from: as the user wants, or else from the towers if they can give them."""
    gridded = list(sources.cells.values()) if sources.grid is None else [sources.grid]
    available = {"tower": bool(sources.towers), "grid": bool(gridded)}
    if wanted is not None:
        if wanted not in available:
            raise InputError(f"Inputs cannot come from {wanted!r}. Choose tower or grid.")
        if not available[wanted]:
            raise InputError(f"There is no {wanted} to take the inputs from. Add one to the sources.")
        return wanted

    if not gridded:
        return "tower"
    only_grid_is_complete = any(map(absent_inputs, sources.towers)) and not any(map(absent_inputs, gridded))
    if prefer_grid or only_grid_is_complete or not sources.towers:
        return "grid"
    return "tower"


def flatten(sources: Sources) -> xr.Dataset:
    """Return the grid with the towers' observations, or the towers with the grid's reference.

    Which of the two it is depends on `sources.inputs`. With cells in place of a grid it is always the towers, and
    `sources.inputs` says whose inputs and times they have. A lone tower has no `station` dimension.
    """
    if sources.grid is not None and sources.inputs == "grid":
        flat = _grid_with_observations(sources.grid, sources.towers)
        assumptions = sources.assumptions()
    elif sources.cells:
        flat = _towers_together(_towers_with_cells(sources))
        assumptions = sources.assumptions()
    else:
        records = []
        for tower in sources.towers:
            cell = stations.grid_record_at(tower, sources.grid)
            records.append(stations.station_series(tower, cell, "tower"))
        flat = _towers_together(records)
        assumptions = Sources(None, tuple(records)).assumptions()
    return flat.assign_attrs(
        source="; ".join(sources.attribute("source")),
        credit=" ".join(sources.attribute("credit")),
        simulated="true" if sources.simulated else "false",
        assumptions="\n".join(assumptions),
    )


def _grid_with_observations(grid: xr.Dataset, towers: Sequence[xr.Dataset]) -> xr.Dataset:
    flat = _in_chunks(grid)
    if not towers or "time" not in grid.dims:
        return flat
    observations = []
    for tower in towers:
        position = {f"station_{name}": tower[name].variable for name in stations.POSITION_COORDINATES}
        observed = stations.observations_on(tower, grid)
        observations.append(observed.assign_coords({"station": name_of(tower), **position}))
    return flat.assign(_stacked(observations))


def _towers_with_cells(sources: Sources) -> list[xr.Dataset]:
    """Set each tower beside its cell. If the cells give the inputs, a tower that has none is left out."""
    records = []
    for tower in sources.towers:
        cell = sources.cells.get(name_of(tower))
        if cell is not None or sources.inputs == "tower":
            records.append(stations.station_series(tower, cell, sources.inputs))
    return records


def _towers_together(records: Sequence[xr.Dataset]) -> xr.Dataset:
    together = records[0].copy() if len(records) == 1 else _stacked(records)
    finest_step = min(map(timestep.time_step, records))
    together.attrs = records[0].attrs | {"time_step": timestep.encode(finest_step)}
    for record in records:  # The first tower may be one that has no reference.
        together.attrs |= {name: record.attrs[name] for name in _REFERENCE_ATTRIBUTES if name in record.attrs}
    return together


def _stacked(towers: Sequence[xr.Dataset]) -> xr.Dataset:
    stacked = xr.concat(towers, "station", data_vars="all", coords="all", join="outer", fill_value=np.nan)
    return stacked.transpose(..., "station")


def _in_chunks(grid: xr.Dataset) -> xr.Dataset:
    sizes = _chunk_sizes(grid)
    variables = {}
    for name, array in grid.items():
        if array.ndim:
            variables[name] = grids.chunked(array.variable, {dim: sizes[dim] for dim in array.dims})
    return grid.assign(variables)


def _chunk_sizes(grid: xr.Dataset) -> dict[Hashable, int]:
    """Choose whole maps, a few steps at a time, or bands of rows if one map is larger than a chunk."""
    chunk_cells = grids.CHUNK_CELLS
    if is_scene(grid):
        chunk_cells //= 2  # A scene's fields are derived together, and held until all of them have been read.
    map_dims = [dim for dim in grid.dims if dim != "time"]
    map_cells = math.prod(grid.sizes[dim] for dim in map_dims)

    sizes = dict.fromkeys(map_dims, -1)
    sizes["time"] = grids.count_per_chunk(map_cells, chunk_cells)
    if map_cells > chunk_cells:
        row_dim = (grids.space_dims(grid) or map_dims)[0]
        sizes[row_dim] = grids.count_per_chunk(map_cells // grid.sizes[row_dim], chunk_cells)
    return sizes
