"""Latent heat as the residual of the balance, Eq. 5 of Zhong et al. (2019), and the limits that keep it possible.

Similarity knows nothing of how much energy there is, so SEBS holds its H between two limits (Su 2002). A dry surface
evaporates nothing, and all the available energy becomes H. A wet one evaporates all that the air can take, and H is
at its least. The papers give no rule for the night, when the available energy is negative. There the limit is put on
LE, because the bare residual would make dew out of dry air.
"""

from sebs_core.arithmetic import Real, clip, equation, maximum, minimum
from sebs_core.physics import air
from sebs_core.physics.constants import GRAVITY, VAPOUR_BUOYANCY, VON_KARMAN


@equation
def residual_latent_heat(available: Real, sensible: Real) -> Real:
    """Return the latent heat flux, LE, in W/m2 and positive upward: Eq. 5 of Zhong et al. (2019).

    Rn = H + LE + G0, so LE = A - H, where A = Rn - G0.

    Parameters
    ----------
    available, sensible : W/m2
        A and H.
    """
    return available - sensible


@equation
def wet_inverse_length(available: Real, friction_velocity: Real, density: Real, vaporisation_heat: Real) -> Real:
    """Return 1 / L over a wet surface, in 1/m.

    1 / L = -0.61 k g A / (rho u*^3 lambda) (Su 2002). All the available energy is taken to evaporate water, so that
    vapour alone makes the air buoyant.

    Parameters
    ----------
    available : W/m2
    friction_velocity : m/s
    density : kg/m3
    vaporisation_heat : J/kg
    """
    buoyancy = -VAPOUR_BUOYANCY * VON_KARMAN * GRAVITY * available
    return buoyancy / (density * friction_velocity**3 * vaporisation_heat)


@equation
def wet_sensible_heat(available: Real, conductance: Real, temperature: Real, humidity: Real, pressure: Real) -> Real:
    """Return H over a wet surface, in W/m2: the wet limit of SEBS (Su 2002).

    H_wet = (A - rho c_p g_a (e_s - e) / gamma) / (1 + Delta / gamma), which is Penman's equation solved for H. Both
    e_s and Delta are taken at the air's temperature.

    Parameters
    ----------
    available : W/m2
    conductance : m/s
        g_a, at the stability of a wet surface.
    temperature : K
        The temperature of the air.
    humidity : kg/kg
    pressure : Pa
    """
    gamma = air.psychrometric_constant(temperature, humidity, pressure)
    deficit = air.saturation_vapour_pressure(temperature) - air.vapour_pressure(humidity, pressure)
    heat_capacity = air.air_density(temperature, humidity, pressure) * air.specific_heat(humidity)
    drying_power = heat_capacity * conductance * deficit / gamma
    return (available - drying_power) / (1.0 + air.saturation_slope(temperature) / gamma)


@equation
def wet_latent_heat(
    conductance: Real, surface_temperature: Real, temperature: Real, humidity: Real, pressure: Real
) -> Real:
    """Return LE over a wet surface at the observed temperature, in W/m2. It is negative where dew would form.

    LE_wet = rho lambda g_a (q_s(Ts) - q).

    Parameters
    ----------
    conductance : m/s
    surface_temperature, temperature : K
        The temperatures of the surface and of the air.
    humidity : kg/kg
    pressure : Pa
    """
    humidity_excess = air.saturation_humidity(surface_temperature, pressure) - humidity
    density = air.air_density(temperature, humidity, pressure)
    return density * air.vaporisation_heat(temperature) * conductance * humidity_excess


@equation
def night_latent_heat(residual: Real, wet_latent: Real) -> Real:
    """Return LE at night, in W/m2: the residual, held between zero and the exchange of a wet surface.

    Parameters
    ----------
    residual, wet_latent : W/m2
        From `residual_latent_heat` and `wet_latent_heat`.
    """
    most_dew = minimum(wet_latent, 0.0)
    most_evaporation = maximum(wet_latent, 0.0)
    return clip(residual, most_dew, most_evaporation)
