"""Gathers the values that an order needs: from the cache where it can, and from the mirror where it must.

The values are then held in memory, so an open data set does not suffer when the cache is cleared or overflows.
"""

import bisect
from collections.abc import Iterable, Sequence
from typing import Self

import numpy as np

from data_catalog.catalog.era5_mirror import piece_cache
from data_catalog.catalog.era5_mirror.expected_sizes import estimated_size
from data_catalog.catalog.era5_mirror.piece_download import Download
from data_catalog.catalog.era5_mirror.pieces import VALUE_TYPE, Need, Piece
from data_catalog.catalog.transfer import GIGABYTE, Size, Transfer
from sebs_core.errors import InputError

MOST_BYTES_AT_ONCE = GIGABYTE
"""The most that one order may hold in memory. That is about 115 days of the Plateau."""
MOST_MAPS_AT_ONCE = 500_000
"""The most variables times stamps in one order, each of which may take a request. That is over four years of a cell."""


class Gathering:
    """The work on one order. Use it in a `with` statement, which ends its download."""

    def __init__(self, subject: str, transfer: Transfer) -> None:
        self._subject = subject
        self._download = Download(subject, transfer)
        self._in_use: set[Piece] = set()

    def __enter__(self) -> Self:
        """Begin the work."""
        return self

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        """End the download, if there was one."""
        self._download.close(is_complete=error_type is None)

    def values_of(self, needs: Sequence[Need], later: Sequence[Need] = ()) -> dict[Need, np.ndarray]:
        """Return the values of each need. The size that is announced includes the needs that will follow `later`."""
        self._check_is_not_too_long({*needs, *later})
        for need in later:
            cached = piece_cache.cached_pieces(need.group, need.window)
            self._in_use.update(cached[stamp] for stamp in need.stamps if stamp in cached)

        values = {need: np.empty(need.shape, VALUE_TYPE) for need in needs}
        lacking: dict[Piece, list[np.ndarray]] = {}
        for need, array in values.items():
            for piece in need.pieces(self._fill_from_cache(need, array)):
                first = bisect.bisect_left(need.stamps, piece.stamps.start)
                lacking.setdefault(piece, []).append(array[:, first : first + len(piece.stamps)])
        if lacking:
            self._fetch({piece: arrays[0] for piece, arrays in lacking.items()}, piece_cache.lacking_pieces(later))
        for fetched, *copies in lacking.values():  # Two places in one cell may lack the same piece.
            for copy in copies:
                copy[:] = fetched
        return values

    def _fill_from_cache(self, need: Need, array: np.ndarray) -> list[int]:
        """Copy in what the cache has of a need, and return the stamps that are still lacking."""
        cached = piece_cache.cached_pieces(need.group, need.window)
        lacking = {stamp: position for position, stamp in enumerate(need.stamps)}
        for piece in dict.fromkeys(cached[stamp] for stamp in need.stamps if stamp in cached):
            stored = piece_cache.load(piece)
            if stored is None:
                continue
            self._in_use.add(piece)
            maps = piece.window.cut(stored, need.window)
            for step, stamp in enumerate(piece.stamps):
                if stamp in lacking:
                    array[:, lacking.pop(stamp)] = maps[:, step]
        return list(lacking)

    def _fetch(self, lacking: dict[Piece, np.ndarray], later: list[Piece]) -> None:
        self._in_use.update(lacking)
        self._check_fits_in_cache({*self._in_use, *later})
        self._download.fetch(lacking, estimated_size(later), spared=self._in_use)
        piece_cache.make_room(0, self._in_use)  # Other downloads may have added to the cache meanwhile.

    def _check_is_not_too_long(self, needs: set[Need]) -> None:
        map_count = sum(len(need.group.variables) * len(need.stamps) for need in needs)
        if map_count > MOST_MAPS_AT_ONCE:
            raise InputError(
                f"{self._subject} could take {map_count:,} requests, and at most {MOST_MAPS_AT_ONCE:,} are made at "
                "once. Choose fewer days."
            )
        byte_count = sum(need.byte_count for need in needs)
        if byte_count > MOST_BYTES_AT_ONCE:
            raise InputError(
                f"{self._subject} has {Size(byte_count)} of values, and at most {Size(MOST_BYTES_AT_ONCE)} are opened "
                "at once. Choose fewer days or a smaller region."
            )

    def _check_fits_in_cache(self, pieces: Iterable[Piece]) -> None:
        byte_count = piece_cache.disk_bytes(pieces)
        limit = piece_cache.cache_limit()
        if byte_count > limit:
            raise InputError(
                f"{self._subject} needs {Size(byte_count)} in the cache, whose limit is {limit / GIGABYTE:g} GB. "
                "Choose fewer days or a smaller region, or set SEBS_CACHE_LIMIT to more GB."
            )
