"""The workspace of a compiled loop: a flat float32 array with a row for each quantity and a column for each cell.

A named tuple, such as a `Cell`, takes one row for each of its fields. The functions here are the plain forms, which
run when numba is turned off. `vector_workspace` has the compiled ones.
"""

from typing import Any

import numpy as np

BLOCK = 480
"""The number of cells in a row. At a power of two, the rows would evict each other from the processor's cache."""


def load(work: np.ndarray, row: int, cell: int, kind: Any) -> Any:
    """Read one cell's named tuple of the class `kind`, from the rows that start at `row`."""
    column = work[row * BLOCK + cell :: BLOCK]
    return kind._make(column[: len(kind._fields)])


def store(work: np.ndarray, row: int, cell: int, values: tuple[Any, ...]) -> None:
    """Write one cell's named tuple into the rows that start at `row`."""
    column = work[row * BLOCK + cell :: BLOCK]
    column[: len(values)] = values
