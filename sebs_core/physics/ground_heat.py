"""The share of net radiation that goes into the ground: Eq. 8 of Zhong et al. (2019).

At night G0 may depart from this share: where latent heat meets its limit, `balance.close_balance` gives G0 the rest.
The file ends with the estimates of stored heat that this project's own schemes use in place of Eq. 8.
"""

import math

import numpy as np

from sebs_core.arithmetic import Real, equation, exp, maximum

# G0/Rn at the two extremes of cover (Su 2002), as given under Eq. 11 of Chen et al. (2013).
BARE_SOIL_RATIO = 0.315  # Gamma_s
FULL_COVER_RATIO = 0.05  # Gamma_c
RATIO_RANGE = BARE_SOIL_RATIO - FULL_COVER_RATIO

UNSHADED_RATIO = 0.3  # G0/Rn of open ground in the `weighted` scheme; empirical

HOURS_PER_RADIAN = 24.0 / (2.0 * math.pi)  # 1 / omega, for the daily wave
RATIO_PERIOD = 74_000.0 / 3600.0  # hours, the period of the cosine of Santanello and Friedl (2003)
RATIO_PEAK_HOUR = 10.5  # solar time, at which G0/Rn is highest; empirical


@equation
def ground_heat_ratio(cover: Real) -> Real:
    """Return the share of net radiation that goes into the ground, G0/Rn.

    G0/Rn = Gamma_c + (1 - fc) (Gamma_s - Gamma_c), which is Eq. 8 of Zhong et al. (2019). It falls in a straight line
    from 0.315 on bare soil to 0.05 under full cover.

    Parameters
    ----------
    cover : 0 to 1
        The share of the ground that vegetation covers, fc.
    """
    return BARE_SOIL_RATIO - RATIO_RANGE * cover


@equation
def available_energy(net_radiation: Real, ground_ratio: Real, stored: Real) -> Real:
    """Return the energy that is left to warm the air and to evaporate water, A, in W/m2.

    A = Rn - G0, with G0 = Rn (G0/Rn) as in Eq. 8 of Zhong et al. (2019).

    Parameters
    ----------
    net_radiation : W/m2
    ground_ratio : 0 to 1
    stored : W/m2
        Any further heat that the ground and the canopy take up. It is zero in the papers' schemes.
    """
    ground_heat = ground_ratio * net_radiation
    return net_radiation - ground_heat - stored


def ground_shade(leaf_area: Real, canopy_height: Real, leaf_shade: float, stem_height: float) -> Real:
    """Return the share of open ground's heat that reaches the soil under leaves and tall stems, from 0 to 1.

    s = exp(-leaf_shade LAI) / (1 + h / stem_height). The `weighted` scheme takes G0/Rn = 0.3 s.

    Parameters
    ----------
    leaf_area : m2/m2
    canopy_height : m
    leaf_shade : dimensionless
        The extinction of radiation by each unit of leaf area.
    stem_height : m
        The canopy height that halves the share.
    """
    return exp(-leaf_shade * leaf_area) / (1.0 + canopy_height / stem_height)


def ground_heat_of_course(
    shade: Real, albedo: Real, sunlight: Real, warmth: Real, warming: Real, sunlight_share: float, coupling: float
) -> Real:
    """Return G0 from the course of the day, in W/m2. Every term averages to zero over a day, and so does G0.

    G0 = s (1 - albedo) (sunlight_share SW' + coupling (Ts' + (dTs/dt) / omega)), where a prime marks the departure
    from the mean of 24 hours. The bracket with Ts is the force-restore form (Bhumralkar 1975), which peaks three hours
    before Ts does. The term with SW' lets the ground answer at once to a passing cloud. The albedo weakens both, as
    bright ground is mostly snow or dry sand, which conduct heat poorly.

    Parameters
    ----------
    shade : 0 to 1
        From `ground_shade`.
    albedo : 0 to 1
    sunlight : W/m2
        SW', the departure of the downward shortwave.
    warmth : K
        Ts', the departure of the surface temperature.
    warming : K/h
        dTs/dt.
    sunlight_share : 0 to 1
    coupling : W/m2/K
    """
    force_restore = warmth + HOURS_PER_RADIAN * warming
    return shade * (1.0 - albedo) * (sunlight_share * sunlight + coupling * force_restore)


def phase_shifted_ratio(peak_ratio: Real, solar_hour: Real) -> Real:
    """Return G0/Rn at a moment of daylight, for a scene that has no course. It falls to zero in the late afternoon.

    G0/Rn = peak_ratio cos(2 pi (t - 10.5 h) / 74,000 s), which is the form of Santanello and Friedl (2003).

    Parameters
    ----------
    peak_ratio : 0 to 1
    solar_hour : 0 to 24
    """
    phase = 2.0 * math.pi * (solar_hour - RATIO_PEAK_HOUR) / RATIO_PERIOD
    return peak_ratio * maximum(np.cos(phase), 0.0)


def canopy_storage(canopy_height: Real, warming: Real, capacity: float) -> Real:
    """Return the heat that goes into a canopy and the air inside it, S, in W/m2. It is negative while they cool.

    S = capacity h dTs/dt.

    Parameters
    ----------
    canopy_height : m
    warming : K/h
        dTs/dt.
    capacity : Wh/m3/K
        The heat capacity of the canopy's volume. That of its air alone is 0.33.
    """
    return capacity * canopy_height * warming
