"""Data services that need a login: a box and some days in, a folder of the provider's files and a catalog name out.

- `fetching` has the table of services, and the steps that all of them share.
- `service` says what a service must provide, and `order` what is asked of it.
- `gldas_noah` and `era5_land` are the two services. `gldas_points` brings GLDAS at single places into the cache.
- `gldas_granules` downloads GLDAS for both. It reaches NASA through `earthdata`, with a login from `earthdata_login`.
- `folders` guards the folder that is fetched into, and `checking` inspects each file before it is kept.
- `failures` has the limits on waiting, and puts a failed request into words.

To add a service, write a module that defines a `Service`, list it in `fetching.SERVICES`, and reserve its name in
`catalog_format.RESERVED_NAMES`.
"""

from data_catalog.catalog.services import gldas_points
from data_catalog.catalog.services.fetching import SERVICES, fetch_service

__all__ = ["SERVICES", "fetch_service", "gldas_points"]
