"""The properties of moist air.

Zhong et al. (2019) use these quantities without printing their equations. Where no source is named, the form and its
coefficients are the usual ones of the public SEBS codes.
"""

from sebs_core.arithmetic import Real, equation, exp, log, minimum, power
from sebs_core.physics.constants import (
    DRY_AIR_GAS_CONSTANT,
    FREEZING,
    MOLAR_MASS_RATIO,
    SEA_LEVEL_PRESSURE,
    VAPOUR_BUOYANCY,
)

MOLAR_MASS_DEFICIT = 1.0 - MOLAR_MASS_RATIO  # 0.378, the share by which vapour is lighter than dry air

# The saturation curve over liquid water.
SATURATION_AT_FREEZING = 611.0  # Pa
SATURATION_GROWTH = 17.502
SATURATION_OFFSET = 240.97  # K
SATURATION_SLOPE_FACTOR = SATURATION_GROWTH * SATURATION_OFFSET  # K

DRY_AIR_SPECIFIC_HEAT = 1005.0  # J/kg/K
VAPOUR_SPECIFIC_HEAT = 1846.0  # J/kg/K

VAPORISATION_AT_FREEZING = 2.501e6  # J/kg
VAPORISATION_DECLINE = 2361.0  # J/kg/K

VISCOSITY_AT_FREEZING = 1.327e-5  # m2/s, at sea level
VISCOSITY_EXPONENT = 1.81

SCALE_HEIGHT = 8430.0  # m, over which pressure falls by a factor of e (Chen et al. 2013)

# The fit of Leckner (1978) for the column of water vapour.
LECKNER_FACTOR = 0.493  # cm K
LECKNER_EXPONENT = 26.23
LECKNER_TEMPERATURE = 5416.0  # K


@equation
def specific_humidity(vapour: Real, pressure: Real) -> Real:
    """Return the mass of vapour in each kilogram of moist air, q, in kg/kg.

    q = 0.622 e / (p - 0.378 e), which is Eq. 5 of Ge et al. (2019).

    Parameters
    ----------
    vapour : Pa
        The vapour pressure, e. One above the air's pressure counts as pure vapour.
    pressure : Pa
    """
    vapour = minimum(vapour, pressure)
    return MOLAR_MASS_RATIO * vapour / (pressure - MOLAR_MASS_DEFICIT * vapour)


@equation
def vapour_pressure(humidity: Real, pressure: Real) -> Real:
    """Return the part of the air's pressure that is due to its vapour, e, in Pa.

    e = q p / (0.622 + 0.378 q), which is Eq. 5 of Ge et al. (2019) solved for e.

    Parameters
    ----------
    humidity : kg/kg
        The specific humidity, q, as everywhere in this folder.
    pressure : Pa
    """
    return humidity * pressure / (MOLAR_MASS_RATIO + MOLAR_MASS_DEFICIT * humidity)


@equation
def saturation_vapour_pressure(temperature: Real) -> Real:
    """Return the vapour pressure of saturated air, e_s, in Pa.

    e_s = 611 exp(17.502 t / (t + 240.97)), with t in degrees Celsius. It is the value over liquid water, and is used
    below freezing too.

    Parameters
    ----------
    temperature : K
    """
    celsius = temperature - FREEZING
    exponent = SATURATION_GROWTH * celsius / (celsius + SATURATION_OFFSET)
    return SATURATION_AT_FREEZING * exp(exponent)


@equation
def saturation_slope(temperature: Real) -> Real:
    """Return how fast the saturation vapour pressure rises with temperature, Delta, in Pa/K.

    Delta = 17.502 * 240.97 e_s / (t + 240.97)^2, the derivative of `saturation_vapour_pressure`.

    Parameters
    ----------
    temperature : K
    """
    saturated = saturation_vapour_pressure(temperature)
    celsius = temperature - FREEZING
    return SATURATION_SLOPE_FACTOR * saturated / (celsius + SATURATION_OFFSET) ** 2


@equation
def saturation_humidity(temperature: Real, pressure: Real) -> Real:
    """Return the specific humidity of saturated air, q_s, in kg/kg.

    q_s = 0.622 e_s / (p - 0.378 e_s).

    Parameters
    ----------
    temperature : K
    pressure : Pa
    """
    return specific_humidity(saturation_vapour_pressure(temperature), pressure)


@equation
def relative_humidity(temperature: Real, humidity: Real, pressure: Real) -> Real:
    """Return the relative humidity as a fraction, which is 1 in saturated air.

    RH = e / e_s.

    Parameters
    ----------
    temperature : K
    humidity : kg/kg
    pressure : Pa
    """
    return vapour_pressure(humidity, pressure) / saturation_vapour_pressure(temperature)


@equation
def virtual_temperature(temperature: Real, humidity: Real) -> Real:
    """Return the temperature at which dry air would be as light as this moist air, T_v, in K.

    T_v = T (1 + 0.61 q). It stands for theta_v in Eq. 11 of Zhong et al. (2019). Potential temperatures are
    referred to the pressure at the surface, so the two differ by only 0.01 K for each metre of height.

    Parameters
    ----------
    temperature : K
    humidity : kg/kg
    """
    return temperature * (1.0 + VAPOUR_BUOYANCY * humidity)


@equation
def air_density(temperature: Real, humidity: Real, pressure: Real) -> Real:
    """Return the density of moist air, rho, in kg/m3.

    rho = (p - 0.378 e) / (R_d T), from the ideal gas law. Vapour is lighter than dry air, so moist air is less dense.

    Parameters
    ----------
    temperature : K
    humidity : kg/kg
    pressure : Pa
    """
    vapour = vapour_pressure(humidity, pressure)
    return (pressure - MOLAR_MASS_DEFICIT * vapour) / (DRY_AIR_GAS_CONSTANT * temperature)


@equation
def specific_heat(humidity: Real) -> Real:
    """Return the specific heat of moist air at constant pressure, c_p, in J/kg/K.

    c_p = 1005 (1 - q) + 1846 q, the mean of dry air and vapour by their masses.

    Parameters
    ----------
    humidity : kg/kg
    """
    return DRY_AIR_SPECIFIC_HEAT * (1.0 - humidity) + VAPOUR_SPECIFIC_HEAT * humidity


@equation
def vaporisation_heat(temperature: Real) -> Real:
    """Return the energy that evaporates a kilogram of water, lambda, in J/kg.

    lambda = 2.501e6 - 2361 t, with t in degrees Celsius. It is used below freezing too.

    Parameters
    ----------
    temperature : K
    """
    celsius = temperature - FREEZING
    return VAPORISATION_AT_FREEZING - VAPORISATION_DECLINE * celsius


@equation
def psychrometric_constant(temperature: Real, humidity: Real, pressure: Real) -> Real:
    """Return the rise in vapour pressure that takes as much energy as one kelvin of warming, gamma, in Pa/K.

    gamma = c_p p / (0.622 lambda). It is about 67 Pa/K at sea level, but only about 38 on the Tibetan Plateau.

    Parameters
    ----------
    temperature : K
    humidity : kg/kg
    pressure : Pa
    """
    return specific_heat(humidity) * pressure / (MOLAR_MASS_RATIO * vaporisation_heat(temperature))


@equation
def kinematic_viscosity(temperature: Real, pressure: Real) -> Real:
    """Return the kinematic viscosity of air, nu, in m2/s.

    nu = 1.327e-5 (101325 / p) (T / 273.15)^1.81.

    Parameters
    ----------
    temperature : K
    pressure : Pa
    """
    pressure_factor = SEA_LEVEL_PRESSURE / pressure
    temperature_factor = power(temperature / FREEZING, VISCOSITY_EXPONENT)
    return VISCOSITY_AT_FREEZING * pressure_factor * temperature_factor


@equation
def pressure_at(elevation: Real) -> Real:
    """Return the typical air pressure at an elevation, in Pa.

    p = 101325 exp(-z / 8430), which is Eq. 21 of Chen et al. (2013).

    Parameters
    ----------
    elevation : m
    """
    return SEA_LEVEL_PRESSURE * exp(-elevation / SCALE_HEIGHT)


def elevation_at(pressure: Real) -> Real:
    """Return the elevation at which an air pressure is typical, in m.

    z = 8430 ln(101325 / p), the inverse of `pressure_at`.

    Parameters
    ----------
    pressure : Pa
    """
    return SCALE_HEIGHT * log(SEA_LEVEL_PRESSURE / pressure)


def water_column(temperature: Real, relative_humidity: Real) -> Real:
    """Return the depth of water that all the vapour overhead would make, in cm.

    w = 0.493 (RH / T) exp(26.23 - 5416 / T), from the air at the ground (Leckner 1978).

    Parameters
    ----------
    temperature : K
    relative_humidity : 0 to 1
    """
    saturated = exp(LECKNER_EXPONENT - LECKNER_TEMPERATURE / temperature)
    return LECKNER_FACTOR * relative_humidity / temperature * saturated
