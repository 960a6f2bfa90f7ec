"""A grid's clear sky, and the sunlight on its slopes.

Most functions here take a piece: some times, rows and columns of a grid, in memory, with the numbers of those rows
and columns in the whole grid as its coordinates `row` and `column`.
"""

import numpy as np
import pandas as pd
import xarray as xr

from data_catalog import grids
from data_catalog.conventions import Settings
from data_catalog.derive.moist_air import AIR, water_above
from data_catalog.parts import has_variables
from sebs_core import solar, timestep
from sebs_core.solar import Ground, Relief, Sky, SunDirection
from sebs_core.variables import TERRAIN

COARSEST_CELL = 1.6
"""The cell diagonal in km up to which an elevation model shows slopes."""
LONGEST_STEP = 3 * timestep.HOUR
"""The longest time step for which the sun has one direction."""
_FEWEST_CELLS = 3
"""The rows and columns that a slope needs: its own, and one to either side."""


def has_slopes(grid: xr.Dataset) -> bool:
    """Say whether a grid has a map of elevation that is fine enough to show slopes."""
    space = grids.space_dims(grid)
    if not space or "elevation" not in grid or set(grid["elevation"].dims) != set(space):
        return False
    return min(grid["elevation"].shape) >= _FEWEST_CELLS and grids.cell_size(grid) <= COARSEST_CELL


def relief_of(grid: xr.Dataset) -> Relief:
    """Return the whole terrain of a grid that has slopes."""
    elevation = grid["elevation"].transpose(*grids.space_dims(grid))
    return Relief(elevation.values, *grids.centres(grid))


def ground_of(piece: xr.Dataset, relief: Relief) -> Ground:
    """Return the part of the terrain that lies under a piece."""
    return Ground(relief, piece["row"].values, piece["column"].values)


def sun_over(piece: xr.Dataset) -> SunDirection:
    """Return the direction of the sun from each cell of a piece, at each of its times."""
    times = pd.DatetimeIndex(piece.indexes["time"])
    return solar.sun_directions(times, *grids.centres(piece))


def incidence(ground: Ground, sun: SunDirection) -> np.ndarray:
    """Return the cosine of the sun's angle from the ground's normal, at each of the sun's times. Shadow gives zero."""
    at_each_time = [SunDirection(*components) for components in zip(*sun, strict=True)]
    return np.array([ground.incidence(direction) for direction in at_each_time])


def turbidity_of(settings: Settings) -> float:
    """Return the turbidity that the user set, or else the usual one."""
    return solar.TURBIDITY if settings.turbidity is None else settings.turbidity


def sky_over(piece: xr.Dataset, sun: SunDirection, settings: Settings) -> Sky:
    """Return a clear sky's beam and diffuse shortwave on flat ground, for a piece that has the state of the air."""
    temperature, humidity, pressure = (_on_every_cell(piece, name) for name in AIR)
    water = water_above(temperature, humidity, pressure)
    day = piece["time"].dt.dayofyear.values.astype(np.float32)[:, np.newaxis, np.newaxis]
    ozone = solar.OZONE if settings.ozone is None else settings.ozone
    return solar.clear_sky_shortwave(sun.up, day, pressure, water, turbidity_of(settings), ozone)


def on_slopes(piece: xr.Dataset, ground: Ground, sun: SunDirection, sky: Sky, cosine: np.ndarray) -> xr.Dataset:
    """Add the sunlight gain, sky view, slope and aspect to a piece. `cosine` is what `incidence` gives."""
    space = grids.space_dims(piece)
    sky_view = ground.sky_view()
    slope, aspect = ground.slope_and_aspect()
    gain = solar.sunlight_gain(_on_every_cell(piece, "shortwave_down"), sky, sun.up, cosine, sky_view)
    return piece.assign(
        sunlight_gain=(("time", *space), gain, TERRAIN["sunlight_gain"].attrs),
        sky_view=(space, sky_view, TERRAIN["sky_view"].attrs),
        slope=(space, slope, TERRAIN["slope"].attrs),
        aspect=(space, aspect, TERRAIN["aspect"].attrs),
    )


def with_slopes(grid: xr.Dataset, settings: Settings) -> xr.Dataset:
    """Add what `on_slopes` adds to a whole grid, lazily, if it has fine terrain and steps short enough."""
    needed = ["shortwave_down", *AIR]
    if "sunlight_gain" in grid or "time" not in grid.dims or not has_variables(grid, *needed):
        return grid
    if not has_slopes(grid) or timestep.time_step(grid) > LONGEST_STEP:
        return grid
    relief = relief_of(grid)

    def terrain_of(piece: xr.Dataset) -> xr.Dataset:
        sun = sun_over(piece)
        sky = sky_over(piece, sun, settings)
        ground = ground_of(piece, relief)
        return on_slopes(piece, ground, sun, sky, incidence(ground, sun))[list(TERRAIN)]

    terrain = grids.derived_dataset(grid[[*needed, "elevation"]], grids.space_dims(grid), terrain_of)
    return grid.assign({name: terrain[name].variable for name in TERRAIN})


def _on_every_cell(piece: xr.Dataset, name: str) -> np.ndarray:
    """Return a variable by time, row and column, in single precision."""
    sizes = {dim: piece.sizes[dim] for dim in ("time", *grids.space_dims(piece))}
    return piece[name].variable.astype(np.float32, copy=False).set_dims(sizes).values
