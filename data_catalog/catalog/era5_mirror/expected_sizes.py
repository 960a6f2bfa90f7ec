"""Tells what pieces will cost to download, before anything is asked of the mirror."""

import collections
import itertools
from collections.abc import Iterable
from datetime import date

from data_catalog.catalog.era5_mirror.bucket import HOURS_A_DAY, BucketFile, Group
from data_catalog.catalog.era5_mirror.layouts import Corner, chunk_corners
from data_catalog.catalog.era5_mirror.pieces import Piece
from data_catalog.catalog.era5_mirror.range_requests import REPLY_OVERHEAD
from data_catalog.catalog.era5_mirror.remote_file import GAP_BYTES, HEAD_BYTES
from data_catalog.catalog.era5_mirror.windows import Window
from data_catalog.catalog.transfer import Size

_PACKED_BYTES = 2

# What other users of the mirror report of its HDF5 files. The headers settle it, once they have been fetched.
_FIRST_HDF5_DAY = date(2026, 3, 1)
_EARLIER_HDF5_DAYS = (date(2023, 11, 9), date(2023, 11, 10))
_CHUNK_SHAPE = (12, 361, 720)
_CHUNK_BYTES = 4_200_000


def requests_size(count: int, bytes_in_each: int) -> Size:
    """Return the size of the replies to some requests, with their HTTP headers."""
    return Size(count * (bytes_in_each + REPLY_OVERHEAD), count)


def estimated_size(pieces: Iterable[Piece]) -> Size:
    """Return the likely size of a download of these pieces."""
    stamps_by_day: dict[tuple[Group, Window, int], set[int]] = collections.defaultdict(set)
    for piece in pieces:
        stamps_by_day[piece.group, piece.window, piece.stamps.start // HOURS_A_DAY].update(piece.stamps)

    size = Size()
    files: set[BucketFile] = set()
    chunks: set[tuple[BucketFile, Corner]] = set()
    for (group, window, day), stamps in stamps_by_day.items():
        own_files = group.files(day)
        files.update(own_files)
        if _is_likely_hdf5(own_files[0]):
            chunks.update(itertools.product(own_files, _corners(window, stamps)))
        else:
            size += requests_size(len(own_files) * len(stamps), len(window.stored_cells) * _PACKED_BYTES)

    size += requests_size(len(files), HEAD_BYTES)
    size += requests_size(sum(map(_is_likely_hdf5, files)), GAP_BYTES)
    return size + requests_size(len(chunks), _CHUNK_BYTES)


def _is_likely_hdf5(file: BucketFile) -> bool:
    return file.date >= _FIRST_HDF5_DAY or file.date in _EARLIER_HDF5_DAYS


def _corners(window: Window, stamps: set[int]) -> set[Corner]:
    """Return the chunks that some stamps of one day touch. It has two in time, so the first and last find them all."""
    ends = (min(stamps) % HOURS_A_DAY, max(stamps) % HOURS_A_DAY)
    return {corner for hour in ends for corner in chunk_corners(_CHUNK_SHAPE, hour, window)}
