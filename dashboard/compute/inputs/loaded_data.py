"""Opened data as the views need it. One LoadedData is shared, read-only, by every visitor who picks it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import xarray as xr

from dashboard.compute.inputs.cache import shared
from dashboard.compute.inputs.selection import Clock, UnavailableError
from data_catalog import align, derive, grids
from data_catalog.conventions import nearest_time_zone
from data_catalog.parts import name_of, names_starting_with
from data_catalog.sources import Inputs, Sources, is_scene, sample_note
from sebs_core import timestep
from sebs_core.course import without_course
from sebs_core.required_inputs import absent_inputs
from sebs_core.schemes import DEFAULT_PRESET, uses_course
from sebs_core.solar import Relief
from sebs_core.variables import COURSE

Point = tuple[float, float]
"""Latitude and longitude."""
Place = str | Point
"""A station's name, or a point in a grid cell."""

IN_MEMORY_BYTES = 400 * 2**20
"""A grid up to this size is read once; a larger one is read as it is needed."""


MAX_CELLS = 1_000_000
"""A map with more cells than this is shown by every n-th row and column."""
THINNED_CELLS = 400_000
"""The most cells that such a thinned map keeps."""
_TIME_OF_BARE_TERRAIN = "2008-10-15 06:00"


@dataclass(frozen=True, eq=False)
class LoadedData:
    """A data set's grid and towers, with the facts about them that the views ask for."""

    sources: Sources
    title: str = ""

    @classmethod
    def preloaded(cls, sources: Sources, title: str) -> "LoadedData":
        """Return the data with a small grid already read, so that no view has to wait for that."""
        loaded = cls(sources, title)
        _ = loaded.times, loaded.towers  # Asking for these cached properties reads the grid.
        return loaded

    @cached_property
    def whole(self) -> xr.Dataset | None:
        """The grid with every cell. Terrain alone is given a time, which every view expects."""
        grid = self.sources.grid
        if grid is not None and self.terrain_alone:
            grid = grid.assign_coords(time=pd.DatetimeIndex([_TIME_OF_BARE_TERRAIN]))
            grid = grid.assign_attrs(period="terrain alone")
        if grid is None or "time" not in grid.dims or not grids.space_dims(grid):
            return None
        return grid.transpose("time", *grids.space_dims(grid), ...)

    @cached_property
    def terrain_alone(self) -> bool:
        """Whether the grid is only an elevation model, with no times."""
        grid = self.sources.grid
        return grid is not None and "time" not in grid.dims and derive.has_slopes(grid)

    @cached_property
    def stride(self) -> int:
        """One row and column in this many is kept in `grid`. It is 1 unless the grid is very large."""
        cells = 0 if self.whole is None else grids.centres(self.whole)[0].size
        if cells <= MAX_CELLS:
            return 1
        return int(np.ceil(np.sqrt(cells / THINNED_CELLS)))

    @cached_property
    def grid(self) -> xr.Dataset | None:
        """The grid as the maps show it: thinned if it is very large, and in memory if it fits.

        Its course of the day is left unread, as few schemes need it.
        """
        if self.whole is None:
            return None
        grid = self.whole.thin(dict.fromkeys(grids.space_dims(self.whole), self.stride))
        if not fits_in_memory(grid):
            return grid
        course = {name: grid.variables[name] for name in COURSE if name in grid}
        return without_course(grid).compute().assign(course)

    @cached_property
    def _grid_and_course(self) -> xr.Dataset:
        """The `grid`, with its course of the day in memory if the rest is."""
        grid = self.need_grid()
        return grid.compute() if fits_in_memory(grid) else grid

    def grid_to_read(self, with_course: bool) -> xr.Dataset:
        """Return the `grid` either with its course of the day, ready to be read, or without it."""
        return self._grid_and_course if with_course else without_course(self.need_grid())

    def every_cell(self, with_course: bool) -> xr.Dataset:
        """Return the same as `grid_to_read`, but not thinned."""
        if self.whole is None or self.stride == 1:
            return self.grid_to_read(with_course)
        return self.whole if with_course else without_course(self.whole)

    @cached_property
    def relief(self) -> Relief:
        """The slopes and horizons of the ground. Without a fine elevation model this raises an UnavailableError."""
        if self.whole is None or not derive.has_slopes(self.whole):
            raise UnavailableError(
                "Slopes need an elevation model of about 1 km or finer. Add one with --dem.", "valley"
            )
        return derive.relief_of(self.whole)

    @property
    def source(self) -> str:
        """Where the grid and the towers come from, in one line."""
        return "; ".join(self.sources.attribute("source"))

    @property
    def credit(self) -> str:
        """The sentences that credit the providers of the data."""
        return " ".join(self.sources.attribute("credit"))

    @cached_property
    def has_means(self) -> bool:
        """Whether any inputs are daily or coarser."""
        return any(timestep.time_step(part) >= timestep.DAY for part in self.sources.datasets)

    @cached_property
    def is_scene(self) -> bool:
        """Whether it is a moment or a few, rather than a record."""
        return self.grid is not None and (len(self.times) == 1 or is_scene(self.grid))

    @cached_property
    def towers(self) -> dict[str, xr.Dataset]:
        """The record of each tower, by the tower's name."""
        return {name_of(tower): tower for tower in self.sources.towers}

    @property
    def main(self) -> xr.Dataset:
        """The part whose calendar the date controls follow: the grid, which the map shows, or else a tower."""
        if self.grid is None and not self.towers:
            raise UnavailableError(f"{self.title} needs time, lat and lon coordinates to be shown. Add them.")
        return self.grid if self.grid is not None else next(iter(self.towers.values()))

    @cached_property
    def times(self) -> pd.DatetimeIndex:
        """The UTC times of the grid or, if there is no grid, of all the towers together."""
        if self.grid is not None or len(self.towers) < 2:
            return pd.DatetimeIndex(self.main.indexes["time"])
        every_time = np.concatenate([tower["time"].values for tower in self.towers.values()])
        return pd.DatetimeIndex(np.unique(every_time))

    @cached_property
    def step(self) -> pd.Timedelta:
        """The length of a time step of the grid or, if there is no grid, of the first tower."""
        return timestep.time_step(self.main)

    @property
    def gridded(self) -> xr.Dataset | None:
        """The grid or, where a model was brought to each tower, its first cell. Its variables and step hold for all."""
        return self.grid if self.grid is not None else next(iter(self.sources.cells.values()), None)

    @property
    def sample_note(self) -> str:
        """The sentence that says the model was brought for only some of the towers' days, or else nothing."""
        return next(filter(None, map(sample_note, self.sources.cells.values())), "")

    @cached_property
    def reference(self) -> str:
        """The name of the model that the grid or the cells compare with, if any."""
        if self.gridded is None or not names_starting_with(self.gridded, "reference_"):
            return ""
        return str(self.gridded.attrs.get("reference", "Reference"))

    @property
    def input_choices(self) -> list[Inputs]:
        """The sources, of `tower` and `grid`, that have every input needed to solve at the towers."""
        complete = {
            "tower": not any(map(absent_inputs, self.towers.values())),
            "grid": self.gridded is not None and not absent_inputs(self.gridded),
        }
        return [choice for choice in ("tower", "grid") if self.towers and complete[choice]]

    def need_grid(self) -> xr.Dataset:
        """Return the grid, or raise an UnavailableError if the data set has only towers."""
        if self.grid is None:
            raise UnavailableError("Towers are points, so there is no map to draw.", "plateau")
        return self.grid

    def hours_ahead_of_the_sun(self, clock: str) -> float:
        """Return the hours by which a clock is ahead of mean solar time at the middle of the data."""
        ahead = clock_of(self.main, clock).offset - clock_of(self.main, "solar").offset
        return ahead / timestep.HOUR

    def position(self, place: Place) -> Point:
        """Return the latitude and longitude of a station, or a point as it is."""
        if isinstance(place, str):
            tower = self.towers[place].variables
            return float(tower["lat"].values), float(tower["lon"].values)
        return place

    def clock_at(self, place: Place, clock: str) -> Clock:
        """Return the clock that the time controls follow. Without a grid, each tower keeps its own."""
        is_lone_tower = self.grid is None and isinstance(place, str) and place in self.towers
        return clock_of(self.towers[str(place)] if is_lone_tower else self.main, clock)

    def step_source(self, place: Place, inputs: Inputs) -> xr.Dataset:
        """Return the tower, the grid or the cell whose time steps the record at a place has."""
        if isinstance(place, str) and inputs == "tower":
            return self.towers[place]
        if isinstance(place, str) and self.sources.cells:
            return self.sources.cells.get(place, self.towers[place])
        return self.main

    def series(self, place: Place, inputs: Inputs, scheme: str = DEFAULT_PRESET) -> xr.Dataset:
        """Return the whole record at a place, in memory, with `lat`, `lon` and `utc_offset`.

        A grid's course of the day is read only if the `scheme` uses it.
        """
        if isinstance(place, str):
            return _station_series(self, place, inputs, inputs == "grid" and uses_course(scheme))
        cell = self._cell_under(place)
        if cell is None:
            raise UnavailableError(f"{grids.place_name(*place)} is outside the grid. Click inside it.")
        return _cell_series(self, tuple(cell.items()), uses_course(scheme))

    def _cell_under(self, point: Point) -> dict[str, int] | None:
        """Return the indices of the cell under a point, in the grid as it is before any thinning."""
        cell = grids.nearest_cell(self.need_grid(), *point)
        if cell is None or self.whole is None or self.stride == 1:
            return cell
        latitude, longitude = point
        indices = np.ravel(grids.locate(self.whole, np.array([latitude]), np.array([longitude])))
        if not np.isfinite(indices).all():
            return None
        return dict(zip(cell, np.rint(indices).astype(int).tolist(), strict=True))

    @shared
    def pixels_around(self, station: str) -> xr.Dataset:
        """Return a scene's four pixels nearest a station that is inside it, by `row` and `column`."""
        assert self.whole is not None
        pixels = align.four_nearest(self.towers[station], self.whole)
        assert pixels is not None
        return pixels.rename_dims(dict(zip(grids.space_dims(pixels), ("row", "column"), strict=True)))

    def grid_record_at(self, station: str, with_course: bool = False) -> xr.Dataset | None:
        """Return the grid's record or the model's cell at a station. It is None if the station has neither."""
        if self.sources.cells:
            return self.sources.cells.get(station)
        return None if self.grid is None else _grid_record(self, station, with_course)


def fits_in_memory(grid: xr.Dataset) -> bool:
    """Say whether a grid is small enough to be read once. Its course of the day does not count."""
    return without_course(grid).nbytes <= IN_MEMORY_BYTES


@shared
def _grid_record(loaded: LoadedData, station: str, with_course: bool) -> xr.Dataset | None:
    return align.grid_record_at(loaded.towers[station], loaded.every_cell(with_course))


@shared
def _station_series(loaded: LoadedData, station: str, inputs: Inputs, with_course: bool) -> xr.Dataset:
    return align.station_series(loaded.towers[station], loaded.grid_record_at(station, with_course), inputs)


@shared
def _cell_series(loaded: LoadedData, cell: tuple[tuple[str, int], ...], with_course: bool) -> xr.Dataset:
    """Read the record of one cell, which is given by its index along each dimension of space."""
    series = align.cell_series(loaded.every_cell(with_course), dict(cell))
    utc_offset = series.attrs.get("utc_offset", 0)  # A Dataset that a user has built may have none.
    if loaded.step >= timestep.DAY or utc_offset:
        return series.assign_coords(utc_offset=utc_offset)
    # A grid too wide for one zone keeps UTC, but each of its cells has a zone.
    zone = nearest_time_zone(float(series["lon"]))
    return series.assign_coords(utc_offset=int(zone))


def clock_of(data: xr.Dataset, kind: str) -> Clock:
    """Return the `standard`, `utc` or `solar` clock of a tower, of a cell, or of the middle of a grid."""
    utc_offset = data["utc_offset"] if "utc_offset" in data.coords else data.attrs.get("utc_offset", 0)
    longitude = data.variables["lon"].values.mean()
    return Clock.of(kind, float(utc_offset), float(longitude))


def place_title(series: xr.Dataset) -> str:
    """Name the place of a record: a station by its name, and a cell by its latitude and longitude."""
    if "station" in series.coords:
        return name_of(series)
    simulated = " (simulated)" if series.attrs.get("simulated") == "true" else ""
    digits = 4 if is_scene(series) or "sky_view" in series else 2
    return grids.place_name(float(series["lat"]), float(series["lon"]), digits) + simulated
