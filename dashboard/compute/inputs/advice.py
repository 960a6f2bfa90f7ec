"""What to expect of a paper's preset on means or on dry land. Nothing is solved to find that out."""

import math

import numpy as np
import xarray as xr

from dashboard.compute.inputs.estimates import GOLDEN_FRACTION
from dashboard.compute.inputs.quantities import DAYLIGHT
from data_catalog import grids
from sebs_core import physics, timestep
from sebs_core.required_inputs import absent_inputs
from sebs_core.schemes import Scheme, resolve
from sebs_core.solver import cells_of, inputs_used

REMEDY = "constrained"
"""The preset that is offered in the paper's place."""
DRY_SUPPLY = 1 / 3
"""Land is dry if its plants and its soil can supply less than this share of a wet region's evaporation."""
DRY_SHARE = 0.5
"""Data show dry land if at least this share of their sunlit land is dry."""
_OWN_PRESETS = ("weighted", REMEDY)
_STEPS_SAMPLED = 12
_CELLS_ALONG_AN_AXIS = 40


def is_classic(scheme: str) -> bool:
    """Say whether a scheme is a paper's preset, to which neither the ceiling nor the ground's clock has been added."""
    preset, *_ = scheme.split("+")
    choices = resolve(scheme)
    return preset not in _OWN_PRESETS and not choices.ceiling and not choices.ground_clock


def what_to_expect(inputs: xr.Dataset, scheme: str) -> str:
    """Return one sentence on how a paper's preset errs on these inputs, or nothing if there is no cause for it."""
    if not is_classic(scheme) or absent_inputs(inputs):
        return ""
    preset, *_ = scheme.split("+")
    step = timestep.time_step(inputs)
    if step >= timestep.DAY:
        means = f"{timestep.describe(step)} means"
        if resolve(scheme).mean_day:  # The nights of the rebuilt day draw heat out of the ground.
            return f"On {means}, {preset} gives too little H and too much LE, even through a mean day."
        return f"On {means}, {preset} gives too little H, too much LE, and a G0 that never comes back."
    if dry_share(inputs) >= DRY_SHARE:
        return f"On dry land like this, {preset} gives too little H and too much LE."
    return ""


def dry_share(inputs: xr.Dataset) -> float:
    """Return the share of a sample of the sunlit land that has little cover under dry air. Without any, it is zero."""
    scheme = Scheme(ceiling=True)
    sample = _sample(inputs[inputs_used(inputs, scheme)])
    given = {name: sample[name].variable.set_dims(dict(sample.sizes)).values for name in map(str, sample)}
    with np.errstate(all="ignore"):  # Inputs in a wrong unit are reported elsewhere.
        cells = cells_of(given, scheme, stations="station" in inputs.coords)
        air = cells.air_temperature, cells.specific_humidity, cells.air_pressure
        supply = physics.latent_ceiling(cells, 1.0) / physics.potential_latent_heat(1.0, *air)
    is_counted = np.isfinite(supply) & (cells.green_cover != physics.NO_CEILING) & (cells.shortwave_down > DAYLIGHT)
    return float(np.mean(supply[is_counted] < DRY_SUPPLY)) if is_counted.any() else 0.0


def _sample(inputs: xr.Dataset) -> xr.Dataset:
    """Read a coarse map of a few steps, which are spread over the record and over the day. A tower is read whole."""
    chosen: dict[str, slice | np.ndarray] = {}
    for dim in grids.space_dims(inputs):
        chosen[dim] = slice(None, None, math.ceil(inputs.sizes[dim] / _CELLS_ALONG_AN_AXIS))
    step_count = inputs.sizes.get("time", 0)
    if chosen and step_count > _STEPS_SAMPLED:
        shares_of_the_record = np.arange(_STEPS_SAMPLED) * GOLDEN_FRACTION % 1
        chosen["time"] = np.unique((shares_of_the_record * step_count).astype(int))
    return inputs.isel(chosen).compute()
