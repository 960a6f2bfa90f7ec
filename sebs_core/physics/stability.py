"""The stability corrections Psi_m and Psi_h in Eqs. 12 and 13 of Zhong et al. (2019).

Over a warm surface the air is unstable: buoyancy stirs it, and Psi is positive. Over a cold one it is stable, and Psi
is negative. Psi depends only on zeta = z / L, a height over the Obukhov length, which is negative in unstable air.

There are two families. The first joins Brutsaert's unstable forms to the stable ones of Beljaars and Holtslag. The
second is that of Ge et al. (2019), with Paulson's unstable forms. Each form is zero at neutral and on the side where
it does not apply, so Psi is simply the sum of an unstable and a stable form.
"""

import math

from sebs_core.arithmetic import Real, atan, clip, equation, exp, log, maximum, minimum, power, sqrt, where

PI = math.pi
ROOT_3 = math.sqrt(3.0)

# What is known about the air of all the cells at hand. The compiled solver leaves out the forms that cannot apply.
ANY_AIR = 0
UNSTABLE_AIR = 1
STABLE_AIR = 2

# Brutsaert (1999).
BRUTSAERT_A = 0.33
BRUTSAERT_C = 0.41
BRUTSAERT_K = BRUTSAERT_C * BRUTSAERT_A ** (1.0 / 3.0)
FREE_CONVECTION = BRUTSAERT_C**-3  # the -zeta beyond which Psi_m grows no more
BRUTSAERT_HEAT_EXPONENT = 0.78
BRUTSAERT_HEAT_FACTOR = 0.943 / BRUTSAERT_HEAT_EXPONENT

# Beljaars and Holtslag (1991).
BELJAARS_FACTOR = 0.667
BELJAARS_DECAY = 0.35
BELJAARS_OFFSET = 5.0 / BELJAARS_DECAY

# Eqs. 18 to 20 of Ge et al. (2019).
PAULSON_FACTOR = 16.0
WEAKLY_STABLE_SLOPE = 5.0
MODERATELY_STABLE = 0.5  # the zeta at which the second stable piece begins
VERY_STABLE = 10.0  # and the third


@equation
def brutsaert_momentum(zeta: Real) -> Real:
    """Return Psi_m in unstable air, after Brutsaert (1999).

    With a = 0.33, c = 0.41, K = c a^(1/3), y = min(-zeta, c^-3) / a and x = y^(1/3)::

        Psi_m = ln(1 + y) - 3 K x + (K / 2) ln((1 + x)^2 / (1 - x + x^2))
                + sqrt(3) K (atan((2 x - 1) / sqrt(3)) + pi / 6)

    Parameters
    ----------
    zeta : dimensionless
    """
    y = clip(-zeta, 0.0, FREE_CONVECTION) / BRUTSAERT_A
    x = power(y, 1.0 / 3.0)
    leading_terms = log(1.0 + y) - 3.0 * BRUTSAERT_K * x
    ratio = (1.0 + x) * (1.0 + x) / (1.0 - x + x * x)
    ratio_term = 0.5 * BRUTSAERT_K * log(ratio)
    angle = atan((2.0 * x - 1.0) / ROOT_3) + PI / 6.0
    return leading_terms + ratio_term + ROOT_3 * BRUTSAERT_K * angle


@equation
def brutsaert_heat(zeta: Real) -> Real:
    """Return Psi_h in unstable air, after Brutsaert (1999).

    Psi_h = (0.943 / 0.78) ln(1 + (-zeta)^0.78 / 0.33).

    Parameters
    ----------
    zeta : dimensionless
    """
    instability = maximum(-zeta, 0.0)
    growth = power(instability, BRUTSAERT_HEAT_EXPONENT) / BRUTSAERT_A
    return BRUTSAERT_HEAT_FACTOR * log(1.0 + growth)


@equation
def beljaars_term(zeta: Real) -> Real:
    """Return the term W that both stable forms of Beljaars and Holtslag (1991) contain.

    W = 0.667 ((zeta - 5 / 0.35) exp(-0.35 zeta) + 5 / 0.35).

    Parameters
    ----------
    zeta : dimensionless, not negative
    """
    decaying = (zeta - BELJAARS_OFFSET) * exp(-BELJAARS_DECAY * zeta)
    return BELJAARS_FACTOR * (decaying + BELJAARS_OFFSET)


@equation
def beljaars_momentum(zeta: Real) -> Real:
    """Return Psi_m in stable air, after Beljaars and Holtslag (1991).

    Psi_m = -(zeta + W).

    Parameters
    ----------
    zeta : dimensionless
    """
    zeta = maximum(zeta, 0.0)
    return -(zeta + beljaars_term(zeta))


@equation
def beljaars_heat(zeta: Real) -> Real:
    """Return Psi_h in stable air, after Beljaars and Holtslag (1991).

    Psi_h = -((1 + 2 zeta / 3)^1.5 - 1 + W).

    Parameters
    ----------
    zeta : dimensionless
    """
    zeta = maximum(zeta, 0.0)
    base = 1.0 + 2.0 / 3.0 * zeta
    return -(base * sqrt(base) - 1.0 + beljaars_term(zeta))


@equation
def paulson_heat(zeta: Real) -> Real:
    """Return Psi_h in unstable air, after Paulson (1970).

    Psi_h = 2 ln((1 + X^2) / 2), with X = (1 - 16 zeta)^(1/4). These are Eqs. 19 and 20 of Ge et al. (2019).

    Parameters
    ----------
    zeta : dimensionless
    """
    x_squared = sqrt(1.0 - PAULSON_FACTOR * minimum(zeta, 0.0))
    return 2.0 * log(0.5 + 0.5 * x_squared)


@equation
def paulson_momentum(zeta: Real) -> Real:
    """Return Psi_m in unstable air, after Paulson (1970).

    Psi_m = 2 ln((1 + X) / 2) + ln((1 + X^2) / 2) - 2 atan(X) + pi / 2, which is Eq. 18 of Ge et al. (2019). Its
    second term is half of `paulson_heat`.

    Parameters
    ----------
    zeta : dimensionless
    """
    x_squared = sqrt(1.0 - PAULSON_FACTOR * minimum(zeta, 0.0))
    x = sqrt(x_squared)
    logarithms = 2.0 * log(0.5 + 0.5 * x) + 0.5 * paulson_heat(zeta)
    return logarithms - 2.0 * atan(x) + 0.5 * PI


@equation
def ge_stable(zeta: Real) -> Real:
    """Return Psi in stable air, for momentum and heat alike: Eqs. 18 and 19 of Ge et al. (2019).

    It has three pieces, whose coefficients make them meet::

        -5 zeta                                               below zeta = 0.5
        0.5 / zeta^2 - 4.25 / zeta - 7 ln(zeta) - 0.852       from 0.5 to 10
        ln(zeta) - 0.76 zeta - 12.093                         from 10

    Parameters
    ----------
    zeta : dimensionless
    """
    z = maximum(zeta, MODERATELY_STABLE)  # keeps the logarithms defined where they are not chosen
    moderate = (0.5 / z - 4.25) / z - 7.0 * log(z) - 0.852
    strong = log(z) - 0.76 * z - 12.093
    beyond_weak = where(z < VERY_STABLE, moderate, strong)
    weak = -WEAKLY_STABLE_SLOPE * maximum(zeta, 0.0)
    return where(zeta < MODERATELY_STABLE, weak, beyond_weak)


@equation
def sum_of_forms(unstable: Real, stable: Real, kind_of_air: int) -> Real:
    """Return the sum of an unstable and a stable form, without one that is known to be zero."""
    if kind_of_air == UNSTABLE_AIR:
        return unstable
    if kind_of_air == STABLE_AIR:
        return stable
    return unstable + stable


@equation
def psi_momentum(zeta: Real, paulson: bool, kind_of_air: int = ANY_AIR) -> Real:
    """Return Psi_m of Eq. 12 of Zhong et al. (2019), in air of any stability.

    Parameters
    ----------
    zeta : dimensionless
    paulson : bool
        Whether to take the family of Ge et al. (2019) in place of Brutsaert's.
    kind_of_air : ANY_AIR, UNSTABLE_AIR or STABLE_AIR
    """
    if paulson:
        return sum_of_forms(paulson_momentum(zeta), ge_stable(zeta), kind_of_air)
    return sum_of_forms(brutsaert_momentum(zeta), beljaars_momentum(zeta), kind_of_air)


@equation
def psi_heat(zeta: Real, paulson: bool, kind_of_air: int = ANY_AIR) -> Real:
    """Return Psi_h of Eq. 13 of Zhong et al. (2019), in air of any stability.

    Parameters
    ----------
    zeta : dimensionless
    paulson : bool
        Whether to take the family of Ge et al. (2019) in place of Brutsaert's.
    kind_of_air : ANY_AIR, UNSTABLE_AIR or STABLE_AIR
    """
    if paulson:
        return sum_of_forms(paulson_heat(zeta), ge_stable(zeta), kind_of_air)
    return sum_of_forms(brutsaert_heat(zeta), beljaars_heat(zeta), kind_of_air)


@equation
def bulk_correction(within: Real, top: Real, depth: Real, inverse_length: Real, stable_factor: Real) -> Real:
    """Return the correction for a sensor above the surface layer: Bw for momentum, or Cw for heat (Brutsaert 1999).

    In unstable air it is max(0, ln(depth / top) + within). In stable air it is -stable_factor ln(1 + depth / L).

    Parameters
    ----------
    within : dimensionless
        The correction inside the surface layer, Psi(top / L) - Psi(z0 / L).
    top : m
        The top of the surface layer.
    depth : m
        The depth of the boundary layer.
    inverse_length : 1/m
        1 / L.
    stable_factor : dimensionless
        2.2 for momentum and 7.6 for heat.
    """
    stable = -stable_factor * log(1.0 + depth * maximum(inverse_length, 0.0))
    unstable = maximum(log(depth / top) + within, 0.0)
    return where(inverse_length > 0.0, stable, unstable)
