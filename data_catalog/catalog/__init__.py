"""Data sets that have a name, and the ways in which data reaches this machine.

- `entries` lists the built-in data sets. `examples` holds the addresses of the real ones, and `downloads` finds or
  fetches them, with the help of `remote_files`.
- `user_catalog` reads and extends the user's own `catalog.toml`. `catalog_format` says what that file may hold, and
  `catalog_paths` how it writes a path.
- `names` says which built-in names give way to the user's own data.
- `services` fetches from the providers that need a login: a region for the user's catalog, or GLDAS at single places.
- `era5_mirror` fetches ERA5, which needs no login, into the cache.
- `transfer` is how a caller permits, follows and stops any download.
- `uploads` keeps the files that a visitor sends from a browser, after `upload_checks` has looked inside them.

Nothing here reads the values in a file. That is the work of `data_catalog.readers`.
"""

from data_catalog.catalog import era5_mirror
from data_catalog.catalog.downloads import are_on_disk, fetch_examples
from data_catalog.catalog.entries import DECADE_DATASET, DEFAULT_DATASET, ENTRIES, VALLEY_DATASET, Entry, size_lacking
from data_catalog.catalog.names import BUILT_IN_PREFIX, ERA5, GLDAS, built_in_names, is_always_built_in
from data_catalog.catalog.services import SERVICES, fetch_service, gldas_points
from data_catalog.catalog.transfer import (
    MEGABYTE,
    CancelledError,
    DownloadNeededError,
    Login,
    LoginNeededError,
    OfflineError,
    Size,
    Transfer,
)
from data_catalog.catalog.uploads import UPLOAD_LIMITS, Uploads
from data_catalog.catalog.user_catalog import built_in_name, built_in_source, catalog_path, is_built_in, read_catalog

__all__ = [
    "BUILT_IN_PREFIX",
    "DECADE_DATASET",
    "DEFAULT_DATASET",
    "ENTRIES",
    "ERA5",
    "GLDAS",
    "MEGABYTE",
    "SERVICES",
    "UPLOAD_LIMITS",
    "VALLEY_DATASET",
    "CancelledError",
    "DownloadNeededError",
    "Entry",
    "Login",
    "LoginNeededError",
    "OfflineError",
    "Size",
    "Transfer",
    "Uploads",
    "are_on_disk",
    "built_in_name",
    "built_in_names",
    "built_in_source",
    "catalog_path",
    "era5_mirror",
    "fetch_examples",
    "fetch_service",
    "gldas_points",
    "is_always_built_in",
    "is_built_in",
    "read_catalog",
    "size_lacking",
]
