"""What changes from day to day on the simulated Plateau: the monsoon, the plants, the snow and the soil.

Every coefficient in this file is invented. Together they bring the monthly means near to those of GLDAS. Days are
counted from zero on 1 January.
"""

import numpy as np

from data_catalog.simulated.landscape import PERMANENT_SNOW_LINE, Landscape, landscape
from data_catalog.simulated.patterns import HOURS_PER_DAY, DriftingNoise, Stream, Transition, annual_wave, logistic
from data_catalog.simulated.weather import Day

WET_SPELLS = DriftingNoise(Stream.WET_SPELLS, feature_size=45, speed=0.09)  # wet and dry weeks

# The dates and temperatures below hold at this point in the south-east, and change with the distance from it.
ORIGIN_LATITUDE = 26  # °N
ORIGIN_LONGITUDE = 100  # °E

# The monsoon advances from the south-east. Where it comes late it leaves early, and the plants turn green late.
MONSOON_ONSET = Transition(middle=138, width=11)  # day
MONSOON_RETREAT = Transition(middle=284, width=14)  # day
GREEN_UP = Transition(middle=140, width=14)  # day
WITHERING = Transition(middle=280, width=14)  # day
DELAY_WESTWARD = 1.3  # days per degree
DELAY_NORTHWARD = 2.0  # days per degree
RETREAT_SHARE_OF_DELAY = 0.5
GREEN_UP_SHARE_OF_DELAY = 0.7

# The daily mean of the air's temperature. The seasons are stronger in the north, and rain cools the lowlands.
MIDSUMMER_DAY = 198
SEA_LEVEL_TEMPERATURE = 299.3  # K, the annual mean
COOLING_NORTHWARD = 0.65  # K per degree
COOLING_UPWARD = 5.2e-3  # K/m
ANNUAL_AMPLITUDE = 8  # K
AMPLITUDE_GAIN_NORTHWARD = 0.58  # K per degree
MONSOON_COOLING = 4  # K
LOWLAND_LIMIT = Transition(middle=2000, width=600)  # m

# Snow lies on high ground, and reaches lower in wet spells, in late winter and in a wet climate. Each weight is the
# number of widths by which the snow line then moves.
SNOW_LINE = 5150  # m
SNOW_LINE_WIDTH = 330  # m
SNOWIEST_DAY = 48
SNOW_WEIGHT_OF_SPELL = 1.5
SNOW_WEIGHT_OF_SEASON = 1.7
SNOW_WEIGHT_OF_WETNESS = 2.2
SNOW_WEIGHT_AGAINST = 3.0
SNOW_MELT = Transition(middle=276, width=2)  # K
PERMANENT_SNOW = Transition(middle=PERMANENT_SNOW_LINE, width=80)  # m
NDVI_HIDDEN_BY_SNOW = 0.9  # a share

# Plants and rain darken the ground, and only the driest desert is brighter.
SOIL_ALBEDO = 0.21
DARKENING_BY_NDVI = 0.11
DARKENING_BY_MONSOON = 0.03
DESERT_BRIGHTENING = 0.04
DESERT_EXPONENT = 6
SNOW_ALBEDO = 0.68

SOIL_EMISSIVITY = 0.96
EMISSIVITY_GAIN_OF_COVER = 0.03  # under plants or snow
TALLEST_SEASONAL_PLANTS = 2  # m: a taller canopy is trees, which keep their height all year

# The soil's moisture, from 0 to 1.
DESERT_MOISTURE = 0.06
MOISTURE_FROM_WETNESS = 0.42
MOISTURE_FROM_MONSOON = 0.45
MOISTURE_VARIATION = 0.16  # a share, from spell to spell
LEAST_MOISTURE = 0.02

# Bare soil is warmer than the air, above all in summer.
SOIL_WARMTH = 5.2  # K
SOIL_WARMTH_AMPLITUDE = 2.0  # K
SOIL_SHELTER = 0.8  # the share of that warmth that full cover by plants or snow takes away


def day_at(days: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> Day:
    """Return the state of the land on those days and cells, in arrays that broadcast to (day, row, column)."""
    land = Landscape._make(field[rows].take(columns, axis=1) for field in landscape())
    day = days.astype(np.float32)[:, None, None]
    wet_spell = WET_SPELLS.at(HOURS_PER_DAY * days, rows, columns)

    delay = _monsoon_delay(land)
    monsoon = _monsoon(land, day, delay)
    winter = -annual_wave(day, MIDSUMMER_DAY)
    air_temperature = _mean_air_temperature(land, winter, monsoon)
    ndvi = _snow_free_ndvi(land, day, delay)
    snow = _snow_cover(land, day, wet_spell, air_temperature)

    is_trees = land.full_canopy_height > TALLEST_SEASONAL_PLANTS
    return Day(
        elevation=land.elevation,
        wetness=land.wetness,
        monsoon=monsoon,
        winter=winter,
        air_temperature=air_temperature,
        ndvi=ndvi * (1 - NDVI_HIDDEN_BY_SNOW * snow),
        albedo=_albedo(land, ndvi, monsoon, snow),
        emissivity=SOIL_EMISSIVITY + EMISSIVITY_GAIN_OF_COVER * np.maximum(ndvi, snow),
        canopy_height=np.where(is_trees, land.full_canopy_height, land.full_canopy_height * ndvi),
        soil_moisture=_soil_moisture(land, monsoon, wet_spell),
        soil_temperature=air_temperature + _soil_warmth(winter, ndvi, snow),
    )


def _monsoon_delay(land: Landscape) -> np.ndarray:
    """Return the days by which the monsoon comes later than in the south-east."""
    degrees_west = ORIGIN_LONGITUDE - land.longitude
    degrees_north = land.latitude - ORIGIN_LATITUDE
    return DELAY_WESTWARD * degrees_west + DELAY_NORTHWARD * degrees_north


def _monsoon(land: Landscape, day: np.ndarray, delay: np.ndarray) -> np.ndarray:
    """Return the strength of the monsoon, from 0 to 1. It is weak in a dry climate."""
    has_begun = MONSOON_ONSET.above(day, shift=delay)
    has_not_ended = MONSOON_RETREAT.below(day, shift=-RETREAT_SHARE_OF_DELAY * delay)
    return has_begun * has_not_ended * np.sqrt(land.wetness)


def _mean_air_temperature(land: Landscape, winter: np.ndarray, monsoon: np.ndarray) -> np.ndarray:
    degrees_north = land.latitude - ORIGIN_LATITUDE
    at_sea_level = SEA_LEVEL_TEMPERATURE - COOLING_NORTHWARD * degrees_north
    annual_mean = at_sea_level - COOLING_UPWARD * land.elevation
    amplitude = ANNUAL_AMPLITUDE + AMPLITUDE_GAIN_NORTHWARD * degrees_north
    cooling_by_rain = MONSOON_COOLING * monsoon * LOWLAND_LIMIT.below(land.elevation)
    return annual_mean - amplitude * winter - cooling_by_rain


def _snow_free_ndvi(land: Landscape, day: np.ndarray, delay: np.ndarray) -> np.ndarray:
    has_greened = GREEN_UP.above(day, shift=GREEN_UP_SHARE_OF_DELAY * delay)
    greenness = has_greened * WITHERING.below(day)
    return land.ndvi_min + (land.ndvi_max - land.ndvi_min) * greenness


def _snow_cover(land: Landscape, day: np.ndarray, wet_spell: np.ndarray, air_temperature: np.ndarray) -> np.ndarray:
    """Return the share of each cell that is under snow."""
    snowfall = logistic(
        SNOW_WEIGHT_OF_SPELL * wet_spell
        + (land.elevation - SNOW_LINE) / SNOW_LINE_WIDTH
        + SNOW_WEIGHT_OF_SEASON * annual_wave(day, SNOWIEST_DAY)
        + SNOW_WEIGHT_OF_WETNESS * land.wetness
        - SNOW_WEIGHT_AGAINST
    )
    seasonal_snow = snowfall * SNOW_MELT.below(air_temperature)
    return np.maximum(seasonal_snow, PERMANENT_SNOW.above(land.elevation))


def _albedo(land: Landscape, ndvi: np.ndarray, monsoon: np.ndarray, snow: np.ndarray) -> np.ndarray:
    desert = (1 - land.wetness) ** DESERT_EXPONENT
    darkened = SOIL_ALBEDO - DARKENING_BY_NDVI * ndvi - DARKENING_BY_MONSOON * monsoon
    snow_free = darkened + DESERT_BRIGHTENING * desert
    return snow_free + (SNOW_ALBEDO - snow_free) * snow


def _soil_moisture(land: Landscape, monsoon: np.ndarray, wet_spell: np.ndarray) -> np.ndarray:
    usual = DESERT_MOISTURE + MOISTURE_FROM_WETNESS * land.wetness + MOISTURE_FROM_MONSOON * monsoon
    moisture = usual * (1 + MOISTURE_VARIATION * wet_spell)
    return np.clip(moisture, LEAST_MOISTURE, 1)


def _soil_warmth(winter: np.ndarray, ndvi: np.ndarray, snow: np.ndarray) -> np.ndarray:
    """Return how much warmer the soil is than the air over a whole day, in K."""
    of_bare_soil = SOIL_WARMTH - SOIL_WARMTH_AMPLITUDE * winter
    exposure = 1 - SOIL_SHELTER * ndvi - SOIL_SHELTER * snow
    return of_bare_soil * exposure
