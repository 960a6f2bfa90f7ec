"""Sunlight, from the sun's course down to a shaded slope.

- `sun` says where the sun stands, and `clear_sky` how much of its light reaches flat ground.
- `relief` finds slopes, shadows and the sky view in an elevation model, with the compiled loop in `horizon_rays`.
- `slopes` turns those into the sunlight on a slope, and takes the shading out of a satellite's bands.
- `daily` extends one overpass to the whole day.
"""

from sebs_core.solar.clear_sky import OZONE, TURBIDITY, Sky, clear_sky_shortwave
from sebs_core.solar.daily import daily_evapotranspiration, daily_net_radiation
from sebs_core.solar.relief import Ground, Relief
from sebs_core.solar.slopes import LAPSE_RATE, levelled_reflectance, shading_offset, shortwave_on_slope, sunlight_gain
from sebs_core.solar.sun import (
    DAYS_PER_YEAR,
    DEGREES_PER_HOUR,
    HOURS_PER_DAY,
    NOON,
    RADIANS_PER_HOUR,
    SunDirection,
    day_and_hour,
    daylight_share,
    sine_of_elevation,
    solar_hour,
    sun_directions,
    sun_exposure,
)

__all__ = [
    "DAYS_PER_YEAR",
    "DEGREES_PER_HOUR",
    "HOURS_PER_DAY",
    "LAPSE_RATE",
    "NOON",
    "OZONE",
    "RADIANS_PER_HOUR",
    "TURBIDITY",
    "Ground",
    "Relief",
    "Sky",
    "SunDirection",
    "clear_sky_shortwave",
    "daily_evapotranspiration",
    "daily_net_radiation",
    "day_and_hour",
    "daylight_share",
    "levelled_reflectance",
    "shading_offset",
    "shortwave_on_slope",
    "sine_of_elevation",
    "solar_hour",
    "sun_directions",
    "sun_exposure",
    "sunlight_gain",
]
