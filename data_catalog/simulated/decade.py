"""Ten simulated years of monthly means over the Plateau, for trying out the analysis of trends.

Each year repeats the months of the simulated 2008. Invented trends and noise are added, so the right answer is known.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from data_catalog.grids import PLATEAU
from data_catalog.simulated.patterns import Stream, random_generator
from data_catalog.simulated.plateau import ATTRIBUTES, open_plateau
from sebs_core import timestep
from sebs_core.variables import INPUTS

MONTHS_PER_YEAR = 12
MONTHS_PER_DECADE = 120

# A sample of the hourly Plateau is enough: the middle cell of every five, on five days of each month.
SAMPLED_CELLS = slice(2, None, 5)
SAMPLED_DAYS = (3, 9, 15, 21, 27)


class ImposedChange(NamedTuple):
    """What is added to one variable, in its SI unit."""

    trend: float  # per decade at the eastern edge; it falls to nothing at the western edge
    noise: float  # the standard deviation of one month in one cell


IMPOSED_CHANGES = {
    "shortwave_down": ImposedChange(trend=-12.0, noise=4.0),
    "longwave_down": ImposedChange(trend=4.0, noise=2.0),
    "wind_speed": ImposedChange(trend=-0.5, noise=0.15),
    "air_temperature": ImposedChange(trend=0.6, noise=0.25),
    "surface_temperature": ImposedChange(trend=0.4, noise=0.25),
}


def open_decade() -> xr.Dataset:
    """Simulate the Plateau from 2001 to 2010.

    Returns
    -------
    Dataset
        Monthly means of the inputs at 0.5°, in memory. Its assumptions list the trends that were imposed.
    """
    sample = _sample_of_2008()
    changing = [name for name in sample if "time" in sample[name].dims]
    fixed = sample.drop_vars([*changing, "time"])
    one_year = sample[changing].groupby("time.month").mean()

    decade = _with_imposed_changes(_repeat_for_a_decade(one_year))
    decade = decade.assign(fixed).astype(np.float32)
    attributes = ATTRIBUTES | {
        "source": "Simulated Tibetan Plateau, 2001 to 2010",
        "assumptions": _describe_trends(),
        "time_step": timestep.encode(timestep.MONTH),
    }
    return decade.drop_attrs(deep=False).assign_attrs(attributes)


def _sample_of_2008() -> xr.Dataset:
    grid = open_plateau().datasets[0]
    inputs = grid[[name for name in grid if name in INPUTS]]
    hours = np.flatnonzero(grid.indexes["time"].day.isin(SAMPLED_DAYS))
    return inputs.isel(time=hours, lat=SAMPLED_CELLS, lon=SAMPLED_CELLS).compute()


def _repeat_for_a_decade(one_year: xr.Dataset) -> xr.Dataset:
    starts = pd.date_range("2001-01-01", periods=MONTHS_PER_DECADE, freq="MS")
    calendar_months = np.arange(MONTHS_PER_DECADE) % MONTHS_PER_YEAR
    decade = one_year.isel(month=calendar_months).rename(month="time")
    return decade.assign_coords(time=timestep.middles(starts, timestep.MONTH))


def _with_imposed_changes(decade: xr.Dataset) -> xr.Dataset:
    """Add the trends, which pass through zero in the middle of the decade, and the noise."""
    months = xr.DataArray(np.arange(MONTHS_PER_DECADE), dims="time")
    decades_from_middle = (months - months.mean()) / MONTHS_PER_DECADE
    degrees_east = decade["lon"] - PLATEAU.west
    share_of_trend = decades_from_middle * degrees_east / (PLATEAU.east - PLATEAU.west)

    random = random_generator(Stream.DECADE)
    changed = {}
    for name, change in IMPOSED_CHANGES.items():
        noise = change.noise * random.standard_normal(decade[name].shape)
        changed[name] = decade[name] + change.trend * share_of_trend + noise
    return decade.assign(changed)


def _describe_trends() -> str:
    trends = [f"{name} {change.trend:+g} {INPUTS[name].shown_in}" for name, change in IMPOSED_CHANGES.items()]
    return (
        f"Simulated. The trends per decade grow from zero at {PLATEAU.west:g}°E to these at {PLATEAU.east:g}°E: "
        f"{', '.join(trends)}."
    )
