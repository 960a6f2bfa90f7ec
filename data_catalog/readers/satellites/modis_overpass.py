"""When MODIS saw a daily map of surface temperature.

A daily file holds the passes of one day in UTC, but gives each pixel's time as local solar time. By the product's user
guide (Wan, 2013), that is UTC plus the longitude over 15, wrapped to lie between 0 and 24 hours.
"""

import numpy as np
import pandas as pd

from data_catalog.conventions import solar_hours_ahead
from sebs_core import timestep
from sebs_core.arithmetic import Real

MEDIAN_TIME = "Each pass is given the median time of its pixels, which can come from orbits 100 minutes apart."
NOMINAL_SOLAR_HOURS = {"MOD": {"day": 10.5, "night": 22.5}, "MYD": {"day": 13.5, "night": 1.5}}
"""When Terra and Aqua cross the equator, by the first letters of their products' names."""
_HOURS_IN_DAY = 24


def overpass_time(day: pd.Timestamp, solar_hours: Real, longitude: Real) -> pd.Timestamp:
    """Return the median time of a pass, in UTC and to the minute.

    Parameters
    ----------
    day
        The start of the file's own date.
    solar_hours
        Each pixel's view time, in hours of local solar time. At least one is not NaN.
    longitude
        Each pixel's longitude, or one for them all, in degrees east.
    """
    utc_hours = np.ravel(solar_hours - solar_hours_ahead(longitude)) % _HOURS_IN_DAY
    utc_hours = utc_hours[np.isfinite(utc_hours)]
    # Pixels from the first and the last minutes of the day must not average to noon.
    middle_pixel = np.quantile(utc_hours, 0.5, method="lower")
    same_pass = utc_hours[np.abs(utc_hours - middle_pixel) < _HOURS_IN_DAY / 2]
    return (day + float(np.median(same_pass)) * timestep.HOUR).round("min")
