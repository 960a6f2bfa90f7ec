"""The layer of air between the surface and the sensors, and how wind and temperature change across it.

The two profiles, Fm and Fh, are the square brackets of Eqs. 12 and 13 of Zhong et al. (2019). In neutral air each is
the logarithm of a height over a roughness length. Unstable air mixes better and makes them smaller, and stable air
makes them larger.
"""

import math
from typing import NamedTuple

import numpy as np

from sebs_core.arithmetic import Real, clip, equation, log, maximum, minimum, where
from sebs_core.physics import air, roughness, similarity
from sebs_core.physics.inputs_and_results import Cell
from sebs_core.physics.stability import ANY_AIR, bulk_correction, psi_heat, psi_momentum
from sebs_core.schemes import Scheme

# Bounds that keep the equations defined. The papers name none.
MIN_WIND = 0.5  # m/s; Eq. 12 would allow no exchange at all in a calm
MIN_LEAF_AREA = 0.001  # m2/m2; the canopy's equations divide by the leaf area
MIN_PROFILE = 0.001  # keeps rounding from turning a vanishing profile negative
MIN_RICHARDSON = 1e-12  # in size; the search for stability takes its logarithm
LOG_MIN_Z0H = math.log(1e-10)  # z0h is at least 1e-10 m
LOG_MIN_HEIGHT_OVER_Z0H = math.log(10.0)  # and at most a tenth of the thermometer's height

# The bulk form of Brutsaert (1999). The surface layer ends at the higher of two heights.
SURFACE_LAYER_SHARE = 0.12  # of the boundary layer's depth
SURFACE_LAYER_ROUGHNESSES = 125.0  # times z0m
BULK_STABLE_MOMENTUM = 2.2
BULK_STABLE_HEAT = 7.6
DEEPEST_BOUNDARY_LAYER = 6000  # m, the most that is valid


class Forms(NamedTuple):
    """Which of the alternative equations apply. The choice is the same for all the cells that are solved together."""

    yang: bool  # Yang's soil term of kB^-1, in place of Brutsaert's
    paulson: bool  # the stability corrections of Paulson and Ge, in place of Brutsaert's family
    bulk: bool  # some sensor may stand above the surface layer
    ceiling: bool  # latent heat has a ceiling
    kind_of_air: int = ANY_AIR  # the compiled solver searches stable and unstable air apart


class Layer(NamedTuple):
    """All that is known about the surface layer before its stability is."""

    wind: Real  # m/s, at least MIN_WIND
    zu: Real  # m, the wind's height above the displacement height: z - d0 in Eq. 12
    zt: Real  # m, the same for the air temperature: z - d0 in Eq. 13
    z0m: Real  # m, the roughness length for momentum
    log_zu: Real  # ln(zu / z0m)
    log_zt: Real  # ln(zt / z0m)
    excess: Real  # K, the potential temperature of the surface less that of the air
    richardson: Real  # the bulk Richardson number, positive in stable air
    viscosity: Real  # m2/s
    cover: Real  # the share of the ground under vegetation
    kb_canopy: Real  # the three parts of kB^-1
    kb_mixed: Real
    kb_soil: Real  # Brutsaert's; Yang's depends on the stability
    kb_max: Real  # the kB^-1 at which z0h reaches its least
    depth: Real  # m, of the boundary layer


def forms_of(cell: Cell, scheme: Scheme) -> Forms:
    """Return the forms of the equations that a scheme chooses, and that the heights of these cells call for."""
    highest_wind = np.fmax.reduce(cell.wind_height, axis=None, initial=0)
    highest_temperature = np.fmax.reduce(cell.temperature_height, axis=None, initial=0)
    highest_sensor = max(highest_wind, highest_temperature)
    least_depth = np.fmin.reduce(cell.boundary_layer_height, axis=None, initial=DEEPEST_BOUNDARY_LAYER)
    return Forms(
        yang=scheme.soil_term == "yang",
        paulson=scheme.stability == "paulson",
        bulk=bool(highest_sensor >= SURFACE_LAYER_SHARE * least_depth),
        ceiling=scheme.ceiling,
    )


@equation
def surface_layer(cell: Cell) -> Layer:
    """Work out the heights, the roughness and the buoyancy of a cell's surface layer."""
    wind = maximum(cell.wind_speed, MIN_WIND)
    leaf_area = maximum(cell.leaf_area_index, MIN_LEAF_AREA)

    # The canopy, as the wind feels it.
    friction = roughness.canopy_friction(leaf_area)
    extinction = roughness.wind_extinction(leaf_area, friction)
    displacement = roughness.displacement_height(cell.canopy_height, extinction)
    z0m = roughness.momentum_roughness(cell.canopy_height, displacement, friction)

    # A sensor inside the canopy is held at z0m, and the cell is flagged in the end.
    zu = maximum(cell.wind_height - displacement, z0m)
    zt = maximum(cell.temperature_height - displacement, z0m)
    log_zu = maximum(log(zu / z0m), MIN_PROFILE)

    # The buoyancy of the air.
    excess = similarity.temperature_excess(
        cell.surface_temperature, cell.air_temperature, cell.specific_humidity, cell.temperature_height
    )
    virtual_temperature = air.virtual_temperature(cell.air_temperature, cell.specific_humidity)
    richardson = similarity.bulk_richardson(zu, excess, virtual_temperature, wind)
    if_stable = maximum(richardson, MIN_RICHARDSON)
    if_unstable = minimum(richardson, -MIN_RICHARDSON)

    # The flow over the soil, taken as in neutral air.
    viscosity = air.kinematic_viscosity(cell.air_temperature, cell.air_pressure)
    neutral_friction_velocity = similarity.friction_velocity(wind, log_zu)
    reynolds = roughness.soil_reynolds(neutral_friction_velocity, viscosity)

    return Layer(
        wind=wind,
        zu=zu,
        zt=zt,
        z0m=z0m,
        log_zu=log_zu,
        log_zt=log(zt / z0m),
        excess=excess,
        richardson=where(richardson > 0.0, if_stable, if_unstable),
        viscosity=viscosity,
        cover=cell.cover_fraction,
        kb_canopy=roughness.kb_canopy(friction, extinction),
        kb_mixed=roughness.kb_mixed(friction, z0m, cell.canopy_height, reynolds),
        kb_soil=roughness.kb_soil_brutsaert(reynolds),
        kb_max=log(z0m) - LOG_MIN_Z0H,
        depth=cell.boundary_layer_height,
    )


@equation
def bounded_kb(layer: Layer, kb: Real) -> Real:
    """Return kB^-1, held so that z0h lies between 1e-10 m and a tenth of the thermometer's height.

    Parameters
    ----------
    layer : Layer
    kb : dimensionless
    """
    kb_min = LOG_MIN_HEIGHT_OVER_Z0H - layer.log_zt
    return clip(kb, kb_min, layer.kb_max)


@equation
def surface_layer_top(depth: Real, z0m: Real) -> Real:
    """Return the height up to which Monin-Obukhov similarity holds, in m.

    top = max(0.12 depth, 125 z0m) (Brutsaert 1999).

    Parameters
    ----------
    depth : m
        The depth of the boundary layer.
    z0m : m
    """
    return maximum(SURFACE_LAYER_SHARE * depth, SURFACE_LAYER_ROUGHNESSES * z0m)


@equation
def momentum_profile(layer: Layer, inverse_length: Real, forms: Forms) -> Real:
    """Return Fm, the square bracket of Eq. 12 of Zhong et al. (2019).

    Fm = ln((z - d0) / z0m) - Psi_m((z - d0) / L) + Psi_m(z0m / L). For a sensor above the surface layer,
    `bulk_correction` takes the place of the two Psi terms.
    The result is kept above `MIN_PROFILE`.

    Parameters
    ----------
    layer : Layer
    inverse_length : 1/m
        1 / L, which is zero in neutral air.
    forms : Forms
    """
    at_sensor = psi_momentum(layer.zu * inverse_length, forms.paulson, forms.kind_of_air)
    at_surface = psi_momentum(layer.z0m * inverse_length, forms.paulson, forms.kind_of_air)
    correction = at_sensor - at_surface
    if forms.bulk:
        top = surface_layer_top(layer.depth, layer.z0m)
        at_top = psi_momentum(top * inverse_length, forms.paulson, forms.kind_of_air)
        above = bulk_correction(at_top - at_surface, top, layer.depth, inverse_length, BULK_STABLE_MOMENTUM)
        correction = where(layer.zu >= top, above, correction)
    return maximum(layer.log_zu - correction, MIN_PROFILE)


@equation
def heat_profile(layer: Layer, kb: Real, inverse_length: Real, forms: Forms) -> Real:
    """Return Fh, the square bracket of Eq. 13 of Zhong et al. (2019).

    Fh = ln((z - d0) / z0h) - Psi_h((z - d0) / L) + Psi_h(z0h / L), where the logarithm is ln((z - d0) / z0m) + kB^-1.
    For a sensor above the surface layer, `bulk_correction` takes the place of the two Psi terms.
    The result is kept above `MIN_PROFILE`.

    Parameters
    ----------
    layer : Layer
    kb : dimensionless
        kB^-1, before its bounds.
    inverse_length : 1/m
        1 / L, which is zero in neutral air.
    forms : Forms
    """
    kb = bounded_kb(layer, kb)
    z0h = roughness.heat_roughness(layer.z0m, kb)
    at_sensor = psi_heat(layer.zt * inverse_length, forms.paulson, forms.kind_of_air)
    at_surface = psi_heat(z0h * inverse_length, forms.paulson, forms.kind_of_air)
    correction = at_sensor - at_surface
    if forms.bulk:
        top = surface_layer_top(layer.depth, layer.z0m)
        at_top = psi_heat(top * inverse_length, forms.paulson, forms.kind_of_air)
        above = bulk_correction(at_top - at_surface, top, layer.depth, inverse_length, BULK_STABLE_HEAT)
        correction = where(layer.zt >= top, above, correction)
    return maximum(layer.log_zt + kb - correction, MIN_PROFILE)
