"""The models that are downloaded for whatever place and time are asked for: ERA5 and GLDAS.

- `routes` decides whether a named model comes as the map of a region, or as one cell at each tower.
- `era5_region` brings the map, and `tower_cells` the cells. The second has the table of the models.
- `wanted_hours` turns dates into the hours to download, and `tower_days` chooses the days at a tower.
"""

from data_catalog.references.era5_region import read_region, region_box, region_size, region_utc_offset
from data_catalog.references.routes import comes_as_cells, named_model
from data_catalog.references.tower_cells import MODELS, reference_size, with_cells
from data_catalog.references.tower_days import SAMPLE_DAYS
from data_catalog.references.wanted_hours import region_hours

__all__ = [
    "MODELS",
    "SAMPLE_DAYS",
    "comes_as_cells",
    "named_model",
    "read_region",
    "reference_size",
    "region_box",
    "region_hours",
    "region_size",
    "region_utc_offset",
    "with_cells",
]
