"""A day's evapotranspiration from one satellite overpass, by holding the evaporative fraction through the day."""

import numpy as np

from sebs_core import physics
from sebs_core.arithmetic import Real
from sebs_core.solar.clear_sky import SOLAR_CONSTANT
from sebs_core.solar.sun import HOURS_PER_DAY, sun_exposure

LOW_SUN = 0.2  # the sine of the sun's elevation, under which one moment says little about the day
LONGWAVE_LOSS = 110.0  # W/m2 over a day, for each unit of the sky's transmittance (de Bruin 1987)
TYPICAL_TEMPERATURE = 293.15  # K, at which the day's water is taken to evaporate


def daily_net_radiation(shortwave: Real, albedo: Real, sun_height: Real, latitude: Real, day_of_year: Real) -> Real:
    """Return the day's mean net radiation on flat ground, in W/m2, if the sky stays as clear as at the overpass.

    Rn24 = (1 - albedo) SW24 - 110 tau, where tau is the sky's transmittance (de Bruin 1987). It is NaN if the sun is
    low.

    Parameters
    ----------
    shortwave : W/m2
        The downward shortwave at the overpass.
    albedo : 0 to 1
    sun_height : xarray.DataArray or xarray.Variable
        The sine of the sun's elevation at the overpass.
    latitude : degrees
    day_of_year : 1 to 366
    """
    if_overhead = shortwave / sun_height.where(sun_height >= LOW_SUN)
    overhead_hours = sun_exposure(latitude, day_of_year, HOURS_PER_DAY)
    absorbed = (1.0 - albedo) * if_overhead * overhead_hours / HOURS_PER_DAY
    longwave_loss = LONGWAVE_LOSS * if_overhead / SOLAR_CONSTANT
    return absorbed - longwave_loss


def daily_evapotranspiration(fraction: Real, daily_net_radiation: Real) -> Real:
    """Return the day's mean evapotranspiration, in kg/m2/s.

    ET24 = EF Rn24 / lambda. There is no term for ground heat, as over a whole day the ground gives back what it took.

    Parameters
    ----------
    fraction : 0 to 1
        The evaporative fraction at the overpass, EF.
    daily_net_radiation : W/m2
    """
    latent_heat = fraction * np.maximum(daily_net_radiation, 0.0)
    return latent_heat / physics.vaporisation_heat(TYPICAL_TEMPERATURE)
