"""How much of a grid is worked on at a time."""

import uuid
from collections.abc import Mapping
from typing import Any

import xarray as xr

CHUNK_CELLS = 1_200_000
"""The values in one chunk. That is 5 MB for each variable, so the pieces of a whole run fit in a laptop's memory."""


def count_per_chunk(cells_in_each: int, chunk_cells: int = CHUNK_CELLS) -> int:
    """Return how many maps, or rows, of `cells_in_each` values fit in one chunk. It is always at least one."""
    return max(chunk_cells // max(cells_in_each, 1), 1)


def chunked(variable: xr.Variable, sizes: Mapping[Any, int], *, inline: bool = False) -> xr.Variable:
    """Return the variable as a dask array, in chunks of the given size along each dimension. A size of -1 is whole.

    The array gets a random name, because dask would otherwise hash its source to make one. With `inline`, the source
    is written into each task, which keeps the graph of a long run easy to cut into pieces.
    """
    return variable.chunk(dict(sizes), name=f"chunks-{uuid.uuid4().hex}", inline_array=inline)
