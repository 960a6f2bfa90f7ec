"""Monin-Obukhov similarity: Eqs. 11 to 13 of Zhong et al. (2019).

The paper's three equations are::

    (11)  L  = -rho c_p theta_v u*^3 / (k g H)
    (12)  u* = k u / Fm
    (13)  H  = k u* rho c_p (theta_0 - theta_a) / Fh

Fm and Fh stand for the square brackets of Eqs. 12 and 13, which `profiles` computes. Both depend on L, so the three
equations must be solved together, which `stability_search` does.
"""

from sebs_core.arithmetic import Real, equation
from sebs_core.physics import air
from sebs_core.physics.constants import GRAVITY, VON_KARMAN


@equation
def temperature_excess(surface_temperature: Real, air_temperature: Real, humidity: Real, height: Real) -> Real:
    """Return the potential temperature of the surface less that of the air, in K.

    theta_0 - theta_a = Ts - Ta - (g / c_p) z, in Eq. 13 of Zhong et al. (2019). The last term is how much the air
    would warm if it were brought down to the surface.

    Parameters
    ----------
    surface_temperature, air_temperature : K
    humidity : kg/kg
    height : m
        The height of the air temperature above the ground.
    """
    warming = GRAVITY / air.specific_heat(humidity) * height
    return surface_temperature - air_temperature - warming


@equation
def bulk_richardson(height: Real, excess: Real, virtual_temperature: Real, wind: Real) -> Real:
    """Return the bulk Richardson number, Ri, which compares buoyancy with shear. It is positive in stable air.

    Ri = -g z (theta_0 - theta_a) / (theta_v u^2).

    Parameters
    ----------
    height : m
        The height of the wind above the displacement height.
    excess : K
        theta_0 - theta_a, from `temperature_excess`.
    virtual_temperature : K
    wind : m/s
    """
    return -GRAVITY * height * excess / (virtual_temperature * wind * wind)


@equation
def obukhov_stability(richardson: Real, momentum_profile: Real, heat_profile: Real) -> Real:
    """Return zeta = (z - d0) / L, with the wind's height z and the Obukhov length L: Eq. 11 of Zhong et al. (2019).

    Put u* from Eq. 12 and H from Eq. 13 into L = -rho c_p theta_v u*^3 / (k g H). Then rho, c_p and k cancel, and
    what remains is zeta = Ri Fm^2 / Fh. The L that is reported belongs to this H, before any limit is applied to it.

    Parameters
    ----------
    richardson : dimensionless
        Ri, from `bulk_richardson`.
    momentum_profile, heat_profile : dimensionless
        Fm and Fh.
    """
    return richardson * momentum_profile * momentum_profile / heat_profile


@equation
def friction_velocity(wind: Real, momentum_profile: Real) -> Real:
    """Return the friction velocity, u*, in m/s: Eq. 12 of Zhong et al. (2019).

    u* = k u / Fm. It is the typical speed of the eddies that carry heat and vapour.

    Parameters
    ----------
    wind : m/s
    momentum_profile : dimensionless
        Fm.
    """
    return VON_KARMAN * wind / momentum_profile


@equation
def aerodynamic_conductance(friction_velocity: Real, heat_profile: Real) -> Real:
    """Return how readily heat passes from the surface to the sensor's height, g_a, in m/s.

    g_a = k u* / Fh, a factor of Eq. 13 of Zhong et al. (2019). Its inverse is the aerodynamic resistance.

    Parameters
    ----------
    friction_velocity : m/s
    heat_profile : dimensionless
        Fh.
    """
    return VON_KARMAN * friction_velocity / heat_profile


@equation
def sensible_heat(density: Real, specific_heat: Real, conductance: Real, excess: Real) -> Real:
    """Return the sensible heat flux, H, in W/m2 and positive upward: Eq. 13 of Zhong et al. (2019).

    H = rho c_p g_a (theta_0 - theta_a), with g_a = k u* / Fh.

    Parameters
    ----------
    density : kg/m3
    specific_heat : J/kg/K
    conductance : m/s
        g_a, from `aerodynamic_conductance`.
    excess : K
        theta_0 - theta_a, from `temperature_excess`.
    """
    return density * specific_heat * conductance * excess
