"""The regular latitude-longitude raster that a grid is drawn on, with its relief and the Plateau's outline."""

from dataclasses import dataclass

import contourpy
import numpy as np
import xarray as xr

from dashboard.compute.inputs.cache import shared
from dashboard.compute.inputs.loaded_data import LoadedData
from data_catalog import grids
from data_catalog.grids import Box

PLATEAU_EDGE = 2500.0  # m
MAX_PIXELS = 1000
"""The most pixels across a raster that is sent to the browser. A wider grid is drawn by its nearest cells."""
_AROUND_PLATEAU = Box(66, 24, 106, 41)


@dataclass(frozen=True, eq=False)
class Basemap:
    """What every map of one grid has in common."""

    box: Box
    cells: np.ndarray | None
    """The flat index of the cell under each pixel, or -1. None if pixels and cells are the same."""
    highland: np.ndarray
    """Which of the grid's cells lie above the Plateau's edge."""
    shade: np.ndarray | None
    """Translucent light and shadow, as RGBA bytes. None where the world's terrain is too coarse to draw on the grid."""
    outline: np.ndarray | None
    """The Plateau's edge as rows of longitude and latitude, with NaN at its breaks. None if it is out of sight."""

    @property
    def squeeze(self) -> float:
        """The length of a degree of longitude in degrees of latitude. A world map stays plate carrée."""
        if self.box.north - self.box.south > 90:
            return 1.0
        middle_latitude = (self.box.south + self.box.north) / 2
        return float(np.cos(np.radians(middle_latitude)))

    @property
    def aspect(self) -> float:
        """The map's width over its height, as it is drawn."""
        return (self.box.east - self.box.west) * self.squeeze / (self.box.north - self.box.south)

    def pixels(self, values: np.ndarray, mask_lowlands: bool = False) -> np.ndarray:
        """Turn the cells of one map, whole or thinned, into the pixels of the raster."""
        highland = self.highland
        if values.shape != highland.shape:
            if self.cells is None:
                highland = _resize(highland, values.shape)
            else:
                values = _resize(values, highland.shape)
        if mask_lowlands:
            values = np.where(highland, values, np.nan)
        if self.cells is None:
            return values
        return np.where(self.cells < 0, np.nan, values.ravel()[self.cells])


def _resize(values: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """Bring an array to another shape by taking the nearest element along each axis."""
    indices = []
    for old_size, new_size in zip(values.shape, shape, strict=True):
        centres = (np.arange(new_size) + 0.5) * old_size / new_size
        indices.append(centres.astype(int))
    return values[np.ix_(*indices)]


def _axes(box: Box, columns: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the latitudes and longitudes of the centres of square pixels that fill the box."""
    rows = int(np.clip(columns * (box.north - box.south) / (box.east - box.west), 2, MAX_PIXELS))
    latitudes = np.linspace(box.south, box.north, 2 * rows + 1)[1::2]
    longitudes = np.linspace(box.west, box.east, 2 * columns + 1)[1::2]
    return latitudes, longitudes


@shared
def basemap_of(loaded: LoadedData) -> Basemap:
    """Return the basemap of a data set's grid, which all visitors share."""
    return basemap_for(loaded.need_grid())


def basemap_for(grid: xr.Dataset) -> Basemap:
    """Work out the raster, the hillshade and the outline for a grid."""
    box = grids.extent(grid)
    cells = None if _is_a_raster(grid) else _nearest_cells(grid, box)
    highland = highland_cells(grid)
    is_finer_than_the_terrain = box.north - box.south < 3 and grids.cell_size(grid) < 5  # in degrees, and in km
    if is_finer_than_the_terrain:
        return Basemap(box, cells, highland, shade=None, outline=None)
    heights = grids.world_elevation(*_terrain_axes(box))
    return Basemap(box, cells, highland, _hillshade(heights), _outline(box))


def highland_cells(grid: xr.Dataset) -> np.ndarray:
    """Say which cells lie above the Plateau's edge, by the grid's own elevation or else by the world's."""
    if "elevation" in grid and grid["elevation"].ndim >= 2:
        return grid["elevation"].isel(time=0, missing_dims="ignore").values >= PLATEAU_EDGE
    latitudes, longitudes = _terrain_axes(grids.extent(grid))
    latitude, longitude = grids.centres(grid)
    rows = np.searchsorted(latitudes, latitude).clip(max=len(latitudes) - 1)
    columns = np.searchsorted(longitudes, longitude).clip(max=len(longitudes) - 1)
    return grids.world_elevation(latitudes, longitudes)[rows, columns] >= PLATEAU_EDGE


def _terrain_axes(box: Box) -> tuple[np.ndarray, np.ndarray]:
    """Return the latitudes and longitudes at which the world's terrain, of twelve cells a degree, is sampled."""
    return _axes(box, int(np.clip((box.east - box.west) * 12, 200, 900)))


def _is_a_raster(grid: xr.Dataset) -> bool:
    """Say whether the cells can serve as the pixels: evenly spaced in latitude and longitude, and not too many."""
    for axis in (grid["lat"].values, grid["lon"].values):
        if axis.ndim != 1 or len(axis) > MAX_PIXELS:
            return False
        if not np.allclose(np.diff(axis, 2), 0, atol=np.ptp(axis) / len(axis) / 100):
            return False
    return True


def _nearest_cells(grid: xr.Dataset, box: Box) -> np.ndarray:
    """Return the flat index of the cell under each pixel. A coarse grid gets up to three pixels to a cell."""
    cells_across = grids.centres(grid)[0].shape[1]
    pixels_across = min(3 * cells_across, max(1.2 * cells_across, 600))
    latitudes, longitudes = _axes(box, int(np.clip(pixels_across, 320, MAX_PIXELS)))
    return grids.nearest_cells(grid, latitudes, longitudes, cells_across)


def _hillshade(heights: np.ndarray) -> np.ndarray:
    """Light the ground from the north-west. Flat ground stays clear, so its colour is the legend's."""
    northward, eastward = np.gradient(heights)
    tilt_to_the_light = eastward - northward
    steep_tilt = max(3.0 * float(np.std(tilt_to_the_light)), 150.0)  # m per pixel
    light = np.tanh(tilt_to_the_light / steep_tilt)
    grey = np.where(light > 0, 255, 0)
    opacity = np.abs(light) * np.where(light > 0, 60, 105)
    return np.dstack([grey, grey, grey, opacity]).astype(np.uint8)


def _outline(box: Box) -> np.ndarray | None:
    """Return the longest 2,500 m contour around the Plateau as longitude and latitude, with NaN outside the box."""
    ys, xs = _axes(_AROUND_PLATEAU, 240)
    heights = grids.world_elevation(ys, xs)
    heights[[0, -1]] = heights[:, [0, -1]] = 0  # A rim at sea level closes the contour.
    lines = [np.array(line) for line in contourpy.contour_generator(xs, ys, heights).lines(PLATEAU_EDGE)]
    line = max(lines, key=len)
    inner = Box(xs[2], ys[2], xs[-3], ys[-3])
    longitude, latitude = line.T
    in_sight = box.holds(latitude, longitude) & inner.holds(latitude, longitude)
    line[~in_sight] = np.nan
    return None if np.isnan(line).all() else line
