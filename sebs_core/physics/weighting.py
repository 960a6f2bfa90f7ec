"""A second estimate of sensible heat, and its weighted mean with that of similarity.

None of this is in the papers, and their schemes give the second estimate no weight. It belongs to the `weighted`
scheme, whose constants are empirical. Over a tall canopy a radiometer does not see the temperature that drives H, and
the humidity of the air is then the better guide.
"""

from typing import NamedTuple

import numpy as np

from sebs_core.arithmetic import Real, equation, minimum, where
from sebs_core.physics import air
from sebs_core.schemes import Scheme

# The errors of the estimate from similarity.
OPEN_GROUND_ERROR = 0.5  # K, in the surface temperature
HALF_ERROR_HEIGHT = 3.0  # m, the height at which a canopy adds half of `Weights.canopy_error` to that
SIMILARITY_ERROR = 0.1  # as a share of H

# The errors of the estimate from the available energy, as shares of that energy.
DAY_ERROR = 0.2
NIGHT_ERROR = 0.1
MIN_VARIANCE = 1e-3  # (W/m2)^2, which keeps the weight defined when there is no energy


class Weights(NamedTuple):
    """A scheme's choices for the weighting, as numbers that an equation can take."""

    by_day: Real  # 1 to weigh the two estimates, and 0 to keep that of similarity
    by_night: Real
    canopy_error: Real  # K, the error in the surface temperature of a very tall canopy
    humidity_factor: Real  # these two are the coefficients of `equilibrium_heat`
    heat_share: Real


def weights_of(scheme: Scheme) -> Weights:
    """Return a scheme's choices for the weighting, in the single precision of the solver."""
    choices = (scheme.weigh_by_day, scheme.weigh_by_night, *scheme.weighting)
    return Weights._make(np.float32(choice) for choice in choices)


@equation
def equilibrium_heat(available: Real, temperature: Real, humidity: Real, pressure: Real, weights: Weights) -> Real:
    """Return H as estimated from the available energy and the humidity of the air, in W/m2.

    By day, H = heat_share A / (1 + humidity_factor RH Delta / gamma), because air is humid where the land evaporates
    (McColl et al. 2019). At night nothing is taken to evaporate, so H = A.

    Parameters
    ----------
    available : W/m2
    temperature : K
        The temperature of the air.
    humidity : kg/kg
    pressure : Pa
    weights : Weights
    """
    wetness = minimum(air.relative_humidity(temperature, humidity, pressure), 1.0)
    slope = air.saturation_slope(temperature)
    gamma = air.psychrometric_constant(temperature, humidity, pressure)
    latent_over_sensible = wetness * slope / gamma
    share_by_day = weights.heat_share / (1.0 + weights.humidity_factor * latent_over_sensible)
    return available * where(available > 0.0, share_by_day, 1.0)


@equation
def weighted_heat(
    similarity: Real, heat_per_kelvin: Real, equilibrium: Real, available: Real, canopy_height: Real, weights: Weights
) -> Real:
    """Return the mean of the two estimates of H, each weighted by the inverse of its error variance, in W/m2.

    H = H_s + w (H_e - H_s), with w = var_s / (var_s + var_e).

    Parameters
    ----------
    similarity : W/m2
        H_s, the estimate from similarity.
    heat_per_kelvin : W/m2/K
        How much that estimate changes with the surface temperature.
    equilibrium : W/m2
        H_e, from `equilibrium_heat`.
    available : W/m2
    canopy_height : m
    weights : Weights
    """
    is_day = available > 0.0

    canopy_error = weights.canopy_error * canopy_height / (canopy_height + HALF_ERROR_HEIGHT)
    temperature_error = OPEN_GROUND_ERROR + canopy_error
    similarity_variance = (heat_per_kelvin * temperature_error) ** 2 + (SIMILARITY_ERROR * similarity) ** 2
    # A scheme that does not weigh takes similarity as exact.
    similarity_variance = similarity_variance * where(is_day, weights.by_day, weights.by_night)

    equilibrium_error = where(is_day, DAY_ERROR, NIGHT_ERROR) * available
    equilibrium_variance = equilibrium_error**2 + MIN_VARIANCE

    weight = similarity_variance / (similarity_variance + equilibrium_variance)
    return similarity + weight * (equilibrium - similarity)
