"""Equations for the vegetation and the emissivity of a surface, mostly from its NDVI."""

import numpy as np

from sebs_core.arithmetic import Real

BARE_HEIGHT = 0.002  # m, the canopy height of bare soil (Chen et al. 2014)
LEAF_EXTINCTION = 0.5  # the ground that a unit of leaf area hides, if leaves face every way
MAX_LEAF_AREA_FROM_NDVI = 6.0  # m2/m2; NDVI saturates over denser canopies
MAX_NDVI = 0.999  # keeps the leaf area finite

# Sobrino et al. (2004).
SOIL_EMISSIVITY = 0.986
EMISSIVITY_OF_COVER = 0.004  # what full cover adds to that

# Chen et al. (2013).
SNOW_ALBEDO = 0.47  # a surface that is at least this bright is snow or ice
WATER_EMISSIVITY = 0.985
SNOW_EMISSIVITY = 0.99


def scaled_ndvi(ndvi: Real, bare: Real, full: Real) -> Real:
    """Return NDVI on a scale from 0 for bare soil to 1 for full cover.

    N = (NDVI - NDVI_min) / (NDVI_max - NDVI_min), held between 0 and 1.

    Parameters
    ----------
    ndvi : -1 to 1
    bare, full : -1 to 1
        NDVI_min and NDVI_max.
    """
    return np.clip((ndvi - bare) / (full - bare), 0.0, 1.0)


def cover_from_ndvi(ndvi: Real, bare: Real, full: Real, squared: bool = True) -> Real:
    """Return the share of the ground that vegetation covers, fc.

    fc = N^2, with N from `scaled_ndvi`, which is Eq. 9 of Zhong et al. (2019).

    Parameters
    ----------
    ndvi : -1 to 1
    bare, full : -1 to 1
        NDVI_min and NDVI_max.
    squared : bool
        False gives fc = N, as in Chen et al. (2014).
    """
    scaled = scaled_ndvi(ndvi, bare, full)
    if squared:
        return scaled * scaled
    return scaled


def cover_from_leaf_area(leaf_area: Real) -> Real:
    """Return the share of the ground that vegetation covers, fc.

    fc = 1 - exp(-LAI / 2).

    Parameters
    ----------
    leaf_area : m2/m2
    """
    return 1.0 - np.exp(-LEAF_EXTINCTION * np.maximum(leaf_area, 0.0))


def leaf_area_from_ndvi(ndvi: Real) -> Real:
    """Return the leaf area index, in m2/m2 and at most 6.

    LAI = sqrt(NDVI (1 + NDVI) / (1 - NDVI)), as in the public SEBS codes.

    Parameters
    ----------
    ndvi : -1 to 1
    """
    ndvi = np.clip(ndvi, 0.0, MAX_NDVI)
    leaf_area = np.sqrt(ndvi * (1.0 + ndvi) / (1.0 - ndvi))
    return np.minimum(leaf_area, MAX_LEAF_AREA_FROM_NDVI)


def height_from_ndvi(ndvi: Real, bare: Real, full: Real, full_height: Real) -> Real:
    """Return the height of vegetation that grows with the season, in m.

    h = h_min + (h_max - h_min) N, with N from `scaled_ndvi`, which is Eq. 8 of Chen et al. (2014).

    Parameters
    ----------
    ndvi : -1 to 1
    bare, full : -1 to 1
        NDVI_min and NDVI_max.
    full_height : m
        h_max, the height when full grown.
    """
    return BARE_HEIGHT + (full_height - BARE_HEIGHT) * scaled_ndvi(ndvi, bare, full)


def broadband_emissivity(cover: Real, albedo: Real, is_water: Real) -> Real:
    """Return the surface's emissivity for longwave.

    On land it is 0.986 + 0.004 fc (Sobrino et al. 2004). On water it is 0.985, and on snow 0.99 (Chen et al. 2013).

    Parameters
    ----------
    cover, albedo : 0 to 1
    is_water : bool
    """
    on_land = SOIL_EMISSIVITY + EMISSIVITY_OF_COVER * cover
    without_snow = np.where(is_water, WATER_EMISSIVITY, on_land)
    return np.where(albedo >= SNOW_ALBEDO, SNOW_EMISSIVITY, without_snow)
