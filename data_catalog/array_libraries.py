"""Keeps xarray from importing `dask.array` and pint before anything needs them.

To tell whether an array belongs to one of them, xarray imports both, and scipy with them. That takes longer than
opening the simulated Plateau and solving its first map. But no array can belong to a library that nobody has imported.

xarray has no setting for this, so it is done through its table of array libraries. If a later xarray lacks that table,
it just imports them as before.
"""

import contextlib
import sys
from typing import Any

_MODULE_OF_LIBRARY = {"dask": "dask.array", "pint": "pint"}


class _Postponed:
    """Holds a library's place in xarray's table, until the library is imported or more than its types is asked for."""

    def __init__(self, library: str, pycompat: Any) -> None:
        self._library = library
        self._pycompat = pycompat

    def __getattr__(self, name: str) -> Any:
        if name == "type" and _MODULE_OF_LIBRARY[self._library] not in sys.modules:
            return ()
        entry = self._pycompat.DuckArrayModule(self._library)
        self._pycompat._cached_duck_array_modules[self._library] = entry
        return getattr(entry, name)


def postpone_array_libraries() -> None:
    """Put that in place for this process."""
    with contextlib.suppress(ImportError, AttributeError):
        from xarray.namedarray import pycompat

        table: dict[Any, Any] = pycompat._cached_duck_array_modules
        for library in _MODULE_OF_LIBRARY:
            table.setdefault(library, _Postponed(library, pycompat))
