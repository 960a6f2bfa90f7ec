"""The fluxes at a mast that has profiles or a heat plate, by the combinatory method."""

import xarray as xr

from data_catalog.parts import has_variables
from sebs_core import analysis, physics
from sebs_core.assumptions import assumptions_of, with_assumptions

_MISSING_FLAG = 1
"""The method's flag for a step that lacks an input. Each higher value marks an ill-conditioned step."""


def with_mast_fluxes(data: xr.Dataset) -> xr.Dataset:
    """Add the method's results as `mast_<name>`. They also stand for the fluxes that the station does not observe."""
    if "plate_heat" not in data and "lower_air_temperature" not in data:
        return data
    data = _with_lower_humidity(data)
    fluxes = analysis.combinatory(data)
    assumptions = assumptions_of(fluxes)

    unobserved = [name for name in map(str, fluxes) if name != "flag" and f"observed_{name}" not in data]
    data = data.assign({f"mast_{name}": fluxes[name] for name in fluxes})
    data = data.assign({f"observed_{name}": fluxes[name] for name in unobserved})
    if unobserved:
        assumptions.append(f"The combinatory method stands for observed {', '.join(unobserved)}.")
    if "flag" in fluxes:
        count = int((fluxes["flag"] > _MISSING_FLAG).sum())
        assumptions.append(f"{count:,} steps of the mast's H and LE are masked as ill-conditioned.")
    return with_assumptions(data, *assumptions)


def _with_lower_humidity(data: xr.Dataset) -> xr.Dataset:
    if not has_variables(data, "lower_relative_humidity", "lower_air_temperature", "air_pressure"):
        return data
    saturated = physics.saturation_vapour_pressure(data["lower_air_temperature"])
    vapour = data["lower_relative_humidity"] * saturated
    return data.assign(lower_specific_humidity=physics.specific_humidity(vapour, data["air_pressure"]))
