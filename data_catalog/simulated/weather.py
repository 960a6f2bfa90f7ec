"""The simulated forcing: the radiation, wind, temperature, humidity and pressure that a day and an hour give.

Every coefficient in this file is invented. Together they bring the monthly means near to those of GLDAS. They are plain
floats, because the equations that use them are compiled (see `sebs_core.arithmetic`).
"""

from typing import NamedTuple

from data_catalog.simulated.patterns import logistic
from sebs_core import physics
from sebs_core.arithmetic import Real, equation, exp, minimum, sqrt

# Cloud cover is a logistic curve of a sum with these weights. Cloud builds up in the afternoon, most in the monsoon.
CLOUD_WEIGHT_OF_NOISE = 1.25
CLOUD_WEIGHT_OF_COLD_FRONT = 0.4
CLOUD_WEIGHT_OF_AFTERNOON = 0.35
CLOUD_WEIGHT_OF_MONSOON_AFTERNOON = 0.6
CLOUD_WEIGHT_OF_WET_CLIMATE = 1.3
CLOUD_WEIGHT_AGAINST = 1.75

# Pressure is that of the standard atmosphere at a slightly lower elevation, and varies by these shares.
PRESSURE_ELEVATION_SHARE = 0.985
PRESSURE_GAIN_IN_WARM_FRONT = 0.003
PRESSURE_LOSS_IN_WINTER = 0.004

FRONT_WARMING = 1.8  # K
DAILY_AMPLITUDE = 7.5  # K
AMPLITUDE_LOSS_IN_MONSOON = 3.5  # K

# Relative humidity at the day's mean temperature, from 0 to 1.
DESERT_HUMIDITY = 0.35
HUMIDITY_FROM_WETNESS = 0.2
HUMIDITY_FROM_MONSOON = 0.2
HUMIDITY_FROM_WINTER = 0.03
HUMIDITY_GAIN_UNDER_CLOUD = 0.1  # a share
HIGHEST_HUMIDITY = 0.97  # at the hour's own temperature

# The share of sunlight that reaches the ground is larger at altitude, and smaller under a low sun or cloud.
SEA_LEVEL_TRANSMISSION = 0.74
TRANSMISSION_GAIN_UPWARD = 2.3e-5  # per m
HALF_TRANSMISSION_SUN_HEIGHT = 0.06  # the sine of the sun's elevation
OVERCAST_SHADING = 0.7

# The sky's emissivity grows with the root of the vapour pressure, and cloud closes most of its gap to 1.
DRY_SKY_EMISSIVITY = 0.655
EMISSIVITY_FROM_VAPOUR = 0.0052  # per root of a Pa
OVERCAST_GAP_CLOSED = 0.8

# The wind is stronger at altitude. It gains these shares in late winter, in the afternoon and in bad weather.
SEA_LEVEL_WIND = 2.1  # m/s
WIND_GAIN_UPWARD = 2.2e-4  # m/s per m
WIND_GAIN_IN_SEASON = 0.13
WIND_GAIN_IN_AFTERNOON = 0.36
WIND_GAIN_UNDER_CLOUD = 0.12
WIND_GAIN_IN_COLD_FRONT = 0.25


class Day(NamedTuple):
    """What stays the same through one day. `seasons.day_at` gives it."""

    elevation: Real  # m
    wetness: Real  # of the climate: 0 in desert, 1 in the rainy south-east
    monsoon: Real  # its strength, from 0 to 1
    winter: Real  # -1 in midsummer, 1 in midwinter
    air_temperature: Real  # K, the day's mean
    ndvi: Real
    albedo: Real
    emissivity: Real
    canopy_height: Real  # m
    soil_moisture: Real  # from 0 to 1
    soil_temperature: Real  # K, the day's mean a few centimetres down


SURFACE_INPUTS = ("ndvi", "albedo", "emissivity")
"""The fields of `Day` that a simulated data set holds, as a satellite would have seen them."""


class Hour(NamedTuple):
    """The course of the day, and the weather that passes. `daily_cycle.hour_at` gives it."""

    sun_height: Real  # the sine of the sun's elevation, or zero at night
    sunlight: Real  # W/m2 above the atmosphere, facing the sun
    air_wave: Real  # about -1 at the coldest hour, and 1 in mid-afternoon
    soil_wave: Real  # the same for the soil, which lags
    windy_season: Real  # 1 in late winter, -1 in late summer
    fronts: Real  # broad noise of unit variance: warm when positive, cold when negative
    clouds: Real  # finer noise of unit variance: cloudy when positive


class Forcing(NamedTuple):
    """The weather near the ground, under its canonical names."""

    shortwave_down: Real  # W/m2
    longwave_down: Real  # W/m2
    wind_speed: Real  # m/s
    air_temperature: Real  # K
    specific_humidity: Real  # kg/kg
    air_pressure: Real  # Pa


@equation
def weather(day: Day, hour: Hour) -> Forcing:
    """Work out the weather at one hour of one day.

    Parameters
    ----------
    day : Day
    hour : Hour

    Returns
    -------
    Forcing
        In SI units.
    """
    cloud_cover = _cloud_cover(day, hour)
    pressure = _air_pressure(day, hour)
    temperature = _air_temperature(day, hour)
    vapour_pressure = _vapour_pressure(day, hour, temperature)
    return Forcing(
        shortwave_down=_shortwave_down(day, hour, cloud_cover),
        longwave_down=_longwave_down(temperature, vapour_pressure, cloud_cover),
        wind_speed=_wind_speed(day, hour),
        air_temperature=temperature,
        specific_humidity=physics.specific_humidity(vapour_pressure, pressure),
        air_pressure=pressure,
    )


@equation
def _cloud_cover(day: Day, hour: Hour) -> Real:
    """Return the share of the sky that is cloudy."""
    passing = CLOUD_WEIGHT_OF_NOISE * hour.clouds - CLOUD_WEIGHT_OF_COLD_FRONT * hour.fronts
    afternoon_weight = CLOUD_WEIGHT_OF_AFTERNOON + CLOUD_WEIGHT_OF_MONSOON_AFTERNOON * day.monsoon
    convection = afternoon_weight * hour.air_wave
    climate = CLOUD_WEIGHT_OF_WET_CLIMATE * (day.monsoon + day.wetness)
    return logistic(passing + convection + climate - CLOUD_WEIGHT_AGAINST)


@equation
def _air_pressure(day: Day, hour: Hour) -> Real:
    usual = physics.pressure_at(day.elevation * PRESSURE_ELEVATION_SHARE)
    variation = 1.0 + PRESSURE_GAIN_IN_WARM_FRONT * hour.fronts - PRESSURE_LOSS_IN_WINTER * day.winter
    return usual * variation


@equation
def _air_temperature(day: Day, hour: Hour) -> Real:
    mean = day.air_temperature + FRONT_WARMING * hour.fronts
    amplitude = DAILY_AMPLITUDE - AMPLITUDE_LOSS_IN_MONSOON * day.monsoon
    return mean + amplitude * hour.air_wave


@equation
def _vapour_pressure(day: Day, hour: Hour, temperature: Real) -> Real:
    """Return a vapour pressure in Pa that holds nearly steady through the day, but stays short of saturation."""
    usual_humidity = (
        DESERT_HUMIDITY
        + HUMIDITY_FROM_WETNESS * day.wetness
        + HUMIDITY_FROM_MONSOON * day.monsoon
        + HUMIDITY_FROM_WINTER * day.winter
    )
    humidity = usual_humidity * (1.0 + HUMIDITY_GAIN_UNDER_CLOUD * hour.clouds)
    steady = humidity * physics.saturation_vapour_pressure(day.air_temperature)
    highest = HIGHEST_HUMIDITY * physics.saturation_vapour_pressure(temperature)
    return minimum(steady, highest)


@equation
def _shortwave_down(day: Day, hour: Hour, cloud_cover: Real) -> Real:
    under_high_sun = SEA_LEVEL_TRANSMISSION + TRANSMISSION_GAIN_UPWARD * day.elevation
    transmission = under_high_sun * hour.sun_height / (hour.sun_height + HALF_TRANSMISSION_SUN_HEIGHT)
    under_clear_sky = hour.sunlight * hour.sun_height * transmission
    shading = OVERCAST_SHADING * cloud_cover * sqrt(cloud_cover)
    return under_clear_sky * (1.0 - shading)


@equation
def _longwave_down(temperature: Real, vapour_pressure: Real, cloud_cover: Real) -> Real:
    of_clear_sky = DRY_SKY_EMISSIVITY + EMISSIVITY_FROM_VAPOUR * sqrt(vapour_pressure)
    emissivity = of_clear_sky + OVERCAST_GAP_CLOSED * (1.0 - of_clear_sky) * cloud_cover
    return emissivity * physics.black_body_radiation(temperature)


@equation
def _wind_speed(day: Day, hour: Hour) -> Real:
    usual = SEA_LEVEL_WIND + WIND_GAIN_UPWARD * day.elevation
    season = 1.0 + WIND_GAIN_IN_SEASON * hour.windy_season
    time_of_day = 1.0 + WIND_GAIN_IN_AFTERNOON * hour.air_wave
    passing = exp(WIND_GAIN_UNDER_CLOUD * hour.clouds - WIND_GAIN_IN_COLD_FRONT * hour.fronts)
    return usual * season * time_of_day * passing
