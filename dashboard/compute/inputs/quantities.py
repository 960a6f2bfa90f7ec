"""What a map can show, and the terms that must be averaged to get it."""

from collections.abc import Callable, Container, Hashable, Mapping
from typing import NamedTuple

import numpy as np
import xarray as xr

from dashboard.compute.inputs.selection import Scenario, UnavailableError
from data_catalog.sources import is_scene
from sebs_core import solar, surface
from sebs_core.arithmetic import Real
from sebs_core.perturbation import perturb
from sebs_core.required_inputs import absent_inputs
from sebs_core.schemes import DEFAULT_PRESET, resolve
from sebs_core.solver import inputs_used
from sebs_core.variables import BALANCE, COURSE, FORCING, RESULTS, SURFACE, TERRAIN, VARIABLES

DAYLIGHT = 50.0
"""Shortwave in W/m2 above which a step counts as day."""
MIN_DENOMINATOR = 5.0
"""W/m2. A ratio to a smaller flux is noise, and is left blank."""
STORAGE = "canopy_storage"
SOLVED = (*RESULTS, STORAGE)
"""All that the solver can return for a step. It returns the storage only if the scheme stores heat in the canopy."""


class Formula(NamedTuple):
    """How a quantity follows from the variables that are averaged for it, which are called its terms."""

    terms: tuple[str, ...]
    combine: Callable[..., Real]


def _ratio(numerator: Real, denominator: Real) -> Real:
    return numerator / np.where(denominator >= MIN_DENOMINATOR, denominator, np.nan)


def _evaporative_fraction(sensible: Real, latent: Real) -> Real:
    return _ratio(latent, sensible + latent)


def _daily_evapotranspiration(sensible: Real, latent: Real, daily_net_radiation: Real) -> Real:
    return solar.daily_evapotranspiration(_evaporative_fraction(sensible, latent), daily_net_radiation)


TURBULENT = ("sensible_heat", "latent_heat")
"""The two fluxes that turbulence carries."""

# A ratio over a period is the ratio of the means.
_FORMULAS = {
    "heat_source": Formula(TURBULENT, np.add),
    "bowen_ratio": Formula(TURBULENT, _ratio),
    "evaporative_fraction": Formula(TURBULENT, _evaporative_fraction),
    "daily_evapotranspiration": Formula((*TURBULENT, "daily_net_radiation"), _daily_evapotranspiration),
    "total_evapotranspiration": Formula(("evapotranspiration",), lambda rate: rate),  # A map multiplies by its period.
    "temperature_excess": Formula(("surface_temperature", "air_temperature"), np.subtract),
}
RATIOS = ("bowen_ratio", "evaporative_fraction")
WITHOUT_A_MEAN = ("land_cover", "aspect")
"""Classes and compass directions cannot be averaged."""
_IMPLIED = ("leaf_area_index", "cover_fraction", "canopy_height", "emissivity")
"""The properties of the surface that the solver derives if the data lack them."""

GROUPS = {
    "Energy balance": (
        *BALANCE,
        STORAGE,
        "heat_source",
        "bowen_ratio",
        "evaporative_fraction",
        "evapotranspiration",
        "total_evapotranspiration",
        "daily_evapotranspiration",
    ),
    "Radiation and turbulence": (
        "shortwave_up",
        "longwave_up",
        "temperature_excess",
        "friction_velocity",
        "kb_inverse",
    ),
    "Forcing": tuple(FORCING),
    "Surface": tuple(SURFACE),
    "Terrain": tuple(TERRAIN),
}
MAPPABLE = tuple(name for names in GROUPS.values() for name in names)


def formula_of(name: str) -> Formula:
    """Return the formula of a quantity. One that is read or solved directly is its own single term."""
    return _FORMULAS.get(name) or Formula((name,), lambda values: values)


def value_of(name: str, terms: Mapping[str, Real]) -> Real:
    """Return a quantity from the values of its terms."""
    formula = formula_of(name)
    return formula.combine(*(terms[term] for term in formula.terms))


def balance_among(names: Container[Hashable]) -> list[str]:
    """Return the terms that close a balance: the four fluxes, and the canopy's storage if it is among the names."""
    return [*BALANCE, STORAGE] if STORAGE in names else list(BALANCE)


def mappable_in(grid: xr.Dataset, scheme: str = DEFAULT_PRESET) -> list[str]:
    """Return the quantities that a grid holds, or that can be solved or derived from what it holds."""
    results = SOLVED if resolve(scheme).canopy_storage else RESULTS
    known = set(grid) if absent_inputs(grid) else {*grid, *results, *_IMPLIED}
    names = [name for name in MAPPABLE if known.issuperset(formula_of(name).terms)]
    return [name for name in names if not (name == "total_evapotranspiration" and is_scene(grid))]


def check_mappable(grid: xr.Dataset, name: str, scheme: str = DEFAULT_PRESET) -> None:
    """Raise an UnavailableError if a quantity can be neither read from the grid nor computed from it."""
    if name not in mappable_in(grid, scheme):
        raise UnavailableError(f"This data set has no {VARIABLES[name].title.lower()}, nor the inputs to find it.")


def has_reference(grid: xr.Dataset, name: str) -> bool:
    """Say whether the grid has a reference model's values for every term of a quantity."""
    return all(f"reference_{term}" in grid for term in formula_of(name).terms)


def variables_to_read(grid: xr.Dataset, scenario: Scenario, terms: tuple[str, ...]) -> list[str]:
    """Return the variables to read. A grid that cannot be solved, such as a saved result, shows what it holds."""
    if absent_inputs(grid) or all(term.startswith("reference_") for term in terms):
        return list(terms)
    for_the_solver = inputs_used(grid, resolve(scenario.scheme))
    if not any(term in SOLVED for term in terms):
        for_the_solver = [name for name in for_the_solver if name not in COURSE]
    stored_terms = [term for term in terms if term in grid]
    return list(dict.fromkeys([*for_the_solver, *stored_terms]))


def evaluate(inputs: xr.Dataset, scenario: Scenario, terms: tuple[str, ...]) -> dict[str, xr.Variable]:
    """Return each term under the scenario, and also `flag` if that took solving."""
    if absent_inputs(inputs):
        return {term: inputs[term].variable for term in terms}
    if any(term in SOLVED for term in terms):
        solved = scenario.solve(inputs)
        if STORAGE in terms and STORAGE not in solved:  # It is compared with a scheme that stores heat.
            solved[STORAGE] = 0 * solved["net_radiation"]
        return {term: (solved if term in solved else inputs).variables[term] for term in (*terms, "flag")}
    inputs = perturb(inputs, scenario.perturbation)
    if any(term not in inputs for term in terms):
        inputs = _with_implied_surface(inputs, scenario.scheme)
    return {term: inputs[term].variable for term in terms}


def _with_implied_surface(inputs: xr.Dataset, scheme: str) -> xr.Dataset:
    """Add the properties of the surface that the solver would derive."""
    given = dict(zip(map(str, inputs), xr.broadcast(*inputs.values()), strict=True))
    arrays = {name: array.values for name, array in given.items()}
    implied = surface.complete_surface(arrays, resolve(scheme))
    albedo = given["albedo"]
    return inputs.assign({name: (albedo.dims, np.broadcast_to(implied[name], albedo.shape)) for name in _IMPLIED})
