"""Holds measured and modelled fluxes against the radiation that drives them, which shows up a wrong sign.

In bright sunshine the surface gains radiation, warms the ground, and gives heat and vapour to the air. Each function
takes the prefix of the fluxes that it looks at: `observed_` or `reference_`.
"""

import math

import numpy as np

from data_catalog.checks.evidence import Evidence, median
from data_catalog.checks.findings import Doubt, Reading
from sebs_core import timestep

TURNED = Reading("turned", "changing its sign", scale=-1)

# All in W/m2.
_BRIGHT = 300.0
_BRIGHT_DAILY_MEAN = 150.0
_NET_SHARE = 0.5
"""About this share of bright sunshine becomes net radiation, which stands in where shortwave is not measured."""
_CLEARLY_LOSING = -50.0
_CLEARLY_CONDENSING = -15.0
_CLEARLY_DOWNWARD = -30.0
_NOTICEABLE = 5.0
_LEAST_TURBULENT_SHARE = 0.15
"""H and LE together take more than this share of bright sunshine, even where dry air gives heat to an oasis."""
_FEWEST_BRIGHT_VALUES = 6


def net_radiation_sign(prefix: str, evidence: Evidence) -> Doubt | None:
    """Doubt a surface that loses radiation in bright sunshine."""
    name = f"{prefix}net_radiation"
    if "shortwave_down" not in evidence.values:
        return None
    by_day = _in_sunshine(name, prefix, evidence)
    return _wrong_sign(name, by_day, is_impossible=True) if by_day < _CLEARLY_LOSING else None


def latent_heat_sign(prefix: str, evidence: Evidence) -> Doubt | None:
    """Doubt dew that falls in bright sunshine. Very little of it counts too, if H is clearly downward as well."""
    name = f"{prefix}latent_heat"
    latent = _in_sunshine(name, prefix, evidence)
    sensible = _in_sunshine(f"{prefix}sensible_heat", prefix, evidence)
    if latent < _CLEARLY_CONDENSING or (latent < 0 and sensible < _CLEARLY_DOWNWARD):
        return _wrong_sign(name, latent, is_impossible=True)
    return None


def sensible_heat_sign(prefix: str, evidence: Evidence) -> Doubt | None:
    """Doubt heat that comes down from the air in bright sunshine, unless evaporation can account for it."""
    name = f"{prefix}sensible_heat"
    sensible = _in_sunshine(name, prefix, evidence)
    is_upward_at_night = _at_night(name, prefix, evidence) > 0
    if evidence.taken.get(f"{prefix}latent_heat") == TURNED and sensible < 0:
        return _wrong_sign(name, sensible, is_impossible=sensible < _CLEARLY_DOWNWARD or is_upward_at_night)
    if not sensible < _CLEARLY_DOWNWARD:
        return None

    turbulent = sensible + _in_sunshine(f"{prefix}latent_heat", prefix, evidence)
    sunshine = _sunshine(prefix, evidence)
    if turbulent < _LEAST_TURBULENT_SHARE * median(sunshine[sunshine > _threshold(evidence)]):
        return _wrong_sign(name, sensible, is_impossible=True)
    if is_upward_at_night or math.isnan(turbulent):
        return _wrong_sign(name, sensible, is_impossible=False)
    return None


def ground_heat_sign(prefix: str, evidence: Evidence) -> Doubt | None:
    """Doubt a ground that cools by day and warms by night. A deep plate can lag that much, so it is not impossible."""
    name = f"{prefix}ground_heat"
    by_day = _in_sunshine(name, prefix, evidence)
    if by_day < -_NOTICEABLE and _at_night(name, prefix, evidence) > _NOTICEABLE:
        return _wrong_sign(name, by_day, is_impossible=False)
    return None


def _wrong_sign(name: str, by_day: float, is_impossible: bool) -> Doubt:
    observation = f"{name} is {by_day:.0f} W/m2 in bright sunshine, so it seems to have the opposite sign"
    return Doubt(name, observation, is_impossible, (TURNED,))


def _sunshine(prefix: str, evidence: Evidence) -> np.ndarray:
    """Return downward shortwave, or its estimate from net radiation, or else NaN."""
    if "shortwave_down" in evidence.values and "shortwave_down" not in evidence.constants:
        return evidence.values["shortwave_down"]
    return evidence.values.get(f"{prefix}net_radiation", np.full((1, 1), np.nan)) / _NET_SHARE


def _threshold(evidence: Evidence) -> float:
    return _BRIGHT if evidence.step < timestep.DAY else _BRIGHT_DAILY_MEAN


def _in_sunshine(name: str, prefix: str, evidence: Evidence) -> float:
    """Return the middle of a flux in bright sunshine, or NaN if there is too little of that."""
    return _middle_where(name, _sunshine(prefix, evidence) > _threshold(evidence), evidence)


def _at_night(name: str, prefix: str, evidence: Evidence) -> float:
    return _middle_where(name, _sunshine(prefix, evidence) < _NOTICEABLE, evidence)


def _middle_where(name: str, is_chosen: np.ndarray, evidence: Evidence) -> float:
    if name not in evidence.values:
        return math.nan
    chosen = np.where(is_chosen, evidence.values[name], np.nan)
    return median(chosen) if np.isfinite(chosen).sum() >= _FEWEST_BRIGHT_VALUES else math.nan
