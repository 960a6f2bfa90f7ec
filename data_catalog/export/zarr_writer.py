"""Writes results as a Zarr store: a folder with a file for each chunk, which lets a killed run be resumed."""

import contextlib
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Final

import xarray as xr

from data_catalog.export.cf_encoding import with_cf_encoding
from data_catalog.export.streaming import Region, regions
from data_catalog.export.writer_protocol import WritePiece

# Older readers open version 2 as well, and it specifies text coordinates and consolidated metadata.
_ZARR_FORMAT: Final = 2


@contextlib.contextmanager
def write_zarr(results: xr.Dataset, path: Path) -> Iterator[WritePiece]:
    """Open a Zarr store for the results, as `Writer` describes. A store that is already at `path` is carried on."""
    import zarr

    if not path.exists():
        _lay_out_store(results, path)
    store = zarr.open_group(path, mode="r+", zarr_format=_ZARR_FORMAT, use_consolidated=False)

    def write_piece(region: Region, piece: xr.Dataset) -> None:
        slices = tuple(region.values())
        for name, variable in piece.items():
            store[str(name)][slices] = variable.values  # type: ignore[index]

    yield write_piece


def _lay_out_store(results: xr.Dataset, path: Path) -> None:
    """Make a store with coordinates and attributes but no results, whose chunks are the size of the first region."""
    first_region = regions(results)[0]
    chunk_sizes = {dim: span.stop for dim, span in first_region.items()}
    layout = with_cf_encoding(results)
    layout = layout.assign({name: layout[name].chunk(chunk_sizes) for name in results})

    # It gets its name only when it is whole, so that a run never resumes on half a layout.
    draft = path.with_name("layout")
    with warnings.catch_warnings(action="ignore", category=FutureWarning):
        layout.to_zarr(draft, mode="w", compute=False, zarr_format=_ZARR_FORMAT, consolidated=True)
    draft.rename(path)
