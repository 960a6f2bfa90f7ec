"""Inputs that a data set lacks but implies. Each one that is derived is recorded as an assumption.

- `inputs` runs the derivations in order.
- `moist_air` gives pressure and humidity, and `mast_fluxes` the fluxes of a mast with profiles.
- `retrievals` turns satellite bands into surface fields, and `radiometers` does the same for radiation terms.
- `sunlight` gives a clear sky, and the light on a grid's slopes.
- `daily_course` says where each step stands in its day, for the ground's own clock.
"""

from data_catalog.derive.daily_course import with_daily_course
from data_catalog.derive.inputs import derive_inputs, set_constants
from data_catalog.derive.moist_air import AIR, with_air
from data_catalog.derive.sunlight import (
    ground_of,
    has_slopes,
    incidence,
    on_slopes,
    relief_of,
    sky_over,
    sun_over,
    turbidity_of,
    with_slopes,
)

__all__ = [
    "AIR",
    "derive_inputs",
    "ground_of",
    "has_slopes",
    "incidence",
    "on_slopes",
    "relief_of",
    "set_constants",
    "sky_over",
    "sun_over",
    "turbidity_of",
    "with_air",
    "with_daily_course",
    "with_slopes",
]
