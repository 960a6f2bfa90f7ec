"""Shortwave on flat ground under a clear sky, after Yang et al. (2001) as Chen et al. (2013) use it.

Ozone, vapour and the other gases absorb some of the sunlight. Molecules and haze scatter some more, and half of that
still reaches the ground as diffuse light. Each transmittance is one of that model's fits, in a function of its own.
"""

from typing import NamedTuple

import numpy as np

from sebs_core.arithmetic import Real
from sebs_core.physics import SEA_LEVEL_PRESSURE
from sebs_core.solar.sun import DAYS_PER_YEAR

SOLAR_CONSTANT = 1367.0  # W/m2
ORBIT_SWING = 0.0344  # the share by which sunlight is stronger in January, when the sun is nearest
BEAM_CORRECTION = 0.013  # the transmittance that the model moves from the beam to the scattered light

TURBIDITY = 0.05  # Angstrom's beta, unless another is given
OZONE = 0.3  # cm, unless another is given

MAX_HAZE_PATH = 11.0  # the fit for haze does not hold beyond it
MIN_VAPOUR_PATH = 1e-6  # cm; keeps the logarithm defined


class Sky(NamedTuple):
    """The two parts of the shortwave on flat ground, in W/m2."""

    beam: Real
    diffuse: Real


def clear_sky_shortwave(
    sun_height: Real, day_of_year: Real, pressure: Real, water: Real, turbidity: float = TURBIDITY, ozone: float = OZONE
) -> Sky:
    """Return the beam and the diffuse shortwave on flat ground under a clear sky.

    Parameters
    ----------
    sun_height : -1 to 1
        The sine of the sun's elevation.
    day_of_year : 1 to 366
    pressure : Pa
    water : cm
        The column of water vapour.
    turbidity : dimensionless
        Angstrom's beta, which measures the haze.
    ozone : cm
        The column of ozone.

    Returns
    -------
    Sky
        Both parts are zero at night.
    """
    sun_height = np.clip(sun_height, 0.0, 1.0)
    nearness = 1.0 + ORBIT_SWING * np.cos(2.0 * np.pi * day_of_year / DAYS_PER_YEAR)
    above_atmosphere = SOLAR_CONSTANT * nearness * sun_height

    air_mass = _relative_air_mass(sun_height)
    local_air_mass = air_mass * pressure / SEA_LEVEL_PRESSURE
    through_ozone = _ozone_transmittance(air_mass * ozone)
    through_vapour = _vapour_transmittance(air_mass * water)
    unabsorbed = through_ozone * through_vapour * _gas_transmittance(local_air_mass)
    unscattered = np.exp(-_rayleigh_depth(local_air_mass) - _haze_depth(air_mass * turbidity))

    direct = np.maximum(unabsorbed * unscattered - BEAM_CORRECTION, 0.0)
    scattered = unabsorbed * (1.0 - unscattered) + BEAM_CORRECTION
    return Sky(beam=above_atmosphere * direct, diffuse=above_atmosphere * 0.5 * scattered)


def _relative_air_mass(sun_height: Real) -> Real:
    """Return the length of the sun's path through the air, over that of a sun overhead."""
    elevation = np.degrees(np.arcsin(sun_height))
    for_curvature = 0.15 * (elevation + 3.885) ** -1.253
    return 1.0 / (sun_height + for_curvature)


def _ozone_transmittance(path: Real) -> Real:
    """Return the share of sunlight that passes a path of ozone in cm."""
    return np.exp(-0.0365 * path**0.7136)


def _vapour_transmittance(path: Real) -> Real:
    """Return the share of sunlight that passes a path of water vapour in cm."""
    path = np.maximum(path, MIN_VAPOUR_PATH)
    return np.minimum(0.909 - 0.036 * np.log(path), 1.0)


def _gas_transmittance(air_mass: Real) -> Real:
    """Return the share of sunlight that the well-mixed gases let pass."""
    return np.exp(-0.0117 * air_mass**0.3139)


def _rayleigh_depth(air_mass: Real) -> Real:
    """Return the optical depth of scattering by the air's molecules."""
    wavelength = 0.547 + air_mass * (0.014 + air_mass * (-0.00038 + 4.6e-6 * air_mass))  # effective, in micrometres
    return 0.008735 * air_mass * wavelength**-4.08


def _haze_depth(path: Real) -> Real:
    """Return the optical depth of scattering by haze, whose path is the air mass times the turbidity."""
    path = np.minimum(path, MAX_HAZE_PATH)
    wavelength = 0.6777 + path * (0.1464 - 0.00626 * path)  # effective, in micrometres
    return path * wavelength**-1.3
