"""How rough the surface is to the wind and to heat: d0, z0m and z0h in Eqs. 12 and 13 of Zhong et al. (2019).

The wind behaves as if the ground were at the displacement height d0, and dies away at z0m above that. Both follow from
the canopy's height and leaf area (Massman 1997). Heat passes less easily than momentum, so its roughness length z0h
is usually far smaller. The difference is written kB^-1 = ln(z0m / z0h), and is `kb` in the code (Su et al. 2001).
"""

import math

from sebs_core.arithmetic import Real, equation, exp, log, maximum, sqrt
from sebs_core.physics.constants import PRANDTL, VON_KARMAN

LEAF_DRAG = 0.2  # Cd, the drag coefficient of foliage (Chen et al. 2014)
LEAF_HEAT_TRANSFER = 0.01  # Ct, the heat transfer coefficient of a leaf, as in the public SEBS codes
SOIL_ROUGHNESS = 0.004  # hs, in m, the roughness height of bare soil (Chen et al. 2014)

# C1, C2 and C3 of Massman (1997).
DENSE_CANOPY_FRICTION = 0.320
FRICTION_RANGE = 0.264
FRICTION_DECAY = 15.1

PRANDTL_FACTOR = PRANDTL ** (2.0 / 3.0)

# The soil term of Brutsaert (1982).
BRUTSAERT_SOIL_FACTOR = 2.46
BRUTSAERT_SOIL_OFFSET = math.log(7.4)

# The soil term of Yang et al. (2002).
YANG_REYNOLDS = 70.0
YANG_BETA = 7.2  # s^0.5 m^-0.5 K^-0.25


@equation
def canopy_friction(leaf_area: Real) -> Real:
    """Return the friction velocity over the wind speed at the top of the canopy, b.

    b = 0.320 - 0.264 exp(-15.1 Cd LAI), which is Eq. 7 of Chen et al. (2014). They print 0.26 for 0.264.

    Parameters
    ----------
    leaf_area : m2/m2
    """
    return DENSE_CANOPY_FRICTION - FRICTION_RANGE * exp(-FRICTION_DECAY * LEAF_DRAG * leaf_area)


@equation
def wind_extinction(leaf_area: Real, friction: Real) -> Real:
    """Return how fast the wind dies down inside the canopy, n.

    n = Cd LAI / (2 b^2) (Massman 1997).

    Parameters
    ----------
    leaf_area : m2/m2
    friction : dimensionless
        b, from `canopy_friction`.
    """
    return LEAF_DRAG * leaf_area / (2.0 * friction * friction)


@equation
def displacement_height(canopy_height: Real, extinction: Real) -> Real:
    """Return the height at which the canopy's drag acts, d0, in m.

    d0 = h (1 - (1 - exp(-2 n)) / (2 n)) (Massman 1997).

    Parameters
    ----------
    canopy_height : m
    extinction : dimensionless
        n, from `wind_extinction`.
    """
    share_above = (1.0 - exp(-2.0 * extinction)) / (2.0 * extinction)
    return canopy_height * (1.0 - share_above)


@equation
def momentum_roughness(canopy_height: Real, displacement: Real, friction: Real) -> Real:
    """Return the roughness length for momentum, z0m, in m. It is never below that of bare soil.

    z0m = (h - d0) exp(-k / b), which is Eq. 6 of Chen et al. (2014). They misprint the exponent as -k b.

    Parameters
    ----------
    canopy_height, displacement : m
    friction : dimensionless
        b, from `canopy_friction`.
    """
    of_canopy = (canopy_height - displacement) * exp(-VON_KARMAN / friction)
    return maximum(of_canopy, SOIL_ROUGHNESS)


@equation
def soil_reynolds(friction_velocity: Real, viscosity: Real) -> Real:
    """Return the roughness Reynolds number of the soil, Re, which says how turbulent the flow over it is.

    Re = hs u* / nu.

    Parameters
    ----------
    friction_velocity : m/s
    viscosity : m2/s
    """
    return SOIL_ROUGHNESS * friction_velocity / viscosity


@equation
def kb_canopy(friction: Real, extinction: Real) -> Real:
    """Return kB^-1 of a full canopy.

    kB_c = k Cd / (4 Ct b (1 - exp(-n / 2))) (Su et al. 2001).

    Parameters
    ----------
    friction, extinction : dimensionless
        b and n, from `canopy_friction` and `wind_extinction`.
    """
    shelter = 1.0 - exp(-0.5 * extinction)
    return VON_KARMAN * LEAF_DRAG / (4.0 * LEAF_HEAT_TRANSFER * friction * shelter)


@equation
def kb_mixed(friction: Real, z0m: Real, canopy_height: Real, reynolds: Real) -> Real:
    """Return kB^-1 of the interaction between canopy and soil.

    kB_m = k b (z0m / h) Pr^(2/3) sqrt(Re) (Su et al. 2001). The ratio z0m / h is held at 1 or less.

    Parameters
    ----------
    friction : dimensionless
        b, from `canopy_friction`.
    z0m, canopy_height : m
    reynolds : dimensionless
        Re, from `soil_reynolds`.
    """
    height = maximum(canopy_height, z0m)
    return VON_KARMAN * friction * z0m / height * PRANDTL_FACTOR * sqrt(reynolds)


@equation
def kb_soil_brutsaert(reynolds: Real) -> Real:
    """Return kB^-1 of bare soil, after Brutsaert (1982).

    kB_s = 2.46 Re^(1/4) - ln(7.4).

    Parameters
    ----------
    reynolds : dimensionless
        Re, from `soil_reynolds`.
    """
    fourth_root = sqrt(sqrt(reynolds))
    return BRUTSAERT_SOIL_FACTOR * fourth_root - BRUTSAERT_SOIL_OFFSET


@equation
def kb_soil_yang(friction_velocity: Real, temperature_scale: Real, viscosity: Real) -> Real:
    """Return kB^-1 of bare soil, after Yang et al. (2002). It grows with the heat flux, and can be negative.

    kB_s = ln(hs / z0h), with z0h = (70 nu / u*) exp(-7.2 u*^0.5 |T*|^0.25). These are Eqs. 14 and 15 of Chen et al.
    (2013).

    Parameters
    ----------
    friction_velocity : m/s
    temperature_scale : K
        T* = -H / (rho c_p u*). Its sign does not matter.
    viscosity : m2/s
    """
    reynolds = soil_reynolds(friction_velocity, viscosity)
    without_heating = log(reynolds / YANG_REYNOLDS)
    heating = sqrt(friction_velocity * sqrt(abs(temperature_scale)))
    return without_heating + YANG_BETA * heating


@equation
def kb_inverse(cover: Real, canopy: Real, mixed: Real, soil: Real) -> Real:
    """Return kB^-1 of a surface that is partly canopy and partly soil.

    kB^-1 = fc^2 kB_c + 2 fc fs kB_m + fs^2 kB_s, with fs = 1 - fc. This is Eq. 5 of Chen et al. (2014).

    Parameters
    ----------
    cover : 0 to 1
    canopy, mixed, soil : dimensionless
        kB_c, kB_m and kB_s, from the functions above.
    """
    bare = 1.0 - cover
    canopy_part = cover * cover * canopy
    mixed_part = 2.0 * cover * bare * mixed
    soil_part = bare * bare * soil
    return canopy_part + mixed_part + soil_part


@equation
def heat_roughness(z0m: Real, kb: Real) -> Real:
    """Return the roughness length for heat, z0h, in m.

    z0h = z0m / exp(kB^-1), which is Eq. 4 of Chen et al. (2014).

    Parameters
    ----------
    z0m : m
    kb : dimensionless
    """
    return z0m * exp(-kb)
