"""A small land model that owes nothing to SEBS: bulk transfer, a surface resistance and conduction into the soil.

It finds the surface temperature that balances the energy, where SEBS takes that temperature as given. So its fluxes can
stand for the truth that SEBS is compared with.

The model's form is a common one, but every coefficient is invented. They are plain floats, because the equations that
use them are compiled (see `sebs_core.arithmetic`).
"""

from typing import NamedTuple

from data_catalog.simulated.weather import Day, Forcing, Hour
from sebs_core import physics
from sebs_core.arithmetic import Real, clip, equation, log, maximum, minimum, sqrt
from sebs_core.physics import VON_KARMAN

WIND_HEIGHT = 10.0  # m above the canopy
TEMPERATURE_HEIGHT = 2.0  # m above the canopy

# Turbulent transfer in neutral air.
SOIL_ROUGHNESS = 0.004  # m
ROUGHNESS_PER_CANOPY_HEIGHT = 0.08
CANOPY_SHARE_ABOVE_DISPLACEMENT = 0.3
KB_INVERSE = 4.2  # how much harder heat is to transfer than momentum

# Convection stirs the air over a warm surface, and a cold surface stills it.
CALM_WIND_SQUARED = 0.25  # m2/s2, which keeps some transfer going in a calm
CONVECTIVE_STIRRING = 0.9  # m2/s2 per K
STABLE_DAMPING = 2.5  # m2/s2 per K

# The surface lets vapour through if the soil is moist and thawed, and more so if it is green and in the light.
OPEN_SURFACE_CONDUCTANCE = 0.02  # m/s
CLOSED_SURFACE_CONDUCTANCE = 1e-4  # m/s
BARE_SOIL_OPENING = 0.7  # NDVI is added to it
OPENING_IN_DARKNESS = 0.12
OPENING_BY_LIGHT = 0.88
HALF_OPENING_SHORTWAVE = 120.0  # W/m2
THAW_START = 258.0  # K
THAW_RANGE = 20.0  # K
FROZEN_OPENING = 0.5

# Heat is conducted to the soil a few centimetres down. Plants insulate that soil, and damp its daily cycle.
BARE_SOIL_CONDUCTANCE = 8.5  # W/m2/K
CONDUCTANCE_LOSS_BY_NDVI = 7.0  # W/m2/K
SOIL_FRONT_WARMING = 1.2  # K
BARE_SOIL_AMPLITUDE = 11.5  # K
AMPLITUDE_LOSS_BY_NDVI = 8.0  # K
AMPLITUDE_LOSS_IN_MONSOON = 3.0  # K

# The search for the surface temperature starts from a guess that is warmer in the sun, and more so if the soil is dry.
GUESS_WARMING = 0.022  # K per W/m2 absorbed
GUESS_DRYNESS = 1.1  # the soil's moisture is taken from it
GUESS_NIGHT_COOLING = 2.0  # K
SATURATION_GROWTH = 0.065  # roughly the share by which saturation humidity grows per K


class SurfaceBalance(NamedTuple):
    """The fluxes at one surface temperature, in W/m2. Ground heat is what the others leave, so they always close."""

    surface_temperature: Real  # K
    net_radiation: Real
    sensible_heat: Real
    latent_heat: Real
    ground_heat: Real
    shortwave_up: Real
    longwave_up: Real
    better_temperature: Real  # K, after one more step of Newton's method


class Coupling(NamedTuple):
    """What ties the surface to the air and the soil, and does not depend on the surface's temperature."""

    transfer_coefficient: Real  # for heat, in neutral air
    surface_conductance: Real  # m/s, for vapour: one over the surface resistance
    soil_temperature: Real  # K


@equation
def land_model(
    forcing: Forcing, day: Day, hour: Hour, evaporation_factor: Real, roughness_factor: Real
) -> SurfaceBalance:
    """Find the surface temperature at which the heat that is left for the ground is the heat that the soil conducts.

    Parameters
    ----------
    forcing : Forcing
    day : Day
    hour : Hour
    evaporation_factor : float
        Multiplies the surface's conductance for vapour.
    roughness_factor : float
        Multiplies the roughness length. With both factors at 1 the model gives the simulation's truth. With others it
        is a second model, which disagrees with the first.

    Returns
    -------
    SurfaceBalance
        That temperature in K, and the fluxes at it in W/m2.
    """
    transfer_coefficient = _transfer_coefficient(day.canopy_height, roughness_factor)
    soil_temperature = _soil_temperature(day, hour)
    surface_conductance = _surface_conductance(forcing, day, soil_temperature, evaporation_factor)
    coupling = Coupling(transfer_coefficient, surface_conductance, soil_temperature)

    # Three steps of Newton's method, written out because a loop inside the loop over cells would not vectorise.
    temperature = _first_guess(forcing, day)
    temperature = _balance_at(temperature, forcing, day, coupling).better_temperature
    temperature = _balance_at(temperature, forcing, day, coupling).better_temperature
    temperature = _balance_at(temperature, forcing, day, coupling).better_temperature
    return _balance_at(temperature, forcing, day, coupling)


@equation
def _transfer_coefficient(canopy_height: Real, roughness_factor: Real) -> Real:
    """Return the bulk transfer coefficient for heat, from logarithmic profiles of wind and temperature."""
    roughness = roughness_factor * (SOIL_ROUGHNESS + ROUGHNESS_PER_CANOPY_HEIGHT * canopy_height)
    canopy_top = CANOPY_SHARE_ABOVE_DISPLACEMENT * canopy_height
    heat_profile = log((TEMPERATURE_HEIGHT + canopy_top) / roughness) + KB_INVERSE
    wind_profile = log((WIND_HEIGHT + canopy_top) / roughness)
    return VON_KARMAN * VON_KARMAN / (wind_profile * heat_profile)


@equation
def _soil_temperature(day: Day, hour: Hour) -> Real:
    mean = day.soil_temperature + SOIL_FRONT_WARMING * hour.fronts
    amplitude = BARE_SOIL_AMPLITUDE - AMPLITUDE_LOSS_BY_NDVI * day.ndvi - AMPLITUDE_LOSS_IN_MONSOON * day.monsoon
    return mean + amplitude * hour.soil_wave


@equation
def _surface_conductance(forcing: Forcing, day: Day, soil_temperature: Real, evaporation_factor: Real) -> Real:
    shortwave = forcing.shortwave_down
    light = OPENING_IN_DARKNESS + OPENING_BY_LIGHT * shortwave / (shortwave + HALF_OPENING_SHORTWAVE)
    thaw = clip((soil_temperature - THAW_START) / THAW_RANGE, FROZEN_OPENING, 1.0)
    greenness = BARE_SOIL_OPENING + day.ndvi
    from_moisture = evaporation_factor * OPEN_SURFACE_CONDUCTANCE * day.soil_moisture * day.soil_moisture
    return from_moisture * greenness * thaw * light + CLOSED_SURFACE_CONDUCTANCE


@equation
def _first_guess(forcing: Forcing, day: Day) -> Real:
    absorbed = (1.0 - day.albedo) * forcing.shortwave_down
    warming = GUESS_WARMING * absorbed * (GUESS_DRYNESS - day.soil_moisture)
    return forcing.air_temperature + warming - GUESS_NIGHT_COOLING


@equation
def _balance_at(temperature: Real, forcing: Forcing, day: Day, coupling: Coupling) -> SurfaceBalance:
    """Work out the fluxes at a trial surface temperature, and from their imbalance a better temperature."""
    density = physics.air_density(forcing.air_temperature, forcing.specific_humidity, forcing.air_pressure)
    excess = temperature - forcing.air_temperature

    # The air's conductance, in m/s.
    wind_squared = forcing.wind_speed * forcing.wind_speed + CALM_WIND_SQUARED
    stirred_wind_squared = wind_squared + CONVECTIVE_STIRRING * maximum(excess, 0.0)
    damping = 1.0 - STABLE_DAMPING * minimum(excess, 0.0) / wind_squared
    air_conductance = coupling.transfer_coefficient * sqrt(stirred_wind_squared / damping)

    # The flux for each unit of difference from the surface. Vapour passes through the surface and then the air.
    sensible_rate = density * physics.specific_heat(forcing.specific_humidity) * air_conductance
    wet_latent_rate = density * physics.vaporisation_heat(forcing.air_temperature) * air_conductance
    latent_rate = wet_latent_rate * coupling.surface_conductance / (air_conductance + coupling.surface_conductance)
    soil_rate = BARE_SOIL_CONDUCTANCE - CONDUCTANCE_LOSS_BY_NDVI * day.ndvi

    saturation = physics.saturation_humidity(temperature, forcing.air_pressure)
    shortwave_up = day.albedo * forcing.shortwave_down
    longwave_up = physics.longwave_up(temperature, day.emissivity, forcing.longwave_down)
    net_radiation = physics.net_radiation(forcing.shortwave_down, shortwave_up, forcing.longwave_down, longwave_up)
    sensible_heat = sensible_rate * excess
    latent_heat = latent_rate * (saturation - forcing.specific_humidity)
    ground_heat = net_radiation - sensible_heat - latent_heat

    # Newton's method needs the slope of each loss with the surface's temperature, in W/m2/K. That of sensible heat is
    # up to half as steep again as its rate, because a warmer surface also stirs the air more.
    longwave_slope = 4.0 * longwave_up / temperature
    sensible_slope = sensible_rate * (1.5 - 0.5 * wind_squared / stirred_wind_squared)
    latent_slope = SATURATION_GROWTH * latent_rate * saturation
    total_slope = longwave_slope + sensible_slope + latent_slope + soil_rate
    imbalance = ground_heat - soil_rate * (temperature - coupling.soil_temperature)

    return SurfaceBalance(
        surface_temperature=temperature,
        net_radiation=net_radiation,
        sensible_heat=sensible_heat,
        latent_heat=latent_heat,
        ground_heat=ground_heat,
        shortwave_up=shortwave_up,
        longwave_up=longwave_up,
        better_temperature=temperature + imbalance / total_slope,
    )
