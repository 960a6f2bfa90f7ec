"""What changes from hour to hour on the simulated Plateau: the sun, the warmth of the day, and passing weather.

The sun's position and strength are physical. The other coefficients are invented.
"""

import numpy as np

from data_catalog.simulated.landscape import LATITUDE, LONGITUDE
from data_catalog.simulated.patterns import HOURS_PER_DAY, DriftingNoise, Stream, annual_wave
from data_catalog.simulated.weather import Hour
from sebs_core.solar import sine_of_elevation, solar_hour

SOLAR_CONSTANT = 1361  # W/m2
ORBIT_VARIATION = 0.033  # the share by which sunlight is stronger at the new year, when the sun is nearest

# The air warms and cools as a cosine. A second one, twice as fast, makes the warming quicker than the cooling.
WARMEST_HOUR = 14.5  # local solar time
SKEW_AMPLITUDE = 0.18
SKEW_PHASE = 0.6  # radians
SOIL_LAG = 0.4  # radians

WINDIEST_DAY = 55  # of the year
FRONTS = DriftingNoise(Stream.FRONTS, feature_size=160, speed=2.3)
CLOUDS = DriftingNoise(Stream.CLOUDS, feature_size=45, speed=1.7)


def hour_at(hours: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> Hour:
    """Return the state of the sky at those hours and cells, in arrays that broadcast to (hour, row, column).

    Hours are counted from zero at 00 UTC on 1 January.
    """
    day_of_year = _along_first_axis(hours // HOURS_PER_DAY + 1)
    utc_hour = _along_first_axis(hours % HOURS_PER_DAY)
    latitude = LATITUDE[rows, None].astype(np.float32)
    longitude = LONGITUDE[columns].astype(np.float32)

    local_hour = solar_hour(utc_hour, longitude, day_of_year)
    sun_height = sine_of_elevation(latitude, day_of_year, local_hour)
    sun_nearness = annual_wave(day_of_year, peak_day=0)
    phase = 2 * np.pi / HOURS_PER_DAY * (local_hour - WARMEST_HOUR)
    skew = SKEW_AMPLITUDE * np.cos(2 * phase + SKEW_PHASE)
    return Hour(
        sun_height=np.maximum(sun_height, 0),
        sunlight=SOLAR_CONSTANT * (1 + ORBIT_VARIATION * sun_nearness),
        air_wave=np.cos(phase) + skew,
        soil_wave=np.cos(phase - SOIL_LAG),
        windy_season=annual_wave(day_of_year, WINDIEST_DAY),
        fronts=FRONTS.at(hours, rows, columns),
        clouds=CLOUDS.at(hours, rows, columns),
    )


def _along_first_axis(values: np.ndarray) -> np.ndarray:
    return values.astype(np.float32)[:, None, None]
