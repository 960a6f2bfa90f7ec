"""The two ways in which the mirror's files store their maps, and how a window is read from each.

A layout names the `spans` of bytes that hold a window at one hour. It can `load` a span, and `paste` from that into a
map of the window.
"""

import itertools
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from data_catalog.catalog.era5_mirror.remote_file import RemoteFile
from data_catalog.catalog.era5_mirror.windows import COLUMN_COUNT, ROW_COUNT, Window

Corner = tuple[int, ...]
"""The hour, row and column at which a chunk begins."""


class Span(NamedTuple):
    """A range of bytes in a file."""

    start: int
    size: int
    corner: Corner = ()
    """Where it belongs, if it is a chunk."""


class Packing(NamedTuple):
    """How a file's stored numbers become values. Each file has its own."""

    scale: float
    offset: float
    fills: tuple[float, ...]

    @classmethod
    def of(cls, attributes: Mapping[str, Any]) -> Self:
        """Read the packing from a variable's attributes."""

        def number(name: str, default: float) -> float:
            return float(np.ravel(attributes.get(name, default))[0])

        fills = {number(name, np.nan) for name in ("_FillValue", "missing_value") if name in attributes}
        return cls(number("scale_factor", 1), number("add_offset", 0), tuple(fills))

    def unpacked(self, stored: np.ndarray) -> np.ndarray:
        """Return the values, with NaN where they are missing."""
        values = stored.astype(float) * self.scale + self.offset
        for fill in self.fills:
            values[stored == fill] = np.nan
        return values


@dataclass(frozen=True, eq=False)
class PlainMaps:
    """Maps that are stored whole and row by row, so that a window at one hour is one range of bytes."""

    file: RemoteFile
    dtype: np.dtype
    packing: Packing
    start: int
    hour_stride: int
    version_count: int = 1
    """Where final and preliminary data meet, each hour has a map for both, of which one is empty."""

    def spans(self, hour: int, window: Window) -> list[Span]:
        """Return the bytes that hold a window, in the hour's first map."""
        cells = window.stored_cells
        start = self.start + hour * self.hour_stride + cells.start * self.dtype.itemsize
        return [Span(start, len(cells) * self.dtype.itemsize)]

    def load(self, span: Span) -> np.ndarray:
        """Fetch a span from the map that is filled. No variable here has gaps, so one cell tells which that is."""
        start = span.start
        for _ in range(self.version_count - 1):
            first_cell = self._stored(start, self.dtype.itemsize)
            if not np.isnan(self.packing.unpacked(first_cell)).all():
                break
            start += ROW_COUNT * COLUMN_COUNT * self.dtype.itemsize
        return self._stored(start, span.size)

    def paste(self, loaded: np.ndarray, span: Span, hour: int, window: Window, target: np.ndarray) -> None:
        """Fill the map `target` of a window."""
        cells = window.rows[:, np.newaxis] * COLUMN_COUNT + window.columns
        target[:] = self.packing.unpacked(loaded[cells - window.stored_cells.start])

    def _stored(self, start: int, size: int) -> np.ndarray:
        return np.frombuffer(self.file.read(start, size), self.dtype)


@dataclass(frozen=True, eq=False)
class ChunkedMaps:
    """Maps that are cut into blocks of hours, rows and columns. Each block is compressed, and must be fetched whole."""

    file: RemoteFile
    dtype: np.dtype
    packing: Packing
    chunk_shape: tuple[int, ...]
    chunks: Mapping[Corner, Span]
    is_deflated: bool
    is_shuffled: bool
    """Whether a chunk has the first bytes of all its numbers, then all the second bytes, and so on."""

    def spans(self, hour: int, window: Window) -> list[Span]:
        """Return the chunks that hold a window."""
        return [self.chunks[corner] for corner in chunk_corners(self.chunk_shape, hour, window)]

    def load(self, span: Span) -> np.ndarray:
        """Fetch a chunk, and return its bytes by hour, row, column and place within a number."""
        content = self.file.read(span.start, span.size)
        if self.is_deflated:
            content = zlib.decompress(content)
        all_bytes = np.frombuffer(content, np.uint8)
        if self.is_shuffled:
            return np.moveaxis(all_bytes.reshape(self.dtype.itemsize, *self.chunk_shape), 0, -1)
        return all_bytes.reshape(*self.chunk_shape, self.dtype.itemsize)

    def paste(self, loaded: np.ndarray, span: Span, hour: int, window: Window, target: np.ndarray) -> None:
        """Fill the part of the map `target` of a window that lies in this chunk."""
        first_hour, first_row, first_column = span.corner
        _, row_count, column_count = self.chunk_shape
        rows = window.rows - first_row
        columns = window.columns - first_column
        has_row = (rows >= 0) & (rows < row_count)
        has_column = (columns >= 0) & (columns < column_count)

        cell_bytes = loaded[hour - first_hour][np.ix_(rows[has_row], columns[has_column])]
        stored = np.ascontiguousarray(cell_bytes).view(self.dtype)[..., 0]
        target[np.ix_(has_row, has_column)] = self.packing.unpacked(stored)


Layout = PlainMaps | ChunkedMaps


def chunk_corners(chunk_shape: tuple[int, ...], hour: int, window: Window) -> list[Corner]:
    """List the chunks of this shape that a window touches at one hour."""
    firsts = []
    for indices, length in zip((np.array([hour]), window.rows, window.columns), chunk_shape, strict=True):
        firsts.append(np.unique(indices - indices % length).tolist())
    return list(itertools.product(*firsts))
