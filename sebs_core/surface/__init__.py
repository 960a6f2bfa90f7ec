"""The properties of the land surface that SEBS needs, from satellite bands, NDVI or land cover.

- `reflective` retrieves NDVI and albedo from a satellite's bands, and `thermal` the surface temperature.
- `vegetation` has the equations for cover, leaf area, canopy height and emissivity.
- `land_cover` has typical values for each IGBP class.
- `properties` chooses among these to complete what a data set lacks, and says what it has assumed.
- `stored_heat` does the same for the heat that the ground and the canopy take up.
"""

from sebs_core.surface.land_cover import LAND_COVER_CLASSES, typical_of_class
from sebs_core.surface.properties import (
    NDVI_RANGE,
    SLOPE_INPUTS,
    SURFACE_INPUTS,
    Given,
    complete_surface,
    estimate_canopy_height,
    surface_assumptions,
    with_ndvi_range,
)
from sebs_core.surface.reflective import SENSORS, albedo_below_atmosphere, broadband_albedo, ndvi_from_bands
from sebs_core.surface.stored_heat import with_stored_heat
from sebs_core.surface.thermal import SPLIT_WINDOWS, band_emissivity, brightness_temperature, mono_window, split_window
from sebs_core.surface.vegetation import cover_from_ndvi

__all__ = [
    "LAND_COVER_CLASSES",
    "NDVI_RANGE",
    "SENSORS",
    "SLOPE_INPUTS",
    "SPLIT_WINDOWS",
    "SURFACE_INPUTS",
    "Given",
    "albedo_below_atmosphere",
    "band_emissivity",
    "brightness_temperature",
    "broadband_albedo",
    "complete_surface",
    "cover_from_ndvi",
    "estimate_canopy_height",
    "mono_window",
    "ndvi_from_bands",
    "split_window",
    "surface_assumptions",
    "typical_of_class",
    "with_ndvi_range",
    "with_stored_heat",
]
