"""ERA5 for any day and place with no account, read by byte range from Google's public mirror, ARCO-ERA5.

Wherever `hours` are asked for, they are the starts of the wanted hours in UTC, in order. They may have gaps.

- `regions` and `points` say what a map and a place need, and hand the values to the ERA5 reader with `mirror_parts`.
- `bucket` says what the mirror holds, and `windows` which of its cells a box covers.
- `gathering` takes what it can from `piece_cache`, and leaves the rest to `piece_download`. `pieces` are what both
  deal in, and `expected_sizes` tells their size beforehand.
- `day_files` opens and checks one of the mirror's files, and `layouts` finds the values in it.
- `remote_file` is a file of which only parts are fetched, and `range_requests` fetches them.
"""

from data_catalog.catalog.era5_mirror.bucket import FIRST_DAY, last_day
from data_catalog.catalog.era5_mirror.points import points_size, read_points
from data_catalog.catalog.era5_mirror.regions import cached_regions, read_region, region_size
from data_catalog.catalog.era5_mirror.windows import checked_region
from data_catalog.grids import PLATEAU

__all__ = [
    "FIRST_DAY",
    "PLATEAU",
    "cached_regions",
    "checked_region",
    "last_day",
    "points_size",
    "read_points",
    "read_region",
    "region_size",
]
