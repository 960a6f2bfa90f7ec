"""The sun's course across the sky.

Most of these are short formulas that are good to about a degree, and need no solar library. Shadows need more than
that, so `sun_directions` asks pvlib.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from sebs_core.arithmetic import Real

# How fast the Earth turns.
DEGREES_PER_HOUR = 15.0
RADIANS_PER_HOUR = np.pi / 12.0
HOURS_PER_RADIAN = 12.0 / np.pi

NOON = 12.0
HOURS_PER_DAY = 24.0
SECONDS_PER_HOUR = 3600.0
SECONDS_PER_DAY = 86400.0
MINUTES_PER_HOUR = 60.0
DAYS_PER_YEAR = 365.0
TROPICAL_YEAR = 365.2422  # days

AXIAL_TILT = 0.4093  # radians
MARCH_EQUINOX = 81.0  # day of the year
EQUINOX_TO_NEW_YEAR = DAYS_PER_YEAR - MARCH_EQUINOX  # days

_EPOCH = np.datetime64("2000-01-01")


class SunDirection(NamedTuple):
    """The unit vector that points to the sun. `up` is the sine of the sun's elevation."""

    east: Real
    north: Real
    up: Real


def declination(day_of_year: Real) -> Real:
    """Return the latitude at which the sun stands overhead at noon, in radians.

    delta = 0.4093 sin(2 pi (284 + day) / 365) (Cooper 1969).

    Parameters
    ----------
    day_of_year : 1 to 366
    """
    days_since_equinox = EQUINOX_TO_NEW_YEAR + day_of_year
    return AXIAL_TILT * np.sin(2.0 * np.pi * days_since_equinox / DAYS_PER_YEAR)


def daylight_share(latitude: Real, day_of_year: Real) -> Real:
    """Return the fraction of the day for which the sun is above the horizon.

    It is the hour angle of sunset, arccos(-tan(latitude) tan(delta)), over pi.

    Parameters
    ----------
    latitude : degrees
    day_of_year : 1 to 366
    """
    cosine_of_sunset = -np.tan(np.radians(latitude)) * np.tan(declination(day_of_year))
    sunset = np.arccos(np.clip(cosine_of_sunset, -1.0, 1.0))
    return sunset / np.pi


def solar_hour(utc_hour: Real, longitude: Real, day_of_year: Real) -> Real:
    """Return the time that a sundial shows, in hours. It is not wrapped, so it can be below 0 or above 24.

    Parameters
    ----------
    utc_hour : hours
    longitude : degrees east
    day_of_year : 1 to 366
    """
    mean_solar_hour = utc_hour + longitude / DEGREES_PER_HOUR
    return mean_solar_hour + _equation_of_time(day_of_year) / MINUTES_PER_HOUR


def day_and_hour(times: Real, longitude: Real) -> tuple[Real, Real]:
    """Return the day of the year, with its fraction, and the `solar_hour`.

    Parameters
    ----------
    times : array or xarray.Variable of datetime64
        The times in UTC.
    longitude : degrees east
    """
    seconds = (times - _EPOCH) / np.timedelta64(1, "s")
    days = seconds / SECONDS_PER_DAY
    day_of_year = days % TROPICAL_YEAR + 0.5  # so that noon on 1 January is day 1
    utc_hour = seconds / SECONDS_PER_HOUR % HOURS_PER_DAY
    return day_of_year, solar_hour(utc_hour, longitude, day_of_year)


def sine_of_elevation(latitude: Real, day_of_year: Real, hour: Real) -> Real:
    """Return the sine of the sun's elevation, which is negative at night.

    sin(h) = sin(latitude) sin(delta) + cos(latitude) cos(delta) cos(hour angle).

    Parameters
    ----------
    latitude : degrees
    day_of_year : 1 to 366
    hour : hours
        The `solar_hour`.
    """
    mean, amplitude = _daily_wave(latitude, day_of_year)
    hour_angle = RADIANS_PER_HOUR * (hour - NOON)
    return mean + amplitude * np.cos(hour_angle)


def sun_exposure(latitude: Real, day_of_year: Real, hour: Real) -> Real:
    """Return the sunlight on flat ground since solar midnight, as hours of a sun that stands overhead.

    It is the integral over time of `sine_of_elevation`, wherever that is positive.

    Parameters
    ----------
    latitude : degrees
    day_of_year : 1 to 366
    hour : hours
        The `solar_hour` at which the integral ends. It may lie in an earlier or a later day.
    """
    mean, amplitude = _daily_wave(latitude, day_of_year)
    sunset = np.pi * daylight_share(latitude, day_of_year)
    half_day = mean * sunset + amplitude * np.sin(sunset)

    whole_days = hour // HOURS_PER_DAY
    until_noon = half_day * (1.0 + 2.0 * whole_days)

    hour_angle = RADIANS_PER_HOUR * (hour % HOURS_PER_DAY - NOON)
    lit_angle = np.minimum(np.maximum(hour_angle, -sunset), sunset)
    until_hour = until_noon + mean * lit_angle + amplitude * np.sin(lit_angle)
    return HOURS_PER_RADIAN * until_hour


def sun_directions(times: pd.DatetimeIndex, latitude: np.ndarray, longitude: np.ndarray) -> SunDirection:
    """Return the direction of the sun from every cell of a grid, with the accuracy that shadows need.

    Parameters
    ----------
    times : pandas.DatetimeIndex
        The times in UTC.
    latitude, longitude : degrees
        Arrays on (row, column).

    Returns
    -------
    SunDirection
        Arrays of float32 on (time, row, column).
    """
    from pvlib.solarposition import get_solarposition

    # pvlib is asked about one place only: the North Pole, where the sun's elevation is its declination.
    at_pole = get_solarposition(times, 90.0, 0.0)
    delta = _radians_along_time(at_pole["elevation"])
    utc_hour = (times - times.normalize()) / pd.Timedelta(hours=1)
    greenwich_hour = utc_hour + at_pole["equation_of_time"].to_numpy() / MINUTES_PER_HOUR
    greenwich_angle = _radians_along_time(DEGREES_PER_HOUR * greenwich_hour) - np.pi

    phi = np.radians(latitude, dtype=np.float32)
    hour_angle = greenwich_angle + np.radians(longitude, dtype=np.float32)
    toward_meridian = np.cos(delta) * np.cos(hour_angle)
    return SunDirection(
        east=-np.cos(delta) * np.sin(hour_angle),
        north=np.cos(phi) * np.sin(delta) - np.sin(phi) * toward_meridian,
        up=np.sin(phi) * np.sin(delta) + np.cos(phi) * toward_meridian,
    )


def _equation_of_time(day_of_year: Real) -> Real:
    """Return the minutes by which a sundial is ahead of mean solar time, by a fit that is good to about a minute."""
    angle = 2.0 * np.pi * (day_of_year - MARCH_EQUINOX) / DAYS_PER_YEAR
    return 9.87 * np.sin(2.0 * angle) - 7.53 * np.cos(angle) - 1.5 * np.sin(angle)


def _daily_wave(latitude: Real, day_of_year: Real) -> tuple[Real, Real]:
    """Return the mean and the amplitude of the cosine that the sine of the sun's elevation follows through a day."""
    phi = np.radians(latitude)
    delta = declination(day_of_year)
    mean = np.sin(phi) * np.sin(delta)
    amplitude = np.cos(phi) * np.cos(delta)
    return mean, amplitude


def _radians_along_time(degrees: pd.Series | pd.Index) -> np.ndarray:
    """Return an angle for each time as float32 radians, shaped to broadcast over rows and columns."""
    return np.radians(np.asarray(degrees, np.float32))[:, None, None]
