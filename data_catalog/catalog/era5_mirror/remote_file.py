"""A file on a server, of which only the parts that are read are fetched."""

import io
import os
from collections.abc import Callable
from typing import IO, TypeVar, cast

from data_catalog.catalog.era5_mirror.range_requests import RangeClient

HEAD_BYTES = 11_000
"""The start of a file, which is fetched at once. In a classic file it holds the header and the three axes."""
GAP_BYTES = 32_768
"""The least that is fetched when a parser asks for something more."""
_MOST_GAPS = 40
_LARGEST_GAP = 1_000_000

Parsed = TypeVar("Parsed")


class FileChangedError(Exception):
    """Says that a file was replaced between two requests, so that its header no longer describes it."""


class RemoteFile:
    """One version of a file."""

    def __init__(self, client: RangeClient, path: str) -> None:
        head = client.get(path, 0, HEAD_BYTES)
        self.size = head.file_size
        self._client = client
        self._path = path
        self._version = head.version
        self._held = {0: head.content}

    def read(self, start: int, size: int) -> bytes:
        """Return some bytes, and fetch them unless they are held."""
        held = self.held_bytes(start, size)
        if held is not None:
            return held
        reply = self._client.get(self._path, start, size)
        if (reply.version, reply.file_size) != (self._version, self.size):
            raise FileChangedError
        return reply.content

    def held_bytes(self, start: int, size: int) -> bytes | None:
        """Return some bytes if they have been fetched with the header, and otherwise None."""
        for first, content in self._held.items():
            if first <= start and start + size <= first + len(content):
                return content[start - first : start - first + size]
        return None

    def parsed(self, parse: Callable[[IO[bytes]], Parsed]) -> Parsed:
        """Run a parser of headers. Whenever it wants bytes that are not held, fetch them and run it again.

        So the parser never waits for the network, and may hold a lock that other threads need.
        """
        for _ in range(_MOST_GAPS):
            view = _HeldBytes(self)
            try:
                return parse(cast(IO[bytes], view))
            except Exception:  # A library may put an error of its own in the place of the view's.
                if view.gap is None:
                    raise
            start, size = view.gap
            if size > _LARGEST_GAP:
                break
            self._held[start] = self.read(start, max(size, GAP_BYTES))
        raise ValueError("its header is too long")

    def forget_header(self) -> None:
        """Free the bytes that are held, as a long order opens thousands of files."""
        self._held = {}


class _HeldBytes(io.RawIOBase):
    """Shows a remote file to a parser. A read of bytes that are not held fails, and is noted as the `gap`."""

    def __init__(self, file: RemoteFile) -> None:
        self.gap: tuple[int, int] | None = None
        self._file = file
        self._position = 0

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        origins = {os.SEEK_SET: 0, os.SEEK_CUR: self._position, os.SEEK_END: self._file.size}
        self._position = origins[whence] + offset
        return self._position

    def tell(self) -> int:
        return self._position

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        size = min(len(buffer), self._file.size - self._position)
        if size <= 0:
            return 0
        content = self._file.held_bytes(self._position, size)
        if content is None:
            self.gap = self.gap or (self._position, size)
            raise OSError("These bytes have not been fetched.")
        memoryview(buffer).cast("B")[:size] = content
        self._position += size
        return size
