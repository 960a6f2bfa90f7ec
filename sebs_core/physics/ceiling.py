"""A ceiling on latent heat, which keeps dry land dry.

None of this is in the papers. SEBS takes LE as what is left of the balance, so it turns every shortfall in H into
evaporation, even in a desert. The `constrained` scheme holds LE to what the vegetation and the soil can supply. It
judges the soil by the dryness of the air, as the model PT-JPL does (Fisher et al. 2008). Dry air can also lie over an
oasis, so the ceiling gives way wherever the surface is too cool to be dry.
"""

from sebs_core.arithmetic import Real, clip, equation, maximum, minimum, power
from sebs_core.physics import air
from sebs_core.physics.inputs_and_results import Cell

PRIESTLEY_TAYLOR = 1.26  # LE of a wet region over that in equilibrium (Priestley and Taylor 1972)
DEFICIT_SCALE = 1000.0  # Pa, the beta of Fisher et al. (2008)

# These four are empirical, and are round numbers.
SURFACE_SHARE = 0.15  # of a warm surface's excess in saturation pressure, which the soil's dryness also counts
DRY_COUPLING = 25.0  # W/m2 of net radiation that warm a dry surface by 1 K above the air
TEMPERATURE_DOUBT = 3.0  # K by which a dry surface may seem cooler than that
MIN_CONTRAST = 4.0  # K, the least difference between a dry and a wet surface that can be told


@equation
def saturation_near_soil(surface_temperature: Real, temperature: Real) -> Real:
    """Return the saturation pressure by which the soil's dryness is judged, in Pa.

    Hot ground is a sign of dry soil, so it lies 15% of the way from the air's to that of a warmer surface.

    Parameters
    ----------
    surface_temperature, temperature : K
        The temperatures of the surface and of the air.
    """
    in_air = air.saturation_vapour_pressure(temperature)
    at_surface = air.saturation_vapour_pressure(surface_temperature)
    return in_air + SURFACE_SHARE * maximum(at_surface - in_air, 0.0)


@equation
def soil_wetness(surface_temperature: Real, temperature: Real, humidity: Real, pressure: Real) -> Real:
    """Return the share of a wet soil's evaporation that bare soil keeps up, from 0 to 1.

    f_soil = RH^(D / 1 kPa), where D is the vapour pressure deficit (Fisher et al. 2008). Here RH and D take the
    `saturation_near_soil`.

    Parameters
    ----------
    surface_temperature, temperature : K
        The temperatures of the surface and of the air.
    humidity : kg/kg
    pressure : Pa
    """
    saturation = saturation_near_soil(surface_temperature, temperature)
    vapour = minimum(air.vapour_pressure(humidity, pressure), saturation)
    return power(vapour / saturation, (saturation - vapour) / DEFICIT_SCALE)


@equation
def potential_latent_heat(available: Real, temperature: Real, humidity: Real, pressure: Real) -> Real:
    """Return LE over a wide, wet region, in W/m2. It is zero at night.

    LE_pot = 1.26 A Delta / (Delta + gamma) (Priestley and Taylor 1972).

    Parameters
    ----------
    available : W/m2
    temperature : K
        The temperature of the air.
    humidity : kg/kg
    pressure : Pa
    """
    slope = air.saturation_slope(temperature)
    gamma = air.psychrometric_constant(temperature, humidity, pressure)
    return PRIESTLEY_TAYLOR * maximum(available, 0.0) * slope / (slope + gamma)


@equation
def least_dry_excess(net_radiation: Real) -> Real:
    """Return the least by which a dry surface is warmer than the air, T_dry, in K.

    T_dry = Rn / (25 W/m2/K) - 3 K.

    Parameters
    ----------
    net_radiation : W/m2
    """
    return net_radiation / DRY_COUPLING - TEMPERATURE_DOUBT


@equation
def coolness(net_radiation: Real, excess: Real) -> Real:
    """Return how plainly a surface is cooled by evaporation: 0 if it is as hot as a dry one, and 1 if it is wet.

    c = (T_dry - excess) / max(T_dry, 4 K), held between 0 and 1, where T_dry is the `least_dry_excess`. So in full
    sun a surface counts as wet if it is no warmer than the air.

    Parameters
    ----------
    net_radiation : W/m2
    excess : K
        The potential temperature of the surface less that of the air.
    """
    dry_excess = least_dry_excess(net_radiation)
    return clip((dry_excess - excess) / maximum(dry_excess, MIN_CONTRAST), 0.0, 1.0)


@equation
def latent_ceiling(cell: Cell, available: Real) -> Real:
    """Return the most LE that a cell's vegetation and soil can supply, in W/m2.

    LE_max = LE_pot (f_green + (1 - f_green) f_soil).

    Parameters
    ----------
    cell : Cell
        Its `green_cover` is f_green.
    available : W/m2
    """
    soil = soil_wetness(cell.surface_temperature, cell.air_temperature, cell.specific_humidity, cell.air_pressure)
    potential = potential_latent_heat(available, cell.air_temperature, cell.specific_humidity, cell.air_pressure)
    return potential * (cell.green_cover + (1.0 - cell.green_cover) * soil)


@equation
def unsupplied_latent_heat(latent: Real, ceiling: Real, cooled: Real) -> Real:
    """Return the part of LE that the land has no water for, in W/m2. The balance gives it to H.

    It is (1 - c) max(LE - LE_max, 0).

    Parameters
    ----------
    latent, ceiling : W/m2
        LE within the limits of SEBS, and the `latent_ceiling`.
    cooled : 0 to 1
        The surface's `coolness`, c.
    """
    return (1.0 - cooled) * maximum(latent - ceiling, 0.0)
