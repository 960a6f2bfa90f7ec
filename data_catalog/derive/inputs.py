"""The derivations in their order, from the user's constants to the heights of the sensors."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from data_catalog.conventions import AUXILIARY, HUMIDITIES, Settings, labelled_variables
from data_catalog.derive import radiometers
from data_catalog.derive.mast_fluxes import with_mast_fluxes
from data_catalog.derive.moist_air import with_air
from data_catalog.derive.retrievals import with_retrievals
from data_catalog.parts import Traits, has_variables
from sebs_core import surface
from sebs_core.arithmetic import Real
from sebs_core.assumptions import with_assumptions
from sebs_core.schemes import Scheme
from sebs_core.variables import HEIGHTS

_VEGETATION = ("canopy_height", "land_cover", "ndvi")
"""The variables from which a canopy's height is known or estimated."""


def derive_inputs(data: xr.Dataset, settings: Settings, traits: Traits | None = None) -> xr.Dataset:
    """Apply the user's constants, derive every input that the data implies, and label the variables.

    Parameters
    ----------
    data : xarray.Dataset
        A tower or a grid, with canonical names in SI units. If it is lazy, so is the result.
    settings : Settings
        Its constants replace the variables of the same name.
    traits : Traits, optional
        What the reader knows about the source. A tower has none.
    """
    traits = traits or Traits()
    # The tower's own net radiation is summed first, so that no constant of the user's enters an observation.
    data = radiometers.with_net_radiation(data)
    data = set_constants(data, settings.constants)
    data = _with_mean_of_day_and_night(data)
    data = with_air(data)
    data = with_mast_fluxes(data)
    data = with_retrievals(data, settings, traits)
    data = radiometers.with_radiative_inputs(data, traits.is_clear_sky)
    if traits.heights_above_canopy:
        data = _with_heights_above_ground(data, settings)
    data = surface.with_ndvi_range(data)
    return labelled_variables(data)


def set_constants(data: xr.Dataset, constants: Mapping[str, float]) -> xr.Dataset:
    """Give each of these variables one value in SI units, and drop whatever would contradict them."""
    contradicted: list[str] = []
    if any(name in constants for name in AUXILIARY):
        contradicted += HUMIDITIES
    if "ndvi" in constants:
        contradicted += surface.NDVI_RANGE
    data = data.drop_vars(contradicted, errors="ignore").assign(constants)
    assumptions = [f"{name} is set to {value:g} (SI units)." for name, value in constants.items()]
    return with_assumptions(data, *assumptions)


def _with_mean_of_day_and_night(data: xr.Dataset) -> xr.Dataset:
    day, night = "surface_temperature_day", "surface_temperature_night"
    if "surface_temperature" in data or not has_variables(data, day, night):
        return data
    mean = (data[day] + data[night]) / 2
    data = data.assign(surface_temperature=mean).drop_vars([day, night])
    return with_assumptions(data, "Surface temperature is the mean of day and night.")


def _with_heights_above_ground(data: xr.Dataset, settings: Settings) -> xr.Dataset:
    """Add the canopy to a model's 2 m and 10 m. A height that the user sets already counts from the ground."""
    canopy = _canopy_height(data)
    raised = {name: data[name] + canopy for name in HEIGHTS if name not in settings.constants}
    assumption = "The model's heights of wind and air are taken to be above the canopy."
    return with_assumptions(data.assign(raised), assumption)


def _canopy_height(data: xr.Dataset) -> Real:
    names = [name for name in _VEGETATION if name in data]

    def estimate(*arrays: np.ndarray) -> Real:
        return surface.estimate_canopy_height(dict(zip(names, arrays, strict=True)), Scheme())

    if not names:
        return estimate()
    fields = [data[name] for name in names]
    return xr.apply_ufunc(estimate, *fields, dask="parallelized", output_dtypes=[np.float32])
