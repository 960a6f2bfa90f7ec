"""The names that are built in, and which of them a user may have for data of their own.

A name that was added after the first release gives way to the user's file, folder or catalog entry of that name.
`user_catalog.is_built_in` applies that rule. With `builtin:` before it, a name never gives way.
"""

from data_catalog.catalog.entries import ENTRIES

ERA5 = "era5"
GLDAS = "gldas"
BUILT_IN_PREFIX = "builtin:"

_OF_THE_FIRST_RELEASE = (
    "plateau-simulated",
    "plateau-decade-simulated",
    "valley-simulated",
    "tibet-towers-2007",
    "gldas-2022",
    "wrf-tibet",
    "landsat-sudan",
    "everest-dem",
)


def built_in_names() -> list[str]:
    """List the built-in data sets, and then the models that are downloaded for any place and time."""
    return [*ENTRIES, ERA5, GLDAS]


def is_always_built_in(source: object) -> bool:
    """Say whether a source stands for built-in data, whatever the user has."""
    return source in _OF_THE_FIRST_RELEASE or source in [BUILT_IN_PREFIX + name for name in built_in_names()]


def gives_way(source: object) -> bool:
    """Say whether a source stands for built-in data only if the user has none of that name."""
    return source in built_in_names() and not is_always_built_in(source)
