"""The equations of the Surface Energy Balance System (SEBS), one function for each.

Start at `balance.solve_cell`, which solves one cell in the order of Zhong et al. (2019), and follow its calls. Units
are SI, with temperatures in K. Rn and G0 are positive downward, and H and LE upward. Every function takes numbers or
arrays: `Real` means either, `where` is an ``if`` for each cell, and ``@equation`` leaves a function as it is.

The modules, in the order of reading:

- `inputs_and_results` and `constants`: what goes in, what comes out, and the constants of nature.
- `air`: humidity, density and the other properties of moist air.
- `radiation` and `ground_heat`: the energy that is available.
- `roughness`, `stability` and `profiles`: how the surface and buoyancy shape the wind and the temperature.
- `similarity` and `stability_search`: the three equations for L, u* and H, and their joint solution.
- `limits`: latent heat, and the wet and dry limits.
- `weighting` and `ceiling`: additions to SEBS, which only the schemes `weighted` and `constrained` use.
- `balance`: all of these, put together.

The numbered equations of Zhong et al. (2019), and their functions:

===  ==================================  =========================================================================
Eq.  What it gives                       Function
===  ==================================  =========================================================================
1    Root-mean-square error              `sebs_core.analysis.score`, as the field ``rmse``
2    Mean bias                           `sebs_core.analysis.score`, as the field ``bias``
3    Mean absolute error                 `sebs_core.analysis.score`, as the field ``mae``
4    Correlation coefficient             `sebs_core.analysis.score`, as the field ``r``
5    The balance, Rn = H + LE + G0       `limits.residual_latent_heat`, applied in `balance.close_balance`
6    Net radiation, Rn                   `radiation.net_radiation`, with `radiation.shortwave_up`,
                                         `radiation.longwave_up` and `radiation.clear_sky_longwave`
7    Albedo from satellite bands         `sebs_core.surface.broadband_albedo`, for the sensor "spot-vgt"
8    Ground heat, G0                     `ground_heat.ground_heat_ratio` and `ground_heat.available_energy`
9    Vegetation cover from NDVI          `sebs_core.surface.cover_from_ndvi`
10   NDVI from satellite bands           `sebs_core.surface.ndvi_from_bands`
11   Obukhov length, L                   `similarity.obukhov_stability`
12   Friction velocity, u*               `similarity.friction_velocity`, with `profiles.momentum_profile`
13   Sensible heat, H                    `similarity.sensible_heat`, with `similarity.aerodynamic_conductance` and
                                         `profiles.heat_profile`
===  ==================================  =========================================================================

Eqs. 1 to 4 are scores, and Eqs. 7, 9 and 10 are retrievals that prepare the inputs, so they live outside this folder.
The paper's split window for the surface temperature is in its supplement; see `sebs_core.surface.split_window`. The
paper leaves d0, z0m, z0h, Psi and the limits to earlier work, and each of those functions names its own source.
Equation numbers of Chen et al. (2014) are those of its manuscript.
"""

from sebs_core.physics.air import (
    air_density,
    elevation_at,
    pressure_at,
    psychrometric_constant,
    relative_humidity,
    saturation_humidity,
    saturation_slope,
    saturation_vapour_pressure,
    specific_heat,
    specific_humidity,
    vaporisation_heat,
    vapour_pressure,
    virtual_temperature,
    water_column,
)
from sebs_core.physics.balance import (
    Rules,
    Terms,
    close_balance,
    radiation_budget,
    rules_of,
    solve_cell,
    turbulent_terms,
)
from sebs_core.physics.ceiling import (
    DEFICIT_SCALE,
    DRY_COUPLING,
    MIN_CONTRAST,
    PRIESTLEY_TAYLOR,
    SURFACE_SHARE,
    TEMPERATURE_DOUBT,
    coolness,
    latent_ceiling,
    least_dry_excess,
    potential_latent_heat,
    saturation_near_soil,
    soil_wetness,
)
from sebs_core.physics.constants import FREEZING, GRAVITY, SEA_LEVEL_PRESSURE, STEFAN_BOLTZMANN, VON_KARMAN
from sebs_core.physics.ground_heat import (
    HOURS_PER_RADIAN,
    RATIO_PEAK_HOUR,
    RATIO_PERIOD,
    UNSHADED_RATIO,
    canopy_storage,
    ground_heat_of_course,
    ground_shade,
    phase_shifted_ratio,
)
from sebs_core.physics.inputs_and_results import BY_COVER, NO_CEILING, Cell, Fluxes
from sebs_core.physics.profiles import (
    MIN_LEAF_AREA,
    MIN_WIND,
    Forms,
    Layer,
    forms_of,
    heat_profile,
    momentum_profile,
    surface_layer,
)
from sebs_core.physics.radiation import (
    black_body_radiation,
    clear_sky_longwave,
    longwave_up,
    net_radiation,
    radiometric_temperature,
)
from sebs_core.physics.roughness import SOIL_ROUGHNESS, canopy_friction, heat_roughness, kb_soil_yang, wind_extinction
from sebs_core.physics.similarity import temperature_excess
from sebs_core.physics.stability import STABLE_AIR, UNSTABLE_AIR
from sebs_core.physics.stability_search import MAX_STEPS, Search, neutral_start, refine
from sebs_core.physics.weighting import Weights, weights_of

__all__ = [
    "BY_COVER",
    "DEFICIT_SCALE",
    "DRY_COUPLING",
    "FREEZING",
    "GRAVITY",
    "HOURS_PER_RADIAN",
    "MAX_STEPS",
    "MIN_CONTRAST",
    "MIN_LEAF_AREA",
    "MIN_WIND",
    "NO_CEILING",
    "PRIESTLEY_TAYLOR",
    "RATIO_PEAK_HOUR",
    "RATIO_PERIOD",
    "SEA_LEVEL_PRESSURE",
    "SOIL_ROUGHNESS",
    "STABLE_AIR",
    "STEFAN_BOLTZMANN",
    "SURFACE_SHARE",
    "TEMPERATURE_DOUBT",
    "UNSHADED_RATIO",
    "UNSTABLE_AIR",
    "VON_KARMAN",
    "Cell",
    "Fluxes",
    "Forms",
    "Layer",
    "Rules",
    "Search",
    "Terms",
    "Weights",
    "air_density",
    "black_body_radiation",
    "canopy_friction",
    "canopy_storage",
    "clear_sky_longwave",
    "close_balance",
    "coolness",
    "elevation_at",
    "forms_of",
    "ground_heat_of_course",
    "ground_shade",
    "heat_profile",
    "heat_roughness",
    "kb_soil_yang",
    "latent_ceiling",
    "least_dry_excess",
    "longwave_up",
    "momentum_profile",
    "net_radiation",
    "neutral_start",
    "phase_shifted_ratio",
    "potential_latent_heat",
    "pressure_at",
    "psychrometric_constant",
    "radiation_budget",
    "radiometric_temperature",
    "refine",
    "relative_humidity",
    "rules_of",
    "saturation_humidity",
    "saturation_near_soil",
    "saturation_slope",
    "saturation_vapour_pressure",
    "soil_wetness",
    "solve_cell",
    "specific_heat",
    "specific_humidity",
    "surface_layer",
    "temperature_excess",
    "turbulent_terms",
    "vaporisation_heat",
    "vapour_pressure",
    "virtual_temperature",
    "water_column",
    "weights_of",
    "wind_extinction",
]
