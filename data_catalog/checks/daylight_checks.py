"""What the sun tells about a tower: when a blank is darkness, and which time zone an unlabelled clock keeps."""

import numpy as np
import pandas as pd

from sebs_core import solar
from sebs_core.timestep import DAY

_CLEAR_QUANTILE = 0.9
"""This quantile of a month's values at one time of day stands for a clear sky."""

# A month is judged if it has this share of the times of day, this many days of values, and a peak of this many W/m2.
_LEAST_SHARE_OF_DAY = 0.9
_FEWEST_DAYS = 10
_WEAKEST_PEAK = 100

_SHORTWAVE = ("shortwave_down", "observed_shortwave_up")


def fill_blank_nights(series: pd.DataFrame, latitude: float, longitude: float) -> list[str]:
    """Set blank shortwave at night to zero, in place, and return the assumption if that changed anything.

    Parameters
    ----------
    series
        Columns with canonical names in SI units, indexed by the middle of each step in UTC.
    latitude, longitude
        Where the tower is, in degrees north and east.
    """
    day, solar_hour = solar.day_and_hour(series.index.to_numpy(), longitude)
    is_night = solar.sine_of_elevation(latitude, day, solar_hour) < 0
    assumptions = []
    for name in series.columns.intersection(_SHORTWAVE):
        is_blank_at_night = series[name].isna() & is_night
        if is_blank_at_night.any():
            series[name] = series[name].mask(is_blank_at_night, 0.0)
            assumptions = ["Blank shortwave at night is taken as zero."]
    return assumptions


def noon_lags(light: pd.Series, step: pd.Timedelta, longitude: float) -> pd.Series:
    """Return, for each month, the hours by which the middle of a clear day's sunlight follows solar noon.

    Each time of day is an arrow on a 24-hour dial, held as a complex number, whose length is the sunlight under a clear
    sky. The sum of the arrows points to the middle of the day, wherever midnight falls in UTC.

    Parameters
    ----------
    light
        Downward shortwave in W/m2, indexed by the middle of each step in UTC.
    step
        The length of a step.
    longitude
        In degrees east.

    Returns
    -------
    Hours from -12 to 12, indexed by 12 times the year plus the month. A month with too few values is left out.
    """
    light = light.clip(lower=0)
    times = pd.DatetimeIndex(light.index)
    month = times.year * 12 + times.month
    time_of_day = times - times.normalize()
    clear_light = light.groupby([month, time_of_day]).quantile(_CLEAR_QUANTILE).dropna()

    _, solar_hour = solar.day_and_hour(times.to_numpy(), longitude)
    on_dial = pd.Series(np.exp(2j * np.pi * (solar_hour - 12) / 24), times)
    directions = on_dial.groupby([month, time_of_day]).mean()
    arrows = clear_light * directions.reindex(clear_light.index)
    peaks = arrows.groupby(level=0).sum()
    lags = pd.Series(np.angle(peaks) * 12 / np.pi, peaks.index)

    steps_per_day = DAY / step
    covers_the_day = clear_light.groupby(level=0).count() >= _LEAST_SHARE_OF_DAY * steps_per_day
    has_a_peak = peaks.abs() > _WEAKEST_PEAK
    # In a record of only a few days, the month that has half of them is enough.
    fewest_values = min(_FEWEST_DAYS * steps_per_day, light.count() / 2)
    has_enough_days = light.groupby(month).count() >= fewest_values
    return lags[covers_the_day & has_a_peak & has_enough_days.reindex(peaks.index)]
