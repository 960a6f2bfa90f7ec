"""The solved record at a station or cell."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from dashboard.compute.inputs.loaded_data import LoadedData, Place, place_title
from dashboard.compute.inputs.quantities import STORAGE
from dashboard.compute.inputs.selection import Clock, Scenario, UnavailableError
from data_catalog import align, grids
from data_catalog.parts import names_starting_with
from data_catalog.sources import Inputs, is_scene
from sebs_core import solar, timestep
from sebs_core.flags import count_unsolved
from sebs_core.required_inputs import absent_inputs
from sebs_core.solar import clear_sky_shortwave
from sebs_core.variables import BALANCE, COMPARED, GAP_FILLED

CLEAR = 0.85
"""The share of a cloudless sky's shortwave above which a step counts as clear."""
_MIN_SUN_SINE = 0.2
"""A step can count as clear only if the sine of the sun's elevation is above this, which is about 12 degrees."""
_PRECIPITABLE_WATER = 1.5
"""The vapour that is assumed in the cloudless sky, in cm."""
QUALITY = {"best": 0, "measured": GAP_FILLED - 1, "all": GAP_FILLED}
"""The worst grade that each choice keeps."""
SUGGESTED = ((36.0, 90.0), (33.0, 81.0), (30.0, 98.0))
"""The latitudes and longitudes of points on the northern, western and south-eastern Plateau."""
ROLE_PREFIXES = {"sebs": "", "observed": "observed_", "reference": "reference_", "pinned": "pinned_"}
"""What stands before a flux's name in a table, for each source of it."""


class Record(NamedTuple):
    """The inputs of one place at every step, and a table of the fluxes that were solved from them."""

    series: xr.Dataset
    rows: pd.DataFrame
    """By UTC time: the results, what they compare with, and the unperturbed `shortwave_down`."""

    @property
    def title(self) -> str:
        """The name of the station, or the position of the cell."""
        return place_title(self.series)

    @property
    def step(self) -> pd.Timedelta:
        """The length of the record's time step."""
        return timestep.time_step(self.series)

    def local(self, clock: Clock) -> pd.DataFrame:
        """Return the rows by the time on a clock, in place of UTC."""
        return self.rows.set_axis(clock.local_times(self.rows.index, self.step))


def solved_record(
    loaded: LoadedData, place: Place, inputs: Inputs, scenario: Scenario, quality: str = "measured"
) -> Record:
    """Solve every step at a station or a cell.

    Parameters
    ----------
    loaded
        The data set. If it is a saved result, its fluxes are taken as they are.
    place
        A station's name, or a latitude and a longitude.
    inputs
        Whether a station's inputs come from its `tower` or from the `grid`.
    scenario
        The scheme and the perturbation.
    quality
        A key of QUALITY. Observations of a worse grade become NaN.
    """
    series = loaded.series(place, inputs, scenario.scheme)
    saved = absent_inputs(series) and all(name in series for name in BALANCE)
    fluxes = series if saved else scenario.solve(series)
    if isinstance(place, str) and inputs == "grid" and not saved and is_scene(series):
        four_pixels = scenario.solve(loaded.pixels_around(place))[list(COMPARED)]
        fluxes = fluxes.assign(four_pixels.mean(["row", "column"]).reset_coords(drop=True))

    columns = _as_columns(fluxes, series)
    if np.isnan(columns["sensible_heat"]).all():
        causes = " and ".join(count_unsolved(fluxes["flag"].values)) if "flag" in fluxes else "it has no values"
        remedy = "" if isinstance(place, str) else " If this is water, click on land."
        raise UnavailableError(f"Nothing can be solved at {place_title(series)}: {causes}.{remedy}")

    for name in COMPARED:
        if f"quality_{name}" in columns:
            is_too_poor = columns[f"quality_{name}"] > QUALITY[quality]
            for observation in columns.keys() & {f"observed_{name}", f"corrected_{name}"}:
                columns[observation] = np.where(is_too_poor, np.nan, columns[observation])
    return Record(series, pd.DataFrame(columns, series.indexes["time"], dtype=float))


def _as_columns(fluxes: xr.Dataset, series: xr.Dataset) -> dict[str, np.ndarray]:
    """Return the fluxes at each time, beside the record's shortwave, observations and reference values."""
    variables = {name: fluxes.variables[name] for name in (*COMPARED, STORAGE) if name in fluxes}
    for name in names_starting_with(series, "shortwave_down", "reference_", *align.OBSERVED):
        variables[name] = series.variables[name]
    return {name: np.broadcast_to(variable.values, series.sizes["time"]) for name, variable in variables.items()}


def clear_hours(record: Record) -> np.ndarray:
    """Say which steps a satellite would see: the sun is well up, and shortwave is near a cloudless sky's."""
    series = record.series
    if record.step >= timestep.DAY or "air_pressure" not in series or "shortwave_down" not in record.rows:
        raise UnavailableError(
            "Finding clear hours needs shortwave and pressure through the day, which this place lacks."
        )
    day, hour = solar.day_and_hour(record.rows.index.to_numpy(), float(series["lon"]))
    sun_sine = solar.sine_of_elevation(float(series["lat"]), day, hour)
    pressure = float(series["air_pressure"].mean())
    cloudless = sum(clear_sky_shortwave(sun_sine, day, pressure, water=_PRECIPITABLE_WATER))
    is_bright = record.rows["shortwave_down"].to_numpy() > CLEAR * cloudless
    return (sun_sine > _MIN_SUN_SINE) & is_bright


def default_points(loaded: LoadedData) -> tuple[tuple[float, float], ...]:
    """Return the suggested cells that the grid has, or else the land nearest its centre."""
    grid = loaded.need_grid()
    inside = tuple(point for point in SUGGESTED if grids.nearest_cell(grid, *point))
    if inside and not is_scene(grid):
        return inside
    middle = grids.middle_of(grid)
    found = align.land_cell(grid, *middle)
    if not found:
        return (middle,)
    cell = tuple(found[0].values())
    latitudes, longitudes = grids.centres(grid)
    point = round(float(latitudes[cell]), 6), round(float(longitudes[cell]), 6)
    return (point,)


def matched(rows: pd.DataFrame, names: Sequence[str] = BALANCE) -> pd.DataFrame:
    """Keep each flux and its observation on just the rows that have both. An unobserved flux keeps all its rows."""
    columns = {}
    for name in names:
        columns[name] = rows[name]
        observed = rows.get(f"observed_{name}")
        if observed is None:
            continue
        has_both = rows[name].notna() & observed.notna()
        if has_both.any():
            columns[name] = rows[name].where(has_both)
            columns[f"observed_{name}"] = observed.where(has_both)
    return pd.DataFrame(columns)
