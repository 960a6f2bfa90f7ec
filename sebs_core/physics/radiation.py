"""The radiation that the surface gains and loses: Eq. 6 of Zhong et al. (2019)."""

from sebs_core.arithmetic import Real, equation, maximum
from sebs_core.physics.constants import STEFAN_BOLTZMANN

# The emissivity of a clear sky (Brutsaert 1975).
SKY_EMISSIVITY_FACTOR = 1.24
SKY_EMISSIVITY_EXPONENT = 1.0 / 7.0
PASCALS_PER_HECTOPASCAL = 100.0


@equation
def black_body_radiation(temperature: Real) -> Real:
    """Return the longwave that a perfect emitter gives off, in W/m2.

    sigma T^4, the Stefan-Boltzmann law.

    Parameters
    ----------
    temperature : K
    """
    squared = temperature * temperature
    return STEFAN_BOLTZMANN * squared * squared


@equation
def shortwave_up(albedo: Real, shortwave_down: Real) -> Real:
    """Return the sunlight that the surface reflects, in W/m2.

    SW_up = alpha SW_down, which leaves the term R_swd (1 - alpha) in Eq. 6 of Zhong et al. (2019).

    Parameters
    ----------
    albedo : 0 to 1
    shortwave_down : W/m2
    """
    return albedo * shortwave_down


@equation
def longwave_up(surface_temperature: Real, emissivity: Real, longwave_down: Real) -> Real:
    """Return the longwave that leaves the surface, in W/m2.

    LW_up = epsilon sigma Ts^4 + (1 - epsilon) LW_down. Eq. 6 of Zhong et al. (2019) has only the first term. The
    second is added here, because a surface that is not a perfect emitter reflects some of the sky's longwave.

    Parameters
    ----------
    surface_temperature : K
    emissivity : 0 to 1
    longwave_down : W/m2
    """
    emitted = emissivity * black_body_radiation(surface_temperature)
    reflected = (1.0 - emissivity) * longwave_down
    return emitted + reflected


@equation
def net_radiation(shortwave_down: Real, shortwave_up: Real, longwave_down: Real, longwave_up: Real) -> Real:
    """Return the radiation that the surface keeps, Rn, in W/m2 and positive downward.

    Rn = SW_down - SW_up + LW_down - LW_up. This is Eq. 6 of Zhong et al. (2019), in the form of Eq. 10 of Ge et al.
    (2019). The term epsilon_a sigma Ta^4 of Eq. 6 is LW_down, which the forcing gives.

    Parameters
    ----------
    shortwave_down, shortwave_up, longwave_down, longwave_up : W/m2
    """
    return shortwave_down - shortwave_up + longwave_down - longwave_up


def clear_sky_longwave(temperature: Real, vapour: Real) -> Real:
    """Return the longwave that a cloudless sky sends down, in W/m2, for data that have no measurement of it.

    LW_down = epsilon_a sigma Ta^4, as in Eq. 6 of Zhong et al. (2019) and Eq. 7 of Chen et al. (2013). The air's
    emissivity is epsilon_a = 1.24 (e / Ta)^(1/7), with e in hPa (Brutsaert 1975).

    Parameters
    ----------
    temperature : K
        The temperature of the air.
    vapour : Pa
        Its vapour pressure.
    """
    hectopascals = vapour / PASCALS_PER_HECTOPASCAL
    emissivity = SKY_EMISSIVITY_FACTOR * (hectopascals / temperature) ** SKY_EMISSIVITY_EXPONENT
    return emissivity * black_body_radiation(temperature)


def radiometric_temperature(longwave_up: Real, emissivity: Real, longwave_down: Real) -> Real:
    """Return the surface temperature that explains a measured upward longwave, in K.

    Ts = ((LW_up - (1 - epsilon) LW_down) / (epsilon sigma))^(1/4), the inverse of `longwave_up`.

    Parameters
    ----------
    longwave_up : W/m2
    emissivity : 0 to 1
    longwave_down : W/m2
    """
    reflected = (1.0 - emissivity) * longwave_down
    emitted = maximum(longwave_up - reflected, 0.0)
    return (emitted / (emissivity * STEFAN_BOLTZMANN)) ** 0.25
