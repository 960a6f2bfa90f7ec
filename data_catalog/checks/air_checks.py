"""Holds pressure against elevation, humidity against saturation, and the air's temperature against the ground's."""

import math

import numpy as np

from data_catalog import grids
from data_catalog.checks import unit_slips
from data_catalog.checks.evidence import Evidence, median, quantile
from data_catalog.checks.findings import Doubt, Reading
from data_catalog.checks.yardstick import Range, Yardstick, describe_values
from sebs_core import physics

_SEA_LEVEL_PRESSURES = Range(98_500, 104_000)
"""Where the middle of any record of sea-level pressure lies, in Pa."""
_WEATHER = 0.045
"""The share by which weather, and a climate far from the standard one, can move the middle of a pressure record."""
_WEATHER_PER_KM = 0.012
"""What the climate adds to that for each km of elevation, as cold air thins faster than warm."""
_SURELY_HIGH = 700.0
"""The elevation in m of the world map's lowest ground around a place, above which the place is not near sea level."""
_NEIGHBOURHOOD = np.array([-0.15, 0, 0.15])
"""In degrees. The world map is coarse, so a valley may lie far below the height that it gives."""

_LEAST_EMISSION = 100.0
"""The W/m2 of upward longwave below which it must be the longwave that is wrong."""
_PEAK = 0.98
_SUNSHINE = 450.0
"""W/m2 of shortwave, under which the air near the ground does not stay saturated."""
_FEWEST_SUNNY_STEPS = 6

_FROM_ELEVATION = Reading("elevation", "taking pressure from the elevation instead", leaves_out=True)


def pressure_against_elevation(evidence: Evidence) -> Doubt | None:
    """Doubt a pressure that does not belong to the elevation. Most often it was reduced to sea level."""
    if "air_pressure" not in evidence.values:
        return None
    pressure = evidence.values["air_pressure"]
    elevation = evidence.values.get("elevation")
    is_like_sea_level = _SEA_LEVEL_PRESSURES.holds(median(pressure))
    if elevation is None:
        return _sea_level_pressure_on_high_ground(evidence) if is_like_sea_level else None

    height = median(elevation)
    excess = median(pressure / physics.pressure_at(elevation)) - 1
    if not abs(excess) > _WEATHER + _WEATHER_PER_KM * max(height, 0) / 1000:
        return None
    observation = (
        f"{describe_values('air_pressure', pressure)}, but {height:.0f} m has {physics.pressure_at(height):,.0f} Pa"
    )
    if not is_like_sea_level or excess < 0:
        return Doubt("air_pressure", f"{observation}, so one of the two is wrong", False, (_FROM_ELEVATION,))
    # If the world map has low ground there, it may be the elevation that is wrong, as in feet.
    is_surely_high = not _lowest_ground(evidence) < height / 2
    return Doubt(
        "air_pressure", f"{observation}, so it seems to be sea-level pressure", is_surely_high, (_FROM_ELEVATION,)
    )


def deficit_size(evidence: Evidence) -> Doubt | None:
    """Doubt a deficit that is larger than saturation, or that leaves the air saturated in the sunshine."""
    is_sunny = _sunny_steps(evidence) is not None
    yardstick = Yardstick(
        _share_of_saturation,
        "which at its driest is {:.2g} times the saturation pressure",
        possible=Range(0.1 if is_sunny else -np.inf, 1.15),
        usual=Range(0.1 if is_sunny else 0.01, 1.15),
        typical=Range(0.15, 1.0),
        readings=unit_slips.PRESSURES,
    )
    return yardstick.judge("vapour_pressure_deficit", evidence)


def vapour_pressure_size(evidence: Evidence) -> Doubt | None:
    """Doubt a vapour pressure that is above saturation, or that is drier than any desert."""
    yardstick = Yardstick(
        _share_of_saturation,
        "which at its moistest is {:.2g} times the saturation pressure",
        possible=Range(0.011, 1.4),
        usual=Range(0.1, 1.4),
        typical=Range(0.12, 1.1),
        readings=unit_slips.PRESSURES,
    )
    return yardstick.judge("vapour_pressure", evidence)


def humidity_against_saturation(evidence: Evidence) -> Doubt | None:
    """Doubt air that mostly holds far more vapour than it can."""
    yardstick = Yardstick(
        _relative_humidity,
        "which makes a relative humidity of {:.0%}",
        possible=Range(0, 1.4),
        typical=Range(0.05, 1.05),
        readings=[unit_slips.GRAMS],
    )
    return yardstick.judge("specific_humidity", evidence)


def air_against_ground(evidence: Evidence) -> Doubt | None:
    """Doubt air that is far warmer than the ground, day and night, as when °F are read as °C."""
    yardstick = Yardstick(
        _excess_over_ground,
        "which is {:.0f} K above the ground's temperature",
        possible=Range(-np.inf, 14),
        typical=Range(-8, 5),
        readings=unit_slips.TEMPERATURES,
    )
    doubt = yardstick.judge("air_temperature", evidence)
    if doubt is not None and not doubt.readings and "surface_temperature" not in evidence.values:
        return None  # It may as well be the longwave that is wrong, and that is judged next.
    return doubt


def _sea_level_pressure_on_high_ground(evidence: Evidence) -> Doubt | None:
    lowest = _lowest_ground(evidence)
    if not lowest > _SURELY_HIGH:
        return None
    values = describe_values("air_pressure", evidence.values["air_pressure"])
    observation = f"{values}, but the ground there is over {lowest:.0f} m high, so it seems to be sea-level pressure"
    return Doubt("air_pressure", observation, False, (_FROM_ELEVATION,))


def _lowest_ground(evidence: Evidence) -> float:
    """Return the world map's lowest elevation around the place with the middle pressure, or NaN if that is unknown."""
    if evidence.latitude is None or evidence.longitude is None:
        return math.nan
    pressure = evidence.values["air_pressure"]
    from_middle = np.abs(pressure - median(pressure))
    _, place = np.unravel_index(np.nanargmin(from_middle), pressure.shape)
    longitude = (evidence.longitude[place] + 180) % 360 - 180
    return float(grids.world_elevation(evidence.latitude[place] + _NEIGHBOURHOOD, longitude + _NEIGHBOURHOOD).min())


def _saturation(evidence: Evidence) -> np.ndarray | float:
    temperature = evidence.values.get("air_temperature")
    return math.nan if temperature is None else physics.saturation_vapour_pressure(temperature)


def _sunny_steps(evidence: Evidence) -> np.ndarray | None:
    """Say which steps with a deficit have bright sunshine, or return None if too few do."""
    values = evidence.values
    if "shortwave_down" not in values or "vapour_pressure_deficit" not in values:
        return None
    is_sunny = (values["shortwave_down"] > _SUNSHINE) & np.isfinite(values["vapour_pressure_deficit"])
    return is_sunny if is_sunny.any(axis=1).sum() >= _FEWEST_SUNNY_STEPS else None


def _share_of_saturation(pressure: np.ndarray, evidence: Evidence) -> float:
    return quantile(pressure / _saturation(evidence), _PEAK)


def _relative_humidity(humidity: np.ndarray, evidence: Evidence) -> float:
    pressure = evidence.values.get("air_pressure")
    if pressure is None:
        pressure = physics.pressure_at(evidence.values.get("elevation", math.nan))
    return median(physics.vapour_pressure(humidity, pressure) / _saturation(evidence))


def _excess_over_ground(temperature: np.ndarray, evidence: Evidence) -> float:
    if evidence.day_count < 1:
        return math.nan
    if "surface_temperature" in evidence.values:
        return median(temperature - evidence.values["surface_temperature"])
    if "observed_longwave_up" in evidence.values and median(evidence.values["observed_longwave_up"]) > _LEAST_EMISSION:
        return median(temperature - physics.radiometric_temperature(evidence.values["observed_longwave_up"], 1, 0))
    return math.nan
