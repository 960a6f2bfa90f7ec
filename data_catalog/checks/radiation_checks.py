"""Holds radiation against the sun, against the temperature of the air, and upward against downward."""

import math
from dataclasses import replace

import numpy as np

from data_catalog.checks import unit_slips
from data_catalog.checks.evidence import Evidence, median, quantile
from data_catalog.checks.findings import Doubt, Reading
from data_catalog.checks.yardstick import Range, Yardstick, describe_values
from sebs_core import physics, solar, timestep
from sebs_core.variables import VARIABLES

_PEAK = 0.98
"""The quantile that stands for the brightest steps, without any spikes."""
_HIGH_SUN = 150.0
"""W/m2 at the top of the atmosphere. Under a lower sun, twilight and a sensor's offset count for too much."""
_MILD_AIR = 280.0
"""The temperature in K that stands in for the air's, where that is unknown."""
_AIR_TEMPERATURES = Range(*VARIABLES["air_temperature"].valid)
_FEW_DAYS = 3
_MANY_DAYS = 10
"""Cloud may dim a few days to a tenth of the sun, and many days to a third, but not more."""

_ALBEDOS = Range(0.04, 0.95)
_SNOW_ALBEDO = 0.5
"""Over a surface this bright, a downward pyranometer in a slightly wrong unit looks just like a swap."""
_DIM = 0.5
"""A share of the sunlight at the top of the atmosphere that the brightest steps of most weeks exceed."""
_OUTSHINING = Range(1.15, 4)
"""A flux as a share of the sunlight. Beyond this range, it is the flux that is in another unit."""
_FIRST_LIGHT = 0.005
"""The share of the brightest sunlight from which a step counts as day."""
_LONGWAVE = ("longwave_down", "observed_longwave_up")
_SKY_EMISSIVITIES = Range(0.55, 1.1)
_GROUND_EMISSIVITIES = Range(0.88, 1.35)
"""Typical longwave from the sky and from the ground, as shares of a black body's at the air's temperature."""
_BLACK_BODY = "which is {:.3g} times what a black body emits at the air's temperature"
_WARM_SKY = 15.0
"""The W/m2 by which downward longwave would have to exceed upward, most of the time, to be in doubt."""
_COLD_GROUND = 0.93
"""The ground emits more than this share of what a black body would at the air's temperature. The sky rarely does."""

OTHER_FLUXES = ("observed_net_radiation", "observed_sensible_heat", "observed_latent_heat", "observed_ground_heat")


def swapped_shortwave(evidence: Evidence) -> Doubt | None:
    """Doubt a surface that reflects more sunlight than it gets."""
    pair = "shortwave_down", "observed_shortwave_up"
    if not _has_measured(evidence, pair):
        return None
    down, up = (evidence.values[name] for name in pair)
    albedo_if_swapped = _ratio_of_sums(down, up)
    if not _ALBEDOS.holds(albedo_if_swapped) or quantile(up, _PEAK) < _HIGH_SUN:
        return None
    observation = f"upward shortwave is {1 / albedo_if_swapped:.1f} times the downward, so the two seem to be swapped"
    return Doubt("shortwave_radiometers", observation, albedo_if_swapped < _SNOW_ALBEDO, (_exchange(pair),))


def swapped_longwave(evidence: Evidence) -> Doubt | None:
    """Doubt a sky that is warmer than the ground, and a ground that is far colder than the air, day and night."""
    pair = "longwave_down", "observed_longwave_up"
    if not _has_measured(evidence, (*pair, "air_temperature")) or evidence.day_count < 1:
        return None
    down, up = (evidence.values[name] for name in pair)
    excess = median(down - up)
    is_ground_like_sky = _SKY_EMISSIVITIES.low < _apparent_emissivity(up, evidence) < _COLD_GROUND
    is_sky_like_ground = _GROUND_EMISSIVITIES.holds(_apparent_emissivity(down, evidence))
    if not (excess > _WARM_SKY and is_ground_like_sky and is_sky_like_ground):
        return None
    observation = f"downward longwave is {excess:.0f} W/m2 over the upward, so the two seem to be swapped"
    return Doubt("longwave_radiometers", observation, True, (_exchange(pair),))


def shortwave_size(evidence: Evidence) -> Doubt | None:
    """Doubt sunlight that is brighter than the sun, or dimmer than the thickest cloud would make it."""
    if not evidence.has_sun or "shortwave_down" not in evidence.values:
        return None
    doubt = _dim_beside_the_rest(evidence) or _sunlight_yardstick(evidence).judge("shortwave_down", evidence)
    if doubt is None:
        return None
    is_too_bright = _clearness(evidence.values["shortwave_down"], evidence) > 1
    if is_too_bright and _has_days_of_other_hemisphere(evidence):
        observation = (
            f"{doubt.observation}. Its days are as long as in the other hemisphere, so check the latitude's sign"
        )
        return replace(doubt, observation=observation, is_impossible=False)
    if evidence.day_count < 1:  # A few dim steps may be the dawn, on a wrong clock.
        return replace(doubt, is_impossible=is_too_bright)
    return doubt


def longwave_down_size(evidence: Evidence) -> Doubt | None:
    """Doubt a sky that emits far more or less than air of its temperature can."""
    yardstick = Yardstick(
        _apparent_emissivity,
        _BLACK_BODY,
        possible=Range(0.2, 1.5),
        usual=Range(0.5, 1.5),
        typical=_SKY_EMISSIVITIES,
        readings=unit_slips.energies(evidence.step),
    )
    if "air_temperature" in evidence.values:
        yardstick = replace(yardstick, possible=Range(0.5, 1.5))
    return yardstick.judge("longwave_down", evidence)


def longwave_up_size(evidence: Evidence) -> Doubt | None:
    """Doubt a ground that emits far more or less than one near the air's temperature can."""
    yardstick = Yardstick(
        _apparent_emissivity,
        _BLACK_BODY,
        possible=Range(0.3, 1.9),
        typical=_GROUND_EMISSIVITIES,
        readings=unit_slips.energies(evidence.step),
    )
    if "air_temperature" in evidence.values:
        yardstick = replace(yardstick, possible=Range(0.68, 1.7))
    return yardstick.judge("observed_longwave_up", evidence)


def shortwave_up_size(evidence: Evidence) -> Doubt | None:
    """Doubt an albedo that no surface has, or a pyranometer whose partner was found to be in another unit."""
    name = "observed_shortwave_up"
    if name not in evidence.values:
        return None
    partners_reading = evidence.taken.get("shortwave_down")
    if partners_reading is not None:
        up = evidence.values[name]
        if _ALBEDOS.holds(_albedo(up * partners_reading.scale, evidence)):
            observation = f"{describe_values(name, up)}, and most likely has the unit of shortwave_down"
            return Doubt(name, observation, True, (partners_reading,))
    yardstick = Yardstick(
        _albedo,
        "which makes an albedo of {:.2g}",
        possible=Range(0.01, 1.05),
        typical=_ALBEDOS,
        readings=unit_slips.energies(evidence.step),
    )
    return yardstick.judge(name, evidence)


def flux_size(name: str, evidence: Evidence) -> Doubt | None:
    """Doubt a flux that is out of all proportion to the sunlight, once that has been found to be in another unit.

    By itself a small flux proves nothing, because a desert hardly evaporates and a forest's floor is hardly warmed.
    """
    sunlight_reading = evidence.taken.get("shortwave_down")
    if sunlight_reading is None or sunlight_reading.scale == 1:
        return None
    yardstick = Yardstick(
        _share_of_sunlight,
        "which is {:.2g} times the sunlight",
        possible=Range(0.002, 1.2),
        typical=Range(0.005, 1.1),
        readings=[sunlight_reading],
    )
    return yardstick.judge(name, evidence)


def _dim_beside_the_rest(evidence: Evidence) -> Doubt | None:
    """Doubt sunlight that cloud could explain, if longwave was in another unit or the fluxes exceed the sunlight."""
    readings = [evidence.taken[name] for name in _LONGWAVE if name in evidence.taken]
    if not readings and _is_outshone(evidence):
        readings = [reading for reading in unit_slips.energies(evidence.step) if not reading.is_rare]
    yardstick = _sunlight_yardstick(evidence)
    stricter = replace(
        yardstick,
        possible=Range(_DIM, 1.15),
        typical=Range(_DIM, 1.0),
        usual=None,
        readings=list(dict.fromkeys(readings)),
    )
    doubt = stricter.judge("shortwave_down", evidence)
    return doubt if doubt is not None and doubt.readings else None


def _is_outshone(evidence: Evidence) -> bool:
    """Say whether net radiation, or H and LE together, clearly exceed the sunlight that drives them."""
    values = evidence.values
    if quantile(values["shortwave_down"], _PEAK) < _HIGH_SUN:  # In dim light, a warm wind can supply as much.
        return False
    outgoing = [values["observed_net_radiation"]] if "observed_net_radiation" in values else []
    if "observed_sensible_heat" in values and "observed_latent_heat" in values:
        outgoing.append(values["observed_sensible_heat"] + values["observed_latent_heat"])
    return any(_OUTSHINING.holds(_share_of_sunlight(flux, evidence)) for flux in outgoing)


def _has_days_of_other_hemisphere(evidence: Evidence) -> bool:
    """Say whether the share of steps that have light fits the opposite latitude much better than the given one."""
    if evidence.day_count < 1 or evidence.step > timestep.HOUR:
        return False
    light = evidence.values["shortwave_down"]
    lit_share = np.mean(light > _FIRST_LIGHT * quantile(light, _PEAK))
    day, _ = evidence.day_and_hour
    expected = np.mean(solar.daylight_share(evidence.latitude, day))
    opposite = 1 - expected
    return bool(2 * abs(lit_share - opposite) < abs(lit_share - expected))


def _sunlight_yardstick(evidence: Evidence) -> Yardstick:
    """Return the limits of the brightest steps' clearness. They close in as more days are seen."""
    dimmest, usual_dimmest, typical_dimmest = 0.02, 0.02, 0.15
    if evidence.day_count >= _FEW_DAYS:
        dimmest, usual_dimmest, typical_dimmest = 0.08, 0.08, 0.15
    if evidence.day_count >= _MANY_DAYS:
        typical_dimmest = 0.4
    if evidence.day_count >= _MANY_DAYS and evidence.step < timestep.DAY:
        usual_dimmest, typical_dimmest = 0.47, 0.55
    return Yardstick(
        _clearness,
        "and at its brightest is {:.3g} times the sunlight at the top of the atmosphere",
        possible=Range(dimmest, 1.15),
        usual=Range(usual_dimmest, 1.15),
        typical=Range(typical_dimmest, 1.0),
        readings=unit_slips.energies(evidence.step),
    )


def _clearness(light: np.ndarray, evidence: Evidence) -> float:
    """Return the brightest steps' share of the sunlight at the top of the atmosphere.

    It is measured against noon, so that a wrong clock does not matter. Less than a day may hold no noon, so it is
    measured against its own hours, unless it is brighter even than noon.
    """
    at_noon = evidence.brightest_possible
    against_noon = quantile(light / np.where(at_noon > _HIGH_SUN, at_noon, np.nan), _PEAK)
    if evidence.day_count >= 1 or against_noon > 1:
        return against_noon
    at_own_hour = evidence.top_of_atmosphere
    against_own_hour = quantile(light / np.where(at_own_hour > _HIGH_SUN, at_own_hour, np.nan), _PEAK)
    return min(against_own_hour, 1.0)


def _apparent_emissivity(longwave: np.ndarray, evidence: Evidence) -> float:
    """Return longwave as a share of what a black body at the air's temperature emits."""
    temperature = evidence.values.get("air_temperature")
    if temperature is None or not _AIR_TEMPERATURES.holds(median(temperature)):
        return median(longwave) / physics.black_body_radiation(_MILD_AIR)
    return median(longwave / physics.black_body_radiation(temperature))


def _albedo(up: np.ndarray, evidence: Evidence) -> float:
    down = evidence.values.get("shortwave_down")
    if down is None:
        return math.nan
    return _ratio_of_sums(up, np.where(down > _HIGH_SUN, down, np.nan))


def _share_of_sunlight(flux: np.ndarray, evidence: Evidence) -> float:
    return quantile(np.abs(flux), _PEAK) / quantile(evidence.values["shortwave_down"], _PEAK)


def _ratio_of_sums(numerator: np.ndarray, denominator: np.ndarray) -> float:
    """Divide two sums over the steps that have both values, or return NaN if there is nothing to divide by."""
    has_both = np.isfinite(numerator + denominator)
    total = denominator[has_both].sum()
    return float(numerator[has_both].sum() / total) if total > 0 else math.nan


def _has_measured(evidence: Evidence, names: tuple[str, ...]) -> bool:
    return all(name in evidence.values and name not in evidence.constants for name in names)


def _exchange(pair: tuple[str, str]) -> Reading:
    return Reading("swapped", "exchanging them", exchanges=pair)
