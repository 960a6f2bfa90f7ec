"""Three simulated data sets, which let the app work with no files and no network.

Nothing here is a measurement or a published model. The formulas and their coefficients are invented, to give fields
that look like the Tibetan Plateau, and should not be cited or used elsewhere. Only the Plateau's terrain, the stations'
positions and the size of the forcing errors are real. Every value is a seeded function of its own hour and place, so
any map or cell can be computed alone and always comes out the same.

The simulation is built up in this order:

- `patterns`: smooth transitions, annual waves and seeded random fields.
- `landscape`: what never changes. `seasons`: what changes from day to day. `daily_cycle`: from hour to hour.
- `weather`: the forcing that these give. `land`: the surface temperature and the fluxes under that forcing.
- `slabs` and `weather_loop` make it quick enough for a year of maps.

The data sets are `plateau` (with its `towers` and its `reference_model`), `decade` and `valley`.
"""

from data_catalog.simulated.decade import open_decade
from data_catalog.simulated.plateau import open_plateau
from data_catalog.simulated.valley import open_valley

__all__ = ["open_decade", "open_plateau", "open_valley"]
