"""Reads the header of a classic NetCDF file, which says where each value lies and how long the file must be.

The NetCDF library reads whatever lies beyond the end of such a file as zeros. The layout is that of Unidata's "File
Format Specifications", in its versions 1 (classic), 2 (64-bit offsets) and 5 (64-bit data).
"""

import math
import os
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np

from sebs_core.errors import InputError

_SIGNATURES = (b"CDF\x01", b"CDF\x02", b"CDF\x05")
_WORD = 4
"""Names and values are padded to a multiple of this many bytes."""
_LONG_WORD = 8
_TYPES = {1: "i1", 2: "S1", 3: ">i2", 4: ">i4", 5: ">f4", 6: ">f8", 7: "u1", 8: ">u2", 9: ">u4", 10: ">i8", 11: ">u8"}
"""NumPy's name for each type, by its code."""


class ClassicVariable(NamedTuple):
    """What a variable holds, and where its values lie."""

    dims: tuple[str, ...]
    shape: tuple[int, ...]
    dtype: np.dtype
    attributes: dict[str, Any]
    """Each is text, or an array of numbers."""
    start: int
    has_records: bool
    """Whether its first dimension is the unlimited one. Its steps then alternate with those of the others that do."""

    @property
    def size(self) -> int:
        """Its bytes, without padding. Of a variable along the unlimited dimension, they are those of one record."""
        shape = self.shape[1:] if self.has_records else self.shape
        return self.dtype.itemsize * math.prod(shape)


class ClassicHeader(NamedTuple):
    """The variables of a file, by name."""

    variables: dict[str, ClassicVariable]

    def stride(self, variable: ClassicVariable) -> int:
        """Return the bytes from one step along a variable's first dimension to the next."""
        if not variable.has_records:
            return variable.dtype.itemsize * math.prod(variable.shape[1:])
        sizes = [each.size for each in self.variables.values() if each.has_records]
        if len(sizes) == 1:  # The records of a lone variable are not padded.
            return sizes[0]
        return sum(map(_padded, sizes))

    def needed_bytes(self) -> int:
        """Return how long the file must be."""
        ends = []
        for variable in self.variables.values():
            if not variable.has_records:
                ends.append(variable.start + variable.size)
            elif record_count := variable.shape[0]:
                before_last_record = (record_count - 1) * self.stride(variable)
                ends.append(variable.start + before_last_record + variable.size)
        return max(ends, default=0)


class _HeaderReader:
    """Steps through a header. It raises `EOFError` where the file ends within it."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._file_size = file.seek(0, os.SEEK_END)
        file.seek(0)
        version = self._bytes(_WORD)[-1]
        self._count_bytes = _LONG_WORD if version == 5 else _WORD
        self._offset_bytes = _WORD if version == 1 else _LONG_WORD

    def record_count(self) -> int:
        """Read the number of records. A streamed file has all bits set instead, and counts as having none."""
        count = self._count()
        is_streamed = count == 256**self._count_bytes - 1
        return 0 if is_streamed else count

    def dimensions(self) -> list[tuple[str, int]]:
        """Read the name and length of each dimension. The unlimited one has the length 0."""
        return [(self._name(), self._count()) for _ in range(self._list_length())]

    def attributes(self) -> dict[str, Any]:
        """Read a list of attributes."""
        attributes = {}
        for _ in range(self._list_length()):
            name = self._name()
            dtype = self._type()
            raw = self._values(dtype.itemsize)
            attributes[name] = _text(raw) if dtype.kind == "S" else np.frombuffer(raw, dtype)
        return attributes

    def variables(self, dimensions: list[tuple[str, int]], record_count: int) -> dict[str, ClassicVariable]:
        """Read the list of variables."""
        return {self._name(): self._variable(dimensions, record_count) for _ in range(self._list_length())}

    def _variable(self, dimensions: list[tuple[str, int]], record_count: int) -> ClassicVariable:
        own_dimensions = [dimensions[self._count()] for _ in range(self._count())]
        attributes = self.attributes()
        dtype = self._type()
        self._count()  # The stated size overflows for a large variable, so the shape gives it.
        start = self._number(self._offset_bytes)

        dims = tuple(name for name, _ in own_dimensions)
        lengths = [length for _, length in own_dimensions]
        shape = tuple(length or record_count for length in lengths)
        return ClassicVariable(dims, shape, dtype, attributes, start, has_records=0 in lengths)

    def _list_length(self) -> int:
        self._number(_WORD)  # This tag says which list follows.
        return self._count()

    def _name(self) -> str:
        return _text(self._values(value_bytes=1))

    def _type(self) -> np.dtype:
        return np.dtype(_TYPES[self._number(_WORD)])

    def _values(self, value_bytes: int) -> bytes:
        """Read a count, and then that many values."""
        size = self._count() * value_bytes
        return self._bytes(_padded(size))[:size]

    def _count(self) -> int:
        return self._number(self._count_bytes)

    def _number(self, size: int) -> int:
        return int.from_bytes(self._bytes(size), "big")

    def _bytes(self, size: int) -> bytes:
        if self._file.tell() + size > self._file_size:
            raise EOFError
        return self._file.read(size)


def read_classic_header(file: IO[bytes]) -> ClassicHeader:
    """Read the header of a classic NetCDF file. One that is cut short or damaged raises an EOFError or LookupError."""
    reader = _HeaderReader(file)
    record_count = reader.record_count()
    dimensions = reader.dimensions()
    reader.attributes()
    return ClassicHeader(reader.variables(dimensions, record_count))


def check_complete(path: Path) -> None:
    """Refuse a classic NetCDF file that is shorter than its header says. Any other kind of file passes."""
    size = path.stat().st_size
    with path.open("rb") as file:
        if file.read(_WORD) not in _SIGNATURES:
            return
        try:
            needed = read_classic_header(file).needed_bytes()
        except (EOFError, LookupError) as error:
            raise InputError(f"{path.name} is cut short or damaged in its header. Download it again.") from error
    if size < needed:
        raise InputError(
            f"{path.name} is cut short: it has {size:,} of the {needed:,} bytes that its header declares. "
            "Copy or download it again."
        )


def _text(raw: bytes) -> str:
    return raw.decode(errors="replace").rstrip("\0")


def _padded(size: int) -> int:
    return size + -size % _WORD
