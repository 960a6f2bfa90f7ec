"""Solves daily or monthly means as the 24 hours of an average day.

SEBS is not linear, so solving the mean weather does not give the mean of the hourly fluxes. In particular it gives too
little sensible heat, because it misses the strong mixing of the early afternoon. This module rebuilds a plausible
day from the means and the sun's course, solves each hour, and averages the results. Its constants are empirical.
"""

from collections.abc import Iterator

import numpy as np

from sebs_core import physics, solar
from sebs_core._compiler import solve_cells
from sebs_core.arithmetic import Real
from sebs_core.physics import VON_KARMAN, Cell, Fluxes
from sebs_core.schemes import Scheme
from sebs_core.variables import VARIABLES

HOURS = 24

# At night the surface cools below the air until it draws as much heat as it loses to the sky. What it draws for each
# kelvin has a part that needs no wind, and a multiple of the exchange in neutral air.
STILL_COUPLING = 30.0  # W/m2/K
NIGHT_MIXING = 2.0

WARMEST_HOUR = 14.5  # solar time, at which the air is warmest and the wind strongest
AIR_SWING = 0.025  # K either way, for each W/m2 of mean shortwave
WIND_SWING = 0.3  # either way, as a share of the mean
TWILIGHT = 0.001  # hours of overhead sun added to every hour, so that a polar winter's light has somewhere to go


def solve_mean_day(mean: Cell, scheme: Scheme, latitude: Real, day_of_year: Real) -> Fluxes:
    """Return the mean fluxes of a day that is rebuilt from the mean weather.

    Parameters
    ----------
    mean : Cell
        Daily or monthly means, in SI units.
    scheme : Scheme
        The modelling choices.
    latitude : degrees
    day_of_year : 1 to 366

    Returns
    -------
    Fluxes
        The flag has the bits of every hour. The Obukhov length has no meaningful mean, and is NaN.
    """
    solved_hours = (solve_cells(hour, scheme) for hour in rebuilt_hours(mean, latitude, day_of_year))
    day = _mean_of_hours(solved_hours)
    available = day.sensible_heat + day.latent_heat
    fraction = day.latent_heat / np.where(available > 0, available, np.float32(np.nan))
    return day._replace(evaporative_fraction=fraction, obukhov_length=np.full_like(fraction, np.nan))


def rebuilt_hours(mean: Cell, latitude: Real, day_of_year: Real) -> Iterator[Cell]:
    """Yield the 24 hours of a day, from solar midnight on, over which every input keeps its mean.

    Shortwave follows the sun. So does the surface's excess over the air temperature, starting from its value at night.
    Air temperature, longwave and wind follow a cosine that peaks in the afternoon.
    """
    mean_excess = mean.surface_temperature - mean.air_temperature
    night_excess = np.minimum(_night_excess(mean), mean_excess)
    for hour, sunshine in enumerate(_relative_sunshine(latitude, day_of_year)):
        hours_from_warmest = hour + 0.5 - WARMEST_HOUR
        wave = float(np.cos(solar.RADIANS_PER_HOUR * hours_from_warmest))
        air_temperature = mean.air_temperature + AIR_SWING * wave * mean.shortwave_down
        relative_warming = air_temperature / mean.air_temperature - 1.0
        solar_heating = (mean_excess - night_excess) * sunshine
        hourly = {
            "shortwave_down": mean.shortwave_down * sunshine,
            "longwave_down": mean.longwave_down * (1.0 + 4.0 * relative_warming),  # T^4, to first order
            "wind_speed": mean.wind_speed * (1.0 + WIND_SWING * wave),
            "air_temperature": air_temperature,
            "surface_temperature": air_temperature + night_excess + solar_heating,
        }
        valid = {name: _kept_in_range(name, values, mean) for name, values in hourly.items()}
        yield mean._replace(**valid)


def _relative_sunshine(latitude: Real, day_of_year: Real) -> Iterator[Real]:
    """Yield each hour's sunlight over the mean of the day."""
    whole_day = solar.sun_exposure(latitude, day_of_year, float(HOURS)) + HOURS * TWILIGHT
    for hour in range(HOURS):
        until_start = solar.sun_exposure(latitude, day_of_year, float(hour))
        until_end = solar.sun_exposure(latitude, day_of_year, hour + 1.0)
        share = (until_end - until_start + TWILIGHT) / whole_day
        yield np.float32(HOURS) * share.astype(np.float32)


def _night_excess(mean: Cell) -> Real:
    """Return the surface temperature less the air's at night, in K, which is never positive."""
    emitted = physics.black_body_radiation(mean.air_temperature)
    longwave_loss = np.maximum(emitted - mean.longwave_down, 0.0)
    coupling = STILL_COUPLING + NIGHT_MIXING * _neutral_coupling(mean)
    return -longwave_loss / coupling


def _neutral_coupling(mean: Cell) -> Real:
    """Return the sensible heat for each kelvin of excess in neutral air, rho c_p k^2 u / (Fm Fh), in W/m2/K."""
    with np.errstate(all="ignore"):
        layer = physics.surface_layer(mean)
        neutral = physics.neutral_start(layer, False)
    density = physics.air_density(mean.air_temperature, mean.specific_humidity, mean.air_pressure)
    heat_capacity = density * physics.specific_heat(0.0)
    return heat_capacity * VON_KARMAN**2 * layer.wind / (neutral.momentum * neutral.heat)


def _kept_in_range(name: str, values: Real, mean: Cell) -> Real:
    """Hold an hour's values in their valid range. A mean that is invalid is passed on, so that it is flagged."""
    variable = VARIABLES[name]
    mean_values = getattr(mean, name)
    return np.where(variable.is_valid(mean_values), np.clip(values, *variable.valid), mean_values)


def _mean_of_hours(solved_hours: Iterator[Fluxes]) -> Fluxes:
    """Average the results and join the flags, with only one hour in memory at a time."""
    totals = next(solved_hours)._asdict()
    flag = totals.pop("flag")
    for hour in solved_hours:
        totals = {name: total + getattr(hour, name) for name, total in totals.items()}
        flag = flag | hour.flag
    means = {name: total / np.float32(HOURS) for name, total in totals.items()}
    return Fluxes(**means, flag=flag)
