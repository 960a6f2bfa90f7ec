"""Settles the sign of a model's ground heat by its own energy balance, since land schemes differ in it."""

import math

import xarray as xr

from data_catalog.parts import has_variables
from sebs_core.assumptions import warning, with_assumptions

UPWARD = "upward"
DOWNWARD = "downward"

_GROUND = "reference_ground_heat"
_TERMS = ("reference_net_radiation", "reference_sensible_heat", "reference_latent_heat", _GROUND)
_SAMPLE_TIMES = 5
_SAMPLE_SIDE = 40
_CLEAR_RATIO = 0.6
"""One sign is clearly right if it leaves less than this share of the imbalance that the other leaves."""


def with_ground_heat_downward(data: xr.Dataset, own_name: str, known_direction: str | None) -> xr.Dataset:
    """Make the reference's ground heat positive into the ground, and say how its sign was settled.

    `known_direction` is the way in which the land scheme is known to count it, if it is known. That holds where a
    small sample of the balance does not decide.
    """
    if _GROUND not in data:
        return data
    direction = _direction_by_balance(data)
    if direction is not None:
        assumption = f"{own_name} is positive {direction}, as the model's energy balance shows."
    elif known_direction is not None:
        direction = known_direction
        assumption = f"{own_name} is taken as positive {direction}, as in the model's land scheme."
    else:
        direction = UPWARD
        assumption = warning(f"{own_name} is taken as positive upward. Check that ground heat is positive at noon.")

    if direction == UPWARD:
        data = data.assign({_GROUND: -data[_GROUND]})
    return with_assumptions(data, assumption)


def _direction_by_balance(data: xr.Dataset) -> str | None:
    if not has_variables(data, *_TERMS):
        return None
    sample = _sample_of(data[list(_TERMS)])
    net_radiation, sensible, latent, ground = (sample[name] for name in _TERMS)
    ground = ground.where(ground != 0)  # Over water it is zero, whatever the balance leaves.
    remainder = net_radiation - sensible - latent
    imbalance_if_downward = abs(remainder - ground).sum()
    imbalance_if_upward = abs(remainder + ground).sum()
    if imbalance_if_downward < _CLEAR_RATIO * imbalance_if_upward:
        return DOWNWARD
    if imbalance_if_upward < _CLEAR_RATIO * imbalance_if_downward:
        return UPWARD
    return None


def _sample_of(data: xr.Dataset) -> xr.Dataset:
    """Read evenly spread cells at a few evenly spread times."""
    strides = {dim: math.ceil(size / _SAMPLE_SIDE) for dim, size in data.sizes.items()}
    strides["time"] = math.ceil(data.sizes["time"] / _SAMPLE_TIMES)
    return data.thin(strides).compute()
