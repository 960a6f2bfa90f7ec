"""The visible window of a large scene: solved at the screen's resolution, and rasterized to its pixels."""

import functools
import math
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from dashboard.compute.grids import means
from dashboard.compute.grids.basemap import highland_cells
from dashboard.compute.grids.flux_maps import FluxMap
from dashboard.compute.inputs import cache, quantities
from dashboard.compute.inputs.estimates import last_result
from dashboard.compute.inputs.loaded_data import LoadedData, fits_in_memory
from dashboard.compute.inputs.screen import Viewport, canvas_over
from data_catalog import grids
from data_catalog.grids import Box
from data_catalog.sources import Sources
from sebs_core.schemes import uses_course

MAX_PIXELS = 900_000
"""A larger screen is drawn more coarsely, which keeps a window below the size at which grids are thinned."""
_MARGIN = 2
"""Cells of the overview that are added on each side, so that the window is covered to its edges."""


@dataclass(frozen=True)
class WindowRequest:
    """Asks for the part of a large scene that is in sight, in more detail than its overview has."""

    overview: FluxMap
    viewport: Viewport | None
    """With longitude as x and latitude as y. None stands for the whole scene, which the overview shows."""
    mask_lowlands: bool = False

    def shows_the_same_as(self, other: "WindowRequest") -> bool:
        """Say whether both are zoomed in on the same values, wherever each of them looks."""
        is_same_map = self.overview is other.overview and self.mask_lowlands == other.mask_lowlands
        return is_same_map and other.viewport is not None


@dataclass(frozen=True, eq=False)
class Window:
    """The pixels of the part of a scene that is in sight."""

    request: WindowRequest
    pixels: np.ndarray
    """From south to north and from west to east, in the unit that people read."""
    box: Box
    stride: int
    """One row and column in this many was solved."""


def solve_window(request: WindowRequest) -> Window | None:
    """Solve just the cells in sight. Return None if they would show no more than the overview does."""
    if request.viewport is None:
        _compile_rasterizer()
        return None
    overview = request.overview
    viewport = _within_limit(request.viewport)
    loaded = overview.request.loaded
    box = Box(viewport.x[0], viewport.y[0], viewport.x[1], viewport.y[1])
    block = _block_under(loaded, box)
    if block is None:
        return None
    rows, columns = block
    stride_for_the_limit = math.ceil(math.sqrt(len(rows) * len(columns) / MAX_PIXELS))
    cells_per_pixel = min(len(rows) // viewport.height, len(columns) // viewport.width)
    stride = max(stride_for_the_limit, cells_per_pixel)
    if stride >= loaded.stride:
        return None

    with_course = any(uses_course(side.scenario.scheme) for side in overview.task.sides)
    cells = _read_block(loaded, rows[::stride], columns[::stride], with_course)
    part = LoadedData(Sources(cells))
    try:
        mean = last_result(means.stream(overview.task._replace(loaded=part)))
    finally:
        cache.forget(part)
    values = replace(overview, mean=mean).values[0]
    if request.mask_lowlands:
        values = np.where(highland_cells(cells), values, np.nan)
    averaged = overview.request.variable not in quantities.WITHOUT_A_MEAN
    return Window(request, rasterize(values, *grids.centres(cells), viewport, averaged), box, stride)


def rasterize(
    values: np.ndarray, latitude: np.ndarray, longitude: np.ndarray, viewport: Viewport, averaged: bool = True
) -> np.ndarray:
    """Draw cells of any shape on the pixels of a viewport. A pixel gets the mean of its cells, or else the largest."""
    dims = ("row", "column")
    positions = {"lat": (dims, latitude.astype(float)), "lon": (dims, longitude.astype(float))}
    mesh = xr.DataArray(values.astype(np.float32), positions, dims, name="value")
    with canvas_over(viewport) as canvas:
        import datashader

        reduction = datashader.mean("value") if averaged else datashader.max("value")
        return canvas.quadmesh(mesh, x="lon", y="lat", agg=reduction).values.astype(np.float32)


@functools.cache
def _compile_rasterizer() -> None:
    """Have Datashader compile its kernel now, so that the first zoom does not wait for it."""
    latitude, longitude = np.indices((3, 3))
    rasterize(np.zeros((3, 3)), latitude, longitude, Viewport((0, 2), (0, 2), 2, 2))


def _within_limit(viewport: Viewport) -> Viewport:
    """Return the same rectangle with no more than MAX_PIXELS pixels."""
    reduction = max(math.sqrt(viewport.width * viewport.height / MAX_PIXELS), 1)
    width = max(int(viewport.width / reduction), 2)
    height = max(int(viewport.height / reduction), 2)
    return replace(viewport, width=width, height=height)


def _block_under(loaded: LoadedData, box: Box) -> tuple[range, range] | None:
    """Return the rows and the columns of the whole grid that cover a box, or None if the box is off the grid."""
    assert loaded.whole is not None
    overview = loaded.need_grid()
    in_sight = box.holds(*grids.centres(overview))
    if not in_sight.any():  # The box may be so small that it falls between the cells of the overview.
        nearest = grids.nearest_cell(overview, (box.south + box.north) / 2, (box.west + box.east) / 2)
        if nearest is None:
            return None
        in_sight[tuple(nearest.values())] = True

    def covering(positions: np.ndarray, size: int) -> range:
        first = max(int(positions.min()) - _MARGIN, 0) * loaded.stride
        last = (int(positions.max()) + _MARGIN + 1) * loaded.stride
        return range(first, min(last, size))

    rows, columns = np.nonzero(in_sight)
    height, width = grids.centres(loaded.whole)[0].shape
    return covering(rows, height), covering(columns, width)


@cache.shared
def _read_block(loaded: LoadedData, rows: range, columns: range, with_course: bool) -> xr.Dataset:
    """Read some rows and columns of the whole grid. They are kept, so that moving a slider only solves."""
    whole = loaded.every_cell(with_course)
    slices = (slice(along.start, along.stop, along.step) for along in (rows, columns))
    cells = whole.isel(dict(zip(grids.space_dims(whole), slices, strict=True)))
    return cells.compute() if fits_in_memory(cells) else cells
