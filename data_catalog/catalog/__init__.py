"""Data sets that have a name, and the ways in which data reaches this machine.

- `entries` lists the built-in data sets. `examples` holds the addresses of the real ones, and `downloads` fetches them.
- `user_catalog` reads and extends the user's own `catalog.toml`. `catalog_format` says what that file may hold, and
  `catalog_paths` how it writes a path.
- `services` fetches a region from a provider that needs a login, and names it in the user's catalog.
- `transfer` is how a caller permits, follows and stops any download.
- `uploads` keeps the files that a visitor sends from a browser, after `upload_checks` has looked inside them.

Nothing here reads the values in a file. That is the work of `data_catalog.readers`.
"""

from data_catalog.catalog.downloads import are_on_disk, fetch_examples
from data_catalog.catalog.entries import DECADE_DATASET, DEFAULT_DATASET, ENTRIES, VALLEY_DATASET, Entry
from data_catalog.catalog.services import SERVICES, fetch_service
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
from data_catalog.catalog.user_catalog import catalog_path, read_catalog

__all__ = [
    "DECADE_DATASET",
    "DEFAULT_DATASET",
    "ENTRIES",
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
    "catalog_path",
    "fetch_examples",
    "fetch_service",
    "read_catalog",
]
