"""The simulated Plateau as a data set: hourly grids for 2008, a coarser reference model and six towers."""

import math

import numpy as np
import pandas as pd
import xarray as xr

from data_catalog import grids
from data_catalog.simulated.land import TEMPERATURE_HEIGHT, WIND_HEIGHT
from data_catalog.simulated.landscape import LATITUDE, LONGITUDE, UTC_OFFSET, landscape
from data_catalog.simulated.reference_model import REFERENCE_ATTRIBUTES, REFERENCE_NAMES, reference_fluxes
from data_catalog.simulated.slabs import slabs_of
from data_catalog.simulated.towers import simulate_tower
from data_catalog.simulated.weather import SURFACE_INPUTS, Forcing
from data_catalog.simulated.weather_loop import WEATHER_LOOP, simulate_in_numpy, simulate_into
from data_catalog.sources import Sources
from sebs_core import timestep
from sebs_core._compiler import numpy_stands_in
from sebs_core.analysis import STATIONS

HOURLY_INPUTS = (*Forcing._fields, "surface_temperature", *SURFACE_INPUTS)

ATTRIBUTES = {
    "source": "Simulated Tibetan Plateau, 2008",
    "credit": f"Simulated by SEBS Explorer after the set-up of Zhong et al. (2019). {grids.WORLD_ELEVATION_CREDIT}",
    "simulated": "true",
    "assumptions": "Everything but the terrain and the stations' positions is simulated, the observations too.",
    "time_step": timestep.encode(timestep.HOUR),
    "utc_offset": UTC_OFFSET,
}


def open_plateau() -> Sources:
    """Open the simulated Tibetan Plateau of 2008.

    Returns
    -------
    Sources
        A grid at 0.1° and six towers, all hourly. The grid is lazy: a value is simulated when it is asked for. As in
        the paper, the inputs come from the grid, and the towers only observe.
    """
    times = pd.date_range("2008-01-01", "2008-12-31 23:00", freq="h", unit="ns")
    axes = {"time": times, "lat": LATITUDE, "lon": LONGITUDE}
    sizes = {name: len(axis) for name, axis in axes.items()}

    variables = grids.computed_variables(_hourly_inputs, HOURLY_INPUTS, sizes)
    variables |= grids.computed_variables(reference_fluxes, REFERENCE_NAMES, sizes)
    variables |= _fixed_inputs()
    grid = xr.Dataset(variables, coords=axes, attrs=ATTRIBUTES | REFERENCE_ATTRIBUTES)

    towers = [simulate_tower(name, times).assign_attrs(ATTRIBUTES) for name in STATIONS]
    return Sources(grid, tuple(towers), inputs="grid")


def _hourly_inputs(hours: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> dict[str, np.ndarray]:
    """Simulate the inputs that change with time, on (hour, row, column)."""
    shape = (len(hours), len(rows), len(columns))
    fields = {name: np.empty(shape, np.float32) for name in HOURLY_INPUTS}
    simulate = simulate_in_numpy if numpy_stands_in(WEATHER_LOOP, math.prod(shape)) else simulate_into
    for slab in slabs_of(hours, rows, columns):
        slab_fields = {name: field[slab.span] for name, field in fields.items()}
        simulate(slab_fields, slab.day, slab.hour)
        for name in SURFACE_INPUTS:
            slab_fields[name][:] = getattr(slab.day, name)
    return fields


def _fixed_inputs() -> dict[str, xr.Variable]:
    """Return the inputs that never change. They are copies, so that a caller cannot alter the cached landscape."""
    land = landscape()
    maps = {
        "elevation": land.elevation,
        "land_cover": land.land_cover,
        "ndvi_min": land.ndvi_min,
        "ndvi_max": land.ndvi_max,
        "wind_height": WIND_HEIGHT + land.full_canopy_height,
        "temperature_height": TEMPERATURE_HEIGHT + land.full_canopy_height,
    }
    return {name: xr.Variable(("lat", "lon"), values.copy()) for name, values in maps.items()}
