"""SEBS for one cell. Start at `solve_cell`, which follows Section 3 of Zhong et al. (2019) from top to bottom.

`sebs_core.solve` takes its cells through the same five stages, in a compiled loop.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from sebs_core.arithmetic import Real, clip, equation, maximum, minimum, where
from sebs_core.flags import Flag
from sebs_core.physics import air, ceiling, ground_heat, limits, radiation, similarity, weighting
from sebs_core.physics.inputs_and_results import Cell, Fluxes
from sebs_core.physics.profiles import MIN_WIND, Forms, Layer, bounded_kb, forms_of, heat_profile, surface_layer
from sebs_core.physics.stability_search import Search, guess_ceiling, inverse_obukhov_length, search_stability
from sebs_core.physics.weighting import Weights, weights_of
from sebs_core.schemes import Scheme

UNDEFINED = math.nan

SearchMethod = Callable[[Layer, Forms], list[Search]]


class Energy(NamedTuple):
    """What radiation brings to the surface, and what the ground leaves of it. Fluxes are in W/m2."""

    shortwave_up: Real
    longwave_up: Real
    net: Real  # Rn
    ground_ratio: Real  # G0/Rn
    available: Real  # A = Rn - G0, less any heat that the canopy stores


class Terms(NamedTuple):
    """All that the balance is closed from: the `Energy`, the estimates of H, and the limits. Fluxes are in W/m2."""

    shortwave_up: Real
    longwave_up: Real
    net: Real
    ground_ratio: Real
    available: Real  # also the dry limit of H
    density: Real  # kg/m3
    vaporisation: Real  # J/kg
    friction_velocity: Real  # m/s
    conductance: Real  # m/s
    similarity: Real  # H from Eq. 13
    equilibrium: Real  # H from the available energy
    weighed: Real  # the weighted mean of those two, which is the first alone in the papers' schemes
    wet_conductance: Real  # m/s, over a wet surface
    wet_sensible: Real  # the wet limit of H
    wet_latent: Real  # the limit of LE at night


class Rules(NamedTuple):
    """A scheme's choices for closing the balance at night."""

    limit_night: bool  # LE is held between zero and that of a wet surface
    ground_takes_rest: bool  # what that limit leaves goes to G0, and not to H


class Solution(NamedTuple):
    """The fluxes of a cell, with what each stage found on the way."""

    energy: Energy
    layer: Layer
    searches: list[Search]  # from neutral air to the solution
    terms: Terms
    fluxes: Fluxes


def solve_cell(cell: Cell, scheme: Scheme, search_method: SearchMethod = search_stability) -> Solution:
    """Split the net radiation of a cell into ground, sensible and latent heat.

    Parameters
    ----------
    cell : Cell
        The inputs, as numbers or arrays. They are not checked, and the results have their precision.
    scheme : Scheme
        The modelling choices.
    search_method : callable, optional
        Another way to solve Eqs. 11 to 13, in place of `search_stability`.

    Returns
    -------
    Solution
    """
    forms = forms_of(cell, scheme)
    weights = weights_of(scheme)

    # 1. Net radiation (Eq. 6), and the ground's share of it (Eq. 8).
    energy = radiation_budget(cell)

    # 2. The displacement height and the roughness lengths that Eqs. 12 and 13 need.
    layer = surface_layer(cell)

    # 3. The Obukhov length at which Eqs. 11, 12 and 13 agree.
    searches = search_method(layer, forms)
    converged = searches[-1]

    # 4. The friction velocity (Eq. 12) and the sensible heat (Eq. 13) at that length, and the wet limits.
    terms = turbulent_terms(cell, energy, layer, converged, forms, weights)

    # 5. Latent heat as what is left (Eq. 5), within the limits.
    fluxes = close_balance(cell, layer, converged, terms, forms, rules_of(scheme))

    return Solution(energy, layer, searches, terms, fluxes)


def rules_of(scheme: Scheme) -> Rules:
    """Return a scheme's choices for the night. A ground that has its own clock keeps the heat that this gives it."""
    return Rules(bool(scheme.limit_night), not scheme.ground_clock)


@equation
def radiation_budget(cell: Cell) -> Energy:
    """Work out a cell's net radiation, and the part of it that the ground leaves for H and LE."""
    shortwave_up = radiation.shortwave_up(cell.albedo, cell.shortwave_down)
    longwave_up = radiation.longwave_up(cell.surface_temperature, cell.emissivity, cell.longwave_down)
    net = radiation.net_radiation(cell.shortwave_down, shortwave_up, cell.longwave_down, longwave_up)

    ratio_by_cover = ground_heat.ground_heat_ratio(cell.cover_fraction)
    follows_cover = cell.ground_heat_ratio < 0.0
    ground_ratio = where(follows_cover, ratio_by_cover, cell.ground_heat_ratio)
    stored = cell.ground_heat_offset + cell.canopy_storage
    available = ground_heat.available_energy(net, ground_ratio, stored)
    return Energy(shortwave_up, longwave_up, net, ground_ratio, available)


@equation
def turbulent_terms(cell: Cell, energy: Energy, layer: Layer, search: Search, forms: Forms, weights: Weights) -> Terms:
    """Work out the sensible heat and the wet limits, from the profiles that a search has reached."""
    available = energy.available
    temperature = cell.air_temperature
    humidity = cell.specific_humidity
    pressure = cell.air_pressure
    density = air.air_density(temperature, humidity, pressure)
    vaporisation = air.vaporisation_heat(temperature)
    specific_heat = air.specific_heat(humidity)

    # Eqs. 12 and 13.
    friction_velocity = similarity.friction_velocity(layer.wind, search.momentum)
    conductance = similarity.aerodynamic_conductance(friction_velocity, search.heat)
    sensible = similarity.sensible_heat(density, specific_heat, conductance, layer.excess)

    # Only the `weighted` scheme moves H away from that value.
    heat_per_kelvin = similarity.sensible_heat(density, specific_heat, conductance, 1.0)
    equilibrium = weighting.equilibrium_heat(available, temperature, humidity, pressure, weights)
    weighed = weighting.weighted_heat(sensible, heat_per_kelvin, equilibrium, available, cell.canopy_height, weights)

    # The same surface, if it were wet.
    wet_inverse_length = limits.wet_inverse_length(maximum(available, 0.0), friction_velocity, density, vaporisation)
    wet_profile = heat_profile(layer, search.kb, wet_inverse_length, forms)
    wet_conductance = similarity.aerodynamic_conductance(friction_velocity, wet_profile)
    wet_sensible = limits.wet_sensible_heat(available, wet_conductance, temperature, humidity, pressure)
    wet_latent = limits.wet_latent_heat(conductance, cell.surface_temperature, temperature, humidity, pressure)

    return Terms(
        shortwave_up=energy.shortwave_up,
        longwave_up=energy.longwave_up,
        net=energy.net,
        ground_ratio=energy.ground_ratio,
        available=available,
        density=density,
        vaporisation=vaporisation,
        friction_velocity=friction_velocity,
        conductance=conductance,
        similarity=sensible,
        equilibrium=equilibrium,
        weighed=weighed,
        wet_conductance=wet_conductance,
        wet_sensible=wet_sensible,
        wet_latent=wet_latent,
    )


@equation
def unsupplied_part(cell: Cell, layer: Layer, terms: Terms, latent: Real) -> Real:
    """Work out how much of a cell's latent heat the ceiling takes away. It takes none from water or snow."""
    highest = ceiling.latent_ceiling(cell, terms.available)
    cooled = ceiling.coolness(terms.net, layer.excess)
    has_ceiling = cell.green_cover >= 0.0
    return where(has_ceiling, ceiling.unsupplied_latent_heat(latent, highest, cooled), 0.0)


@equation
def close_balance(cell: Cell, layer: Layer, search: Search, terms: Terms, forms: Forms, rules: Rules) -> Fluxes:
    """Apply the limits, so that Rn = H + LE + G0 holds with possible fluxes, and flag each bound that binds."""
    available = terms.available
    estimate = terms.weighed
    is_day = available > 0.0
    is_night = available <= 0.0

    # By day H lies between its wet and dry limits, and LE is the rest.
    within_limits = clip(estimate, terms.wet_sensible, available)
    sensible = where(is_day, within_limits, estimate)
    residual = limits.residual_latent_heat(available, sensible)

    # At night LE lies between zero and that of a wet surface, and G0 is the rest.
    at_night = limits.night_latent_heat(residual, terms.wet_latent)
    limited = where(is_night & rules.limit_night, at_night, residual)
    sensible = where(rules.ground_takes_rest, sensible, available - limited)

    # Only the `constrained` scheme goes on, and moves to H the part of LE that the land has no water for.
    latent = limited
    if forms.ceiling:
        latent = limited - unsupplied_part(cell, layer, terms, limited)
        sensible = sensible + (limited - latent)
    ground = terms.net - sensible - latent - cell.canopy_storage

    kb = bounded_kb(layer, search.kb)
    flag = (
        where(minimum(layer.zu, layer.zt) <= layer.z0m, Flag.SENSOR_IN_CANOPY, 0.0)
        + where(cell.wind_speed < MIN_WIND, Flag.WIND_FLOOR, 0.0)
        + where(kb != search.kb, Flag.HEAT_ROUGHNESS_BOUND, 0.0)
        + where(search.previous >= guess_ceiling(layer.richardson), Flag.STABILITY_BOUND, 0.0)
        + where(is_day & (estimate < terms.wet_sensible), Flag.WET_LIMIT, 0.0)
        + where(is_day & (estimate > available), Flag.DRY_LIMIT, 0.0)
        + where(limited != residual, Flag.NIGHT_LIMIT, 0.0)
        + where(latent != limited, Flag.CEILING, 0.0)
        + where(search.done > 0.0, 0.0, Flag.NOT_CONVERGED)
    )
    return Fluxes(
        net_radiation=terms.net,
        ground_heat=ground,
        sensible_heat=sensible,
        latent_heat=latent,
        shortwave_up=terms.shortwave_up,
        longwave_up=terms.longwave_up,
        evaporative_fraction=latent / where(is_day, available, UNDEFINED),
        evapotranspiration=latent / terms.vaporisation,
        friction_velocity=terms.friction_velocity,
        obukhov_length=1.0 / inverse_obukhov_length(layer, search.previous),
        kb_inverse=kb,
        flag=flag,
    )
