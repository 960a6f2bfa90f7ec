"""Surface temperature from a satellite's thermal bands, at about 11 and 12 micrometres."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sebs_core.arithmetic import Real
from sebs_core.surface.vegetation import SNOW_ALBEDO

SPLIT_WINDOWS = {
    "terra-modis": (-0.004, 2.625, 0.424, 41.4, 0.04, -201, 26.6),
    "aqua-modis": (0.012, 2.601, 0.424, 41.3, 0.14, -199, 26.3),
    "msg1-seviri": (0.006, 1.736, 0.297, 45.3, -0.97, -147, 18.3),
    "msg2-seviri": (-0.021, 1.503, 0.273, 44.2, -0.58, -135, 16.7),
    "noaa18-avhrr": (-0.098, 1.281, 0.276, 42.0, 0.18, -129, 15.7),
    "landsat8": (-0.268, 1.378, 0.183, 54.30, -2.238, -129.20, 16.40),
}
"""The coefficients c0 to c6 of Jimenez-Munoz and Sobrino (2008), and of Jimenez-Munoz et al. (2014) for Landsat 8."""

MIN_RADIANCE = 1e-3  # W/m2/sr/micrometre; keeps the logarithm defined

# Land is all soil up to one NDVI, and all leaves from 0.5 on.
SOIL_NDVI = 0.2
SOIL_TO_LEAVES_NDVI = 0.3

# The mono window of Qin et al. (2001), whose a and b make Planck's law linear.
QIN_A = -67.355351  # K
QIN_B = 0.458606
MIN_TRANSMITTANCE = 0.3
WINTER_BELOW = 283.15  # K, of the air at the ground


class _Emissivities(NamedTuple):
    soil: float
    leaves: float
    water: float
    snow: float


_EMISSIVITIES_BY_BAND = {
    11: _Emissivities(soil=0.971, leaves=0.987, water=0.991, snow=0.989),
    12: _Emissivities(soil=0.977, leaves=0.989, water=0.986, snow=0.982),
}


def brightness_temperature(radiance: Real, k1: float, k2: float) -> Real:
    """Return the temperature of a black body that would give this radiance, in K.

    T = K2 / ln(K1 / radiance + 1), the inverse of Planck's law for one band.

    Parameters
    ----------
    radiance : W/m2/sr/micrometre
    k1, k2 : float
        The band's calibration constants, in the unit of the radiance and in K.
    """
    radiance = np.maximum(radiance, MIN_RADIANCE)
    return k2 / np.log(k1 / radiance + 1.0)


def band_emissivity(micrometres: int, ndvi: Real, albedo: Real) -> Real:
    """Return the surface's emissivity in one thermal band: that of snow, of water, or of a mix of soil and leaves.

    Parameters
    ----------
    micrometres : {11, 12}
        The band.
    ndvi : -1 to 1
    albedo : 0 to 1
    """
    emissivities = _EMISSIVITIES_BY_BAND[micrometres]
    cover = np.clip((ndvi - SOIL_NDVI) / SOIL_TO_LEAVES_NDVI, 0.0, 1.0) ** 2
    on_land = emissivities.soil + (emissivities.leaves - emissivities.soil) * cover
    without_snow = np.where(ndvi < 0.0, emissivities.water, on_land)
    return np.where(albedo >= SNOW_ALBEDO, emissivities.snow, without_snow)


def split_window(t11: Real, t12: Real, e11: Real, e12: Real, water: Real, coefficients: Sequence[float]) -> Real:
    """Return the surface temperature from two thermal bands, in K (Jimenez-Munoz and Sobrino 2008).

    Vapour absorbs more at 12 micrometres than at 11, so the difference dT = T11 - T12 measures the air's effect. With
    e the mean of the two emissivities and de = e11 - e12::

        Ts = T11 + c0 + c1 dT + c2 dT^2 + (c3 + c4 w) (1 - e) + (c5 + c6 w) de

    Parameters
    ----------
    t11, t12 : K
        The brightness temperatures.
    e11, e12 : 0 to 1
        The emissivities in the two bands.
    water : cm
        The column of water vapour, w.
    coefficients : sequence of float
        c0 to c6, as in `SPLIT_WINDOWS`.
    """
    c0, c1, c2, c3, c4, c5, c6 = coefficients
    difference = t11 - t12
    mean_emissivity = (e11 + e12) / 2.0
    as_black_body = t11 + c0 + c1 * difference + c2 * difference**2
    for_mean_emissivity = (c3 + c4 * water) * (1.0 - mean_emissivity)
    for_emissivity_difference = (c5 + c6 * water) * (e11 - e12)
    return as_black_body + for_mean_emissivity + for_emissivity_difference


def mono_window(brightness: Real, emissivity: Real, water: Real, air_temperature: Real) -> Real:
    """Return the surface temperature from one thermal band, in K (Qin et al. 2001).

    With the air's transmittance tau and mean temperature Tm, C = e tau and D = (1 - tau) (1 + (1 - e) tau)::

        Ts = (a (1 - C - D) + (b (1 - C - D) + C + D) Tb - D Tm) / C

    Parameters
    ----------
    brightness : K
        The brightness temperature, Tb.
    emissivity : 0 to 1
        The surface's emissivity in the band, e.
    water : cm
        The column of water vapour.
    air_temperature : K
        The temperature of the air at the ground.
    """
    transmittance = _band_transmittance(water)
    c = emissivity * transmittance
    d = (1.0 - transmittance) * (1.0 + (1.0 - emissivity) * transmittance)
    remainder = 1.0 - c - d
    seen = QIN_A * remainder + (QIN_B * remainder + c + d) * brightness
    from_air = d * _column_temperature(air_temperature)
    return (seen - from_air) / c


def _band_transmittance(water: Real) -> Real:
    """Return the share of the band that passes a vapour column in cm, by the two fits of Qin et al. (2001)."""
    in_dry_air = 0.974290 - 0.08007 * water
    in_humid_air = 1.031412 - 0.11536 * water
    return np.maximum(np.minimum(in_dry_air, in_humid_air), MIN_TRANSMITTANCE)


def _column_temperature(air_temperature: Real) -> Real:
    """Return the mean temperature of the air overhead in K, by the mid-latitude fits of Qin et al. (2001)."""
    in_winter = 19.270 + 0.9112 * air_temperature
    in_summer = 16.011 + 0.9262 * air_temperature
    return np.where(air_temperature < WINTER_BELOW, in_winter, in_summer)
