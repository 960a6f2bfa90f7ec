"""The share of net radiation that goes into the ground: Eq. 8 of Zhong et al. (2019).

At night G0 may depart from this share: where latent heat meets its limit, `balance.close_balance` gives G0 the rest.
"""

from sebs_core.arithmetic import Real, equation, exp

# G0/Rn at the two extremes of cover (Su 2002), as given under Eq. 11 of Chen et al. (2013).
BARE_SOIL_RATIO = 0.315  # Gamma_s
FULL_COVER_RATIO = 0.05  # Gamma_c
RATIO_RANGE = BARE_SOIL_RATIO - FULL_COVER_RATIO

UNSHADED_RATIO = 0.3  # G0/Rn of open ground in the `weighted` scheme; empirical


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


def shaded_ground_ratio(leaf_area: Real, canopy_height: Real, leaf_shade: float, stem_height: float) -> Real:
    """Return G0/Rn where both leaves and tall stems keep radiation from the soil.

    G0/Rn = 0.3 exp(-leaf_shade LAI) / (1 + h / stem_height). It is in none of the papers: the `weighted` scheme uses
    it in place of `ground_heat_ratio`.

    Parameters
    ----------
    leaf_area : m2/m2
    canopy_height : m
    leaf_shade : dimensionless
        The extinction of radiation by each unit of leaf area.
    stem_height : m
        The canopy height that halves the ratio.
    """
    under_leaves = UNSHADED_RATIO * exp(-leaf_shade * leaf_area)
    return under_leaves / (1.0 + canopy_height / stem_height)


@equation
def available_energy(net_radiation: Real, ground_ratio: Real) -> Real:
    """Return the energy that is left to warm the air and to evaporate water, A, in W/m2.

    A = Rn - G0, with G0 = Rn (G0/Rn) as in Eq. 8 of Zhong et al. (2019).

    Parameters
    ----------
    net_radiation : W/m2
    ground_ratio : 0 to 1
    """
    ground_heat = ground_ratio * net_radiation
    return net_radiation - ground_heat
