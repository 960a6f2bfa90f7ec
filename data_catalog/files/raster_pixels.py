"""Reads the pixels of a raster, and keeps those of a scene that is being explored.

A band holds a path and no open file. So it can be pickled for a dask cluster, and read from many threads at once.
"""

import contextlib
import itertools
import math
import threading
import warnings
from collections.abc import Hashable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import cachetools
import numpy as np

from data_catalog.files.raster_formats import REFERRING_SUFFIXES, SELF_CONTAINED_SUFFIXES, drivers_for
from data_catalog.grids import OnDemandArray, as_slice
from sebs_core.errors import InputError
from sebs_core.threads import on_threads

if TYPE_CHECKING:
    from rasterio import DatasetReader

PATCH_CACHE_BYTES = 1200 * 2**20
"""The most that is kept of decompressed pixels. One whole scene fits: nine 16-bit bands of 8,000 by 8,000 pixels."""

# A patch is the part of a band that is decompressed and kept together. It has at least this many rows and columns.
_PATCH_HEIGHT = 512
_PATCH_WIDTH = 1024

_patches = cachetools.LRUCache[Hashable, np.ndarray](PATCH_CACHE_BYTES, lambda patch: patch.nbytes)
_patches_lock = threading.Lock()

Window = tuple[tuple[int, int], tuple[int, int]]
"""Where the rows start and stop, and where the columns do."""


@contextlib.contextmanager
def open_raster(path: Path) -> Iterator["DatasetReader"]:
    """Open a raster with rasterio, for the length of a `with` block.

    The drivers are fixed, because a virtual raster could name any path or address. For the same reason GDAL is shown
    no side file of a GeoTIFF or SRTM file, and no overviews of any other.

    Raises
    ------
    InputError
        If the file cannot be opened, or if reading it fails inside the block.
    """
    import rasterio

    _check_refers_to_nothing(path)
    is_self_contained = path.suffix.lower() in SELF_CONTAINED_SUFFIXES
    listing = "EMPTY_DIR" if is_self_contained else "FALSE"
    options = {} if is_self_contained else {"OVERVIEW_LEVEL": "NONE"}
    drivers = list(drivers_for(path))
    if not drivers:  # GDAL would take an empty list as leave to try them all.
        raise _unreadable(path)
    try:
        with (
            warnings.catch_warnings(action="ignore", category=rasterio.errors.NotGeoreferencedWarning),
            rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN=listing, CPL_VSIL_CURL_ALLOWED_FILENAME="none"),
            rasterio.DatasetReader(str(path.absolute()), driver=drivers, **options) as raster,
        ):
            yield raster
    except rasterio.errors.RasterioError as error:
        raise _unreadable(path) from error


def _check_refers_to_nothing(path: Path) -> None:
    """Refuse a format that can name other files, and a mask file, which GDAL opens with whatever driver takes it."""
    suffix = path.suffix.lower()
    remedy = f"Convert it with: gdal_translate {path.name} {path.stem}.tif"
    if suffix in REFERRING_SUFFIXES:
        raise InputError(f"{path.name} is in a format that can refer to other files or to the network. {remedy}")
    if suffix not in SELF_CONTAINED_SUFFIXES and _has_mask_file(path):
        raise InputError(f"{path.name} has a .msk file beside it, which can refer to other files. {remedy}")


def _has_mask_file(path: Path) -> bool:
    """Look for the mask in any mix of capitals, as GDAL does."""
    mask_name = f"{path.name}.msk".lower()
    return any(other.name.lower() == mask_name for other in path.parent.glob("*.[mM][sS][kK]"))


def _unreadable(path: Path) -> InputError:
    if path.suffix.lower() in SELF_CONTAINED_SUFFIXES:
        return InputError(f"{path.name} cannot be read as a GeoTIFF or SRTM tile. Copy or download it again.")
    return InputError(
        f"{path.name} cannot be read as a raster. Copy it again along with its side files, such as a .hdr, or "
        f"convert it with: gdal_translate {path.name} {path.stem}.tif"
    )


def whole_blocks(size: int, block_size: int) -> int:
    """Round a number of rows or columns up, so that no block of the file has to be decompressed twice."""
    return math.ceil(size / block_size) * block_size


class Layout(NamedTuple):
    """How a band's pixels are stored."""

    shape: tuple[int, int]
    block_shape: tuple[int, int]
    """The rows and columns that are compressed together."""
    nodata: float | None
    """The stored value that means a missing pixel."""

    @classmethod
    def of(cls, raster: "DatasetReader", number: int) -> "Layout":
        """Return the layout of a band of an open file. Bands are counted from 1."""
        return cls(raster.shape, raster.block_shapes[number - 1], raster.nodata)


class Band(OnDemandArray):
    """One band of a file, which is opened anew for every read."""

    def __init__(self, path: Path, number: int, layout: Layout) -> None:
        super().__init__(layout.shape)
        self.path = path.absolute()
        self.number = number
        self.layout = layout

    def read(self, *axes: np.ndarray) -> np.ndarray:
        """Read the window that holds these rows and columns, and convert only them."""
        rows, columns = axes
        top = rows.min()
        left = columns.min()
        window = ((top, rows.max() + 1), (left, columns.max() + 1))
        with open_raster(self.path) as raster:
            stored = raster.read(self.number, window=window)
        return self._pick(stored, as_slice(rows - top), as_slice(columns - left))

    def _pick(self, stored: np.ndarray, rows: slice | np.ndarray, columns: slice | np.ndarray) -> np.ndarray:
        """Return some rows and columns of the stored pixels as float32, with NaN for the no-data value."""
        picked = stored[rows][:, columns]
        values = picked.astype(np.float32)
        if self.layout.nodata is not None:
            values[picked == self.layout.nodata] = np.nan
        return values


class _Span(NamedTuple):
    """The part of a request that falls in one patch, along one axis."""

    bounds: tuple[int, int]
    """Where the patch starts and stops in the file."""
    in_patch: slice | np.ndarray
    in_request: slice


class CachedBand(Band):
    """A band that is decompressed in patches of whole blocks, on several threads. Recent patches are kept as stored."""

    def read(self, *axes: np.ndarray) -> np.ndarray:
        """Gather these rows and columns from the patches that hold them."""
        rows, columns = axes
        height, width = self.shape
        block_height, block_width = self.layout.block_shape
        row_spans = _spans(rows, whole_blocks(_PATCH_HEIGHT, block_height), height)
        column_spans = _spans(columns, whole_blocks(_PATCH_WIDTH, block_width), width)
        version = _file_version(self.path)
        values = np.empty((len(rows), len(columns)), self.dtype)

        def fill_strip(down: _Span) -> None:
            windows = [(down.bounds, across.bounds) for across in column_spans]
            patches = self._patches_in(windows, version)
            for across, patch in zip(column_spans, patches, strict=True):
                values[down.in_request, across.in_request] = self._pick(patch, down.in_patch, across.in_patch)

        on_threads(fill_strip, row_spans)
        return values

    def _patches_in(self, windows: list[Window], version: Hashable) -> list[np.ndarray]:
        """Return the pixels of each window. The file is opened only if the cache lacks one of them."""
        keys = {window: (self.path, version, self.number, window) for window in windows}
        with _patches_lock:
            found = {window: _patches[key] for window, key in keys.items() if key in _patches}
        missing = [window for window in keys if window not in found]
        if missing:
            with open_raster(self.path) as raster:
                for window in missing:
                    found[window] = raster.read(self.number, window=window)
                    _keep(keys[window], found[window])
        return [found[window] for window in windows]


def _spans(indices: np.ndarray, patch_size: int, file_size: int) -> list[_Span]:
    """Split the indices wherever they pass from one patch to another."""
    patch_numbers = indices // patch_size
    changes = np.flatnonzero(np.diff(patch_numbers)) + 1
    spans = []
    for first, end in itertools.pairwise([0, *changes, len(indices)]):
        start = int(patch_numbers[first]) * patch_size
        stop = min(start + patch_size, file_size)
        in_request = slice(first, end)
        in_patch = as_slice(indices[in_request] - start)
        spans.append(_Span((start, stop), in_patch, in_request))
    return spans


def _keep(key: Hashable, patch: np.ndarray) -> None:
    """Put a patch in the cache, unless it is larger than the whole of it."""
    if patch.nbytes <= _patches.maxsize:
        with _patches_lock:
            _patches[key] = patch


def _file_version(path: Path) -> Hashable:
    """Return numbers that change whenever the file is rewritten or replaced."""
    try:
        status = path.stat()
    except OSError as error:
        raise _unreadable(path) from error
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
