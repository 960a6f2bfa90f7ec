"""What SEBS is given for one cell, and what it gives back. Any field may be an array of cells."""

from typing import NamedTuple

from sebs_core.arithmetic import Real

BY_COVER = -1.0
"""The `ground_heat_ratio` of a cell that has no fixed one, so that the ratio follows from its cover."""
NO_CEILING = -1.0
"""The `green_cover` of a cell whose latent heat has no ceiling, such as water or snow."""


class Cell(NamedTuple):
    """The weather and the surface at one place and time."""

    shortwave_down: Real  # W/m2
    longwave_down: Real  # W/m2
    wind_speed: Real  # m/s
    air_temperature: Real  # K
    specific_humidity: Real  # kg/kg
    air_pressure: Real  # Pa
    surface_temperature: Real  # K
    albedo: Real
    emissivity: Real
    leaf_area_index: Real  # m2/m2
    cover_fraction: Real
    canopy_height: Real  # m
    wind_height: Real  # m above the ground
    temperature_height: Real  # m above the ground
    ground_heat_ratio: Real = BY_COVER  # G0/Rn where a scheme fixes it, as over water
    boundary_layer_height: Real = 1000.0  # m
    # The papers' schemes use none of the rest.
    ground_heat_offset: Real = 0.0  # W/m2, the part of G0 that is no share of Rn
    canopy_storage: Real = 0.0  # W/m2, the heat that goes into the canopy and its air
    green_cover: Real = NO_CEILING  # the share of the ground that transpires however dry the air is


class Fluxes(NamedTuple):
    """The energy balance of a cell, and the state of the turbulence above it."""

    net_radiation: Real  # Rn, in W/m2, positive downward
    ground_heat: Real  # G0, in W/m2, positive downward
    sensible_heat: Real  # H, in W/m2, positive upward
    latent_heat: Real  # LE, in W/m2, positive upward
    shortwave_up: Real  # W/m2
    longwave_up: Real  # W/m2
    evaporative_fraction: Real  # LE / (H + LE), which is NaN at night
    evapotranspiration: Real  # kg/m2/s
    friction_velocity: Real  # m/s
    obukhov_length: Real  # m
    kb_inverse: Real
    flag: Real  # the sum of the `Flag` bits that apply
