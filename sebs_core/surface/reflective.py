"""NDVI and broadband albedo, from the reflectances that a satellite measures in its bands."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from sebs_core.arithmetic import Real

MIN_REFLECTANCE = 1e-3

# The clear atmosphere of Bastiaanssen et al. (1998).
PATH_ALBEDO = 0.03  # what the air itself reflects
SEA_LEVEL_TRANSMITTANCE = 0.75
TRANSMITTANCE_PER_METRE = 2e-5  # of elevation


class AlbedoFormula(NamedTuple):
    """Broadband albedo as a weighted sum of one sensor's bands, plus an offset."""

    source: str
    weights: Mapping[str, float]
    """The weight of each band, by its name."""
    offset: float = 0.0


SENSORS = {
    "spot-vgt": AlbedoFormula(
        source="Zhong et al. 2019",
        weights={"blue": -0.8141, "red": 0.4254, "nir": 1.2605, "swir1": -0.2902},
        offset=0.1819,
    ),
    "landsat": AlbedoFormula(
        source="Liang 2001",
        weights={"blue": 0.356, "red": 0.130, "nir": 0.373, "swir1": 0.085, "swir2": 0.072},
        offset=-0.0018,
    ),
    "landsat-toa": AlbedoFormula(
        source="Chen et al. 2013",
        weights={"blue": 0.293, "green": 0.274, "red": 0.233, "nir": 0.157, "swir1": 0.033, "swir2": 0.011},
    ),
    "modis": AlbedoFormula(
        source="Liang 2001",
        weights={"red": 0.160, "nir": 0.291, "blue": 0.243, "green": 0.116, "nir2": 0.112, "swir2": 0.081},
        offset=-0.0015,
    ),
}
"""The formula of each sensor. That of "landsat-toa" is for reflectances at the top of the atmosphere."""


def ndvi_from_bands(red: Real, nir: Real) -> Real:
    """Return the normalised difference vegetation index, which is high where leaves absorb red light.

    NDVI = (nir - red) / (nir + red), which is Eq. 10 of Zhong et al. (2019).

    Parameters
    ----------
    red, nir : 0 to 1
        The reflectances in the red and the near infrared.
    """
    # Atmospheric correction can leave a dark band below zero, which would turn the ratio over.
    red = np.maximum(red, MIN_REFLECTANCE)
    nir = np.maximum(nir, MIN_REFLECTANCE)
    return (nir - red) / (nir + red)


def broadband_albedo(bands: Mapping[str, Real], sensor: str) -> Real:
    """Return the albedo over the whole solar spectrum, as a weighted sum of bands.

    For the sensor "spot-vgt" this is Eq. 7 of Zhong et al. (2019).

    Parameters
    ----------
    bands : mapping
        The reflectances, from 0 to 1, by the name of the band.
    sensor : str
        A name in `SENSORS`.
    """
    formula = SENSORS[sensor]
    weighted_sum = sum(weight * bands[band] for band, weight in formula.weights.items())
    return formula.offset + weighted_sum


def albedo_below_atmosphere(planetary_albedo: Real, elevation: Real) -> Real:
    """Return the albedo of the ground, from that seen at the top of the atmosphere.

    albedo = (planetary albedo - 0.03) / tau^2, with tau = 0.75 + 2e-5 z (Bastiaanssen et al. 1998). The transmittance
    tau is squared because the light passes through the air twice.

    Parameters
    ----------
    planetary_albedo : 0 to 1
    elevation : m
    """
    transmittance = SEA_LEVEL_TRANSMITTANCE + TRANSMITTANCE_PER_METRE * elevation
    return (planetary_albedo - PATH_ALBEDO) / transmittance**2
