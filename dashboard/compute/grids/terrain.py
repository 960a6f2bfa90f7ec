"""The same ground taken as flat and with its slopes."""

import dataclasses
import datetime as dt
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from dashboard.compute.grids.basemap import Basemap, basemap_of
from dashboard.compute.inputs import quantities
from dashboard.compute.inputs.cache import shared
from dashboard.compute.inputs.loaded_data import LoadedData, clock_of
from dashboard.compute.inputs.selection import Scenario, UnavailableError
from data_catalog import grids
from sebs_core import physics, solar, solve
from sebs_core.schemes import resolve
from sebs_core.solar import clear_sky_shortwave
from sebs_core.solver import inputs_used
from sebs_core.timestep import HOUR
from sebs_core.variables import VARIABLES

SUNLIGHT = "shortwave_down"
_SURROUNDING_ALBEDO = 0.2
"""The albedo of the ground that reflects light onto a slope."""
_PRECIPITABLE_WATER = 0.5
"""The vapour in the clear, dry sky, in cm."""
_COMPASS_POINTS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
_LIMITS = {SUNLIGHT: (0, 1200), "net_radiation": (-100, 800), "sensible_heat": (-50, 350), "latent_heat": (-50, 450)}
SHOWN = tuple(_LIMITS)


@dataclass(frozen=True)
class TerrainRequest:
    """Asks for sunlight or a flux on flat and on sloped ground, at a date and an hour on the named clock."""

    loaded: LoadedData
    variable: str
    date: dt.date
    hour: float
    clock: str
    scenario: Scenario


@dataclass(frozen=True, eq=False)
class FlatAndSloped:
    """Two maps of the same ground: one takes it as flat, and the other has its slopes and shadows."""

    request: TerrainRequest
    basemap: Basemap
    maps: xr.Dataset
    """`flat` and `sloped`, at one time."""
    moment: str
    """The time that the maps show, in words."""
    sun: str
    """Where the sun is then, in words."""

    @property
    def limits(self) -> tuple[float, float]:
        """The colour limits that both maps share, in W/m²."""
        return _LIMITS[self.request.variable]

    @property
    def method(self) -> str:
        """How the two maps were made, for a caption or a saved file."""
        if self.request.variable == SUNLIGHT:
            return (
                "The maps add up beam, diffuse and reflected light under a clear, dry sky, with an albedo of 0.2 "
                "(Chen et al. 2013)."
            )
        return (
            "SEBS is solved twice on the same surface temperature, at the data's nearest step. Taken as flat, a cold "
            "shaded slope seems to evaporate water with sunlight that it never received."
        )


def flat_and_sloped(request: TerrainRequest) -> FlatAndSloped:
    """Map the ground as flat and with its slopes.

    Sunlight is a clear sky's, at any time. Fluxes need a surface temperature, so they keep to the data's steps.
    """
    loaded = request.loaded
    _ = loaded.relief  # If the data have no slopes, this raises the error that says so.
    grid = loaded.need_grid()
    clock = clock_of(grid, request.clock)
    time = pd.Timestamp(request.date) + request.hour * HOUR - clock.offset

    if request.variable == SUNLIGHT:
        sun = _sun_direction(grid, time)
        maps = _sunlight_maps(loaded, time, sun)
    else:
        if "sunlight_gain" not in grid or request.variable not in quantities.mappable_in(grid):
            raise UnavailableError("Fluxes on slopes need a scene and its weather, as well as terrain.", "sunlight")
        time = loaded.times[np.abs(loaded.times - time).argmin()]
        sun = _sun_direction(grid, time)
        maps = _flux_maps(request, time)

    local = time + clock.offset
    moment = f"{local.day} {local:%B %Y, %H:%M} {clock.name}"
    dataset = _as_dataset(maps, request.variable, grid, time)
    return FlatAndSloped(request, basemap_of(loaded), dataset, moment, _describe_sun(sun))


def _sun_direction(grid: xr.Dataset, time: pd.Timestamp) -> solar.SunDirection:
    """Return the direction of the sun from each cell at one time."""
    east, north, up = solar.sun_directions(pd.DatetimeIndex([time]), *grids.centres(grid))
    return solar.SunDirection(east[0], north[0], up[0])


def _shown_cells(loaded: LoadedData) -> tuple[np.ndarray, np.ndarray]:
    """Return the rows and the columns of the elevation model that the maps show."""
    height, width = loaded.relief.heights.shape
    return np.arange(0, height, loaded.stride), np.arange(0, width, loaded.stride)


@shared
def _sky_view(loaded: LoadedData) -> np.ndarray:
    return loaded.relief.sky_view(*_shown_cells(loaded))


def _sunlight_maps(loaded: LoadedData, time: pd.Timestamp, sun: solar.SunDirection) -> dict[str, np.ndarray]:
    """Return a clear sky's shortwave on flat and on sloped ground, in W/m²."""
    heights = loaded.relief.heights[:: loaded.stride, :: loaded.stride]
    pressure = physics.pressure_at(heights)
    sky = clear_sky_shortwave(sun.up, np.float32(time.day_of_year), pressure, _PRECIPITABLE_WATER)
    flat = sky.beam + sky.diffuse

    sky_view = _sky_view(loaded)
    rows, columns = _shown_cells(loaded)
    incidence = loaded.relief.incidence(rows, columns, sun)
    gain = solar.sunlight_gain(flat, sky, sun.up, incidence, sky_view)
    return {"flat": flat, "sloped": solar.shortwave_on_slope(flat, gain, sky_view, _SURROUNDING_ALBEDO)}


def _flux_maps(request: TerrainRequest, time: pd.Timestamp) -> dict[str, np.ndarray]:
    """Solve one step of the grid without slopes and with them."""
    grid = request.loaded.need_grid()
    on_slopes = dataclasses.replace(resolve(request.scenario.scheme), slopes=True)
    inputs = grid[inputs_used(grid, on_slopes)].sel(time=[time]).compute()
    maps = {}
    for ground, slopes in {"flat": False, "sloped": True}.items():
        scheme = dataclasses.replace(on_slopes, slopes=slopes)
        flux = solve(inputs, scheme, request.scenario.perturbation)[request.variable]
        maps[ground] = flux.transpose("time", *grids.space_dims(grid)).values[0]
    return maps


def _as_dataset(maps: dict[str, np.ndarray], name: str, grid: xr.Dataset, time: pd.Timestamp) -> xr.Dataset:
    """Give the maps of a variable their labels, the grid's coordinates and their one time."""
    variable = VARIABLES[name]
    dims = "time", *grids.space_dims(grid)
    fields = {}
    for ground, values in maps.items():
        labels = {"units": variable.units, "long_name": f"{variable.title}, {ground} ground"}
        fields[ground] = dims, values[None], labels
    space_coordinates = grid.drop_vars([*grid, "time"]).coords
    return xr.Dataset(fields, space_coordinates).assign_coords(time=[time])


def _describe_sun(sun: solar.SunDirection) -> str:
    """Say how high the sun is over the middle of the map, and in which direction."""
    east, north, up = (float(component.mean()) for component in sun)
    if up <= 0:
        return "the sun is down"
    elevation = np.degrees(np.arcsin(up))
    eighths_of_a_turn = round(np.arctan2(east, north) * 4 / np.pi)
    return f"the sun is {elevation:.0f}° high in the {_COMPASS_POINTS[eighths_of_a_turn % 8]}"
