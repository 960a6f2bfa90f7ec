"""Figures published by Zhong et al. (2019), Atmos. Chem. Phys. 19, 5529-5541. Fluxes are in W/m2."""

from typing import NamedTuple

from sebs_core.variables import COMPARED


class Station(NamedTuple):
    """One of the paper's flux towers."""

    longitude: float  # degrees east
    latitude: float  # degrees north
    elevation: float  # m
    land_cover: str  # the abbreviation of an IGBP class


STATIONS = {
    "BJ": Station(91.899, 31.369, 4509, "GRA"),
    "D105": Station(91.943, 33.064, 5039, "GRA"),
    "MS3478": Station(91.716, 31.926, 4620, "GRA"),
    "Linzhi": Station(94.738, 29.765, 3326, "GRA"),
    "Nam Co": Station(90.989, 30.775, 4730, "GRA"),
    "QOMS": Station(86.946, 28.358, 4276, "BSV"),
}
"""The stations of Table 1, with the IGBP classes that match its descriptions of the land cover."""

FORCING_BIAS = {
    "shortwave_down": -4.73,
    "longwave_down": -8.49,
    "wind_speed": -1.01,
    "air_temperature": -0.045,
    "specific_humidity": -0.76e-4,
    "air_pressure": -225.0,
}
"""The mean of the forcing less the stations' measurements, in SI units (Table 3). Its RMSEs are in `perturbation`."""

# As it is printed: a row for each score, and a column for each result in the order of COMPARED.
_TABLE_4: dict[str, dict[str, tuple[float, ...]]] = {
    "SEBS": {
        "rmse": (76.63, 60.29, 71.03, 37.5, 49.81, 52.99),
        "bias": (-3.11, -22.13, 8.01, 7.81, 11.74, -34.93),
        "mae": (50.49, 45.67, 48.79, 28.43, 26.88, 39.31),
        "r": (0.935, 0.789, 0.772, 0.791, 0.900, 0.798),
        "n": (4720, 4554, 3865, 3837, 4898, 4721),
    },
    "GLDAS": {
        "rmse": (114.32, 67.77, 75.60, 40.05, 56.97, 45.18),
        "bias": (23.43, 27.88, -10.35, -4.00, -15.42, -28.06),
        "mae": (81.90, 47.48, 44.89, 30.52, 31.35, 31.61),
        "r": (0.836, 0.807, 0.660, 0.755, 0.779, 0.870),
        "n": (1633, 1580, 1341, 1329, 1633, 1633),
    },
}


def _by_result(rows: dict[str, tuple[float, ...]]) -> dict[str, dict[str, float]]:
    """Turn one model's rows of Table 4 into the scores of each result."""
    scores = {}
    for column, result in enumerate(COMPARED):
        scores[result] = {score: row[column] for score, row in rows.items()}
    return scores


STATION_SCORES = {model: _by_result(rows) for model, rows in _TABLE_4.items()}
"""The scores at the six stations in 2008 (Table 4), by model, then result, then score."""

SENSITIVITY = {
    "shortwave_down": {"sensible_heat": (-12.34, 6.22), "latent_heat": (-29.75, 35.86)},
    "longwave_down": {"sensible_heat": (-2.50, 2.50), "latent_heat": (-15.54, 15.54)},
    "wind_speed": {"sensible_heat": (-9.47, 7.31), "latent_heat": (9.47, -7.31)},
    "air_temperature": {"sensible_heat": (14.64, -16.94), "latent_heat": (-14.64, 16.94)},
    "specific_humidity": {"sensible_heat": (-0.01, 0.01), "latent_heat": (0.01, -0.01)},
    "air_pressure": {"sensible_heat": (-0.01, 0.01), "latent_heat": (0.01, -0.01)},
}
"""The change in each flux when an input is lowered, and when it is raised, by its RMSE (Table 5)."""
