"""How a slope differs from flat ground: in the sunlight that it receives, and in how bright it looks from above."""

import numpy as np

from sebs_core.arithmetic import Real
from sebs_core.solar.clear_sky import Sky
from sebs_core.variables import FORCING

LAPSE_RATE = 0.006
"""How fast the air cools with elevation, in K/m (Chen et al. 2013)."""

OVERCAST = 0.4
"""The share of a clear sky's shortwave at which no beam is left."""

_MIN_DIVISOR = 1e-3  # keeps the ratios finite in the dark

# What a scene must have for its shading to be fitted.
_MIN_CELLS = 100
_MIN_INCIDENCE_SPREAD = 0.02  # as a standard deviation
_MIN_CORRELATION = 0.1
_MIN_SHADING_OFFSET = 0.05  # keeps the correction finite in shadow


def sunlight_gain(shortwave: Real, sky: Sky, sun_height: Real, incidence: Real, sky_view: Real) -> Real:
    """Return the beam and diffuse light on a slope, over that on flat ground.

    The beam is scaled by the angle at which it meets the slope, and the diffuse light by the sky view. The beam is
    that of a clear sky, and fades as the actual shortwave falls toward that of an overcast one.

    Parameters
    ----------
    shortwave : W/m2
        The downward shortwave on flat ground.
    sky : Sky
        What a clear sky would give.
    sun_height : -1 to 1
        The sine of the sun's elevation.
    incidence : 0 to 1
        The cosine of the sun's angle from the slope's normal, which is zero in shadow.
    sky_view : 0 to 1
    """
    shortwave = np.maximum(shortwave, _MIN_DIVISOR)
    clearness = shortwave / np.maximum(sky.beam + sky.diffuse, _MIN_DIVISOR)
    beam_left = np.clip((clearness - OVERCAST) / (1.0 - OVERCAST), 0.0, 1.0)
    beam_share = sky.beam * beam_left / shortwave
    from_beam = beam_share * incidence / np.maximum(sun_height, _MIN_DIVISOR)
    from_sky = (1.0 - beam_share) * sky_view
    return from_beam + from_sky


def shortwave_on_slope(shortwave: Real, gain: Real, sky_view: Real, albedo: Real) -> Real:
    """Return the shortwave on a slope, in W/m2, with the light that the ground around it reflects.

    SW_slope = SW (gain + albedo (1 - sky view)).

    Parameters
    ----------
    shortwave : W/m2
        The downward shortwave on flat ground. A value that is out of range is returned as it is, to be flagged.
    gain : dimensionless
        From `sunlight_gain`.
    sky_view, albedo : 0 to 1
    """
    _, highest_valid = FORCING["shortwave_down"].valid
    from_ground = albedo * (1.0 - sky_view)
    on_slope = np.minimum(shortwave * (gain + from_ground), highest_valid)
    is_valid_daylight = (shortwave > 0.0) & (shortwave <= highest_valid)
    return np.where(is_valid_daylight, on_slope, shortwave)


def shading_offset(reflectance: np.ndarray, incidence: np.ndarray) -> float | None:
    """Return the C of Teillet et al. (1982), which says how little a band's brightness depends on the slopes.

    C is the intercept over the slope of the straight line that fits reflectance to incidence.

    Parameters
    ----------
    reflectance, incidence : 0 to 1
        Arrays of the same shape, with NaN for gaps.

    Returns
    -------
    float or None
        None if the scene is too small or too flat, or if its reflectance does not rise with the incidence.
    """
    is_known = np.isfinite(reflectance + incidence)
    incidence = incidence[is_known].astype(float)
    reflectance = reflectance[is_known].astype(float)
    if incidence.size < _MIN_CELLS or incidence.std() < _MIN_INCIDENCE_SPREAD or not np.ptp(reflectance):
        return None
    if np.corrcoef(incidence, reflectance)[0, 1] < _MIN_CORRELATION:
        return None
    slope, intercept = np.polyfit(incidence, reflectance, 1)
    return max(float(intercept / slope), _MIN_SHADING_OFFSET)


def levelled_reflectance(reflectance: Real, incidence: Real, sun_height: Real, offset: float) -> Real:
    """Return the reflectance that a slope would show if it were level.

    level = reflectance (sin(elevation) + C) / (incidence + C) (Teillet et al. 1982).

    Parameters
    ----------
    reflectance, incidence : 0 to 1
    sun_height : 0 to 1
        The sine of the sun's elevation.
    offset : dimensionless
        C, from `shading_offset`.
    """
    return reflectance * (sun_height + offset) / (incidence + offset)
