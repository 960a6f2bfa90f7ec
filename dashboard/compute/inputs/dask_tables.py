"""Keeps Datashader's import, which runs in a thread, from breaking a plot that is being drawn.

Datashader tries to import `dask.dataframe`, which fails without pyarrow. While that attempt lasts, the module is listed
as loaded. HoloViews then takes it for usable, and raises the error in the middle of a plot. So where the import is
bound to fail, it is refused before it begins.
"""

import importlib.abc
import importlib.util
import sys


class _RefusesDaskTables(importlib.abc.MetaPathFinder):
    """Fails the import of `dask.dataframe` at once, if pyarrow is not installed."""

    def find_spec(self, fullname: str, path: object, target: object = None) -> None:
        """Leave every other import to Python's own finders."""
        if fullname == "dask.dataframe" and importlib.util.find_spec("pyarrow") is None:
            raise ModuleNotFoundError(
                "dask.dataframe needs pyarrow. Install it with: pip install pyarrow", name="pyarrow"
            )


def refuse_dask_tables_without_pyarrow() -> None:
    """Put the refusal in place for this process."""
    sys.meta_path.insert(0, _RefusesDaskTables())
