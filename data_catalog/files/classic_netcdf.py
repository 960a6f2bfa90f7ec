"""Tells from the header of a classic NetCDF file how long the file must be.

The NetCDF library reads whatever lies beyond the end of such a file as zeros. The layout is that of Unidata's "File
Format Specifications", in its versions 1 (classic), 2 (64-bit offsets) and 5 (64-bit data).
"""

import math
from pathlib import Path
from typing import BinaryIO, NamedTuple

from sebs_core.errors import InputError

_SIGNATURES = (b"CDF\x01", b"CDF\x02", b"CDF\x05")
_WORD = 4
"""Names and values are padded to a multiple of this many bytes."""
_LONG_WORD = 8
_TYPE_BYTES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 4, 6: 8, 7: 1, 8: 2, 9: 4, 10: 8, 11: 8}
"""The size of one value, by the code of its type."""


class _Stored(NamedTuple):
    """Where a variable's values lie."""

    start: int
    size: int
    """In bytes and without padding. Of a variable along the unlimited dimension, it is that of one record."""
    has_records: bool


class _HeaderReader:
    """Steps through a header. It raises `EOFError` where the file ends within it."""

    def __init__(self, file: BinaryIO, version: int, file_size: int) -> None:
        self._file = file
        self._file_size = file_size
        self._count_bytes = _LONG_WORD if version == 5 else _WORD
        self._offset_bytes = _WORD if version == 1 else _LONG_WORD

    def record_count(self) -> int:
        """Read the number of records. A streamed file has all bits set instead, and counts as having none."""
        count = self._number(self._count_bytes)
        is_streamed = count == 256**self._count_bytes - 1
        return 0 if is_streamed else count

    def dimension_lengths(self) -> list[int]:
        """Read the list of dimensions. The unlimited one has the length 0."""
        lengths = []
        for _ in range(self._list_length()):
            self._skip_values()
            lengths.append(self._count())
        return lengths

    def skip_attributes(self) -> None:
        """Pass over a list of attributes."""
        for _ in range(self._list_length()):
            self._skip_values()
            self._skip_values(_TYPE_BYTES[self._number(_WORD)])

    def variables(self, lengths: list[int]) -> list[_Stored]:
        """Read the list of variables."""
        return [self._variable(lengths) for _ in range(self._list_length())]

    def _variable(self, lengths: list[int]) -> _Stored:
        self._skip_values()
        shape = [lengths[self._count()] for _ in range(self._count())]
        self.skip_attributes()
        value_bytes = _TYPE_BYTES[self._number(_WORD)]
        self._count()  # The stated size overflows for a large variable, so the shape gives it.
        start = self._number(self._offset_bytes)
        size = value_bytes * math.prod(length for length in shape if length)
        return _Stored(start, size, has_records=0 in shape)

    def _list_length(self) -> int:
        self._number(_WORD)  # This tag says which list follows.
        return self._count()

    def _skip_values(self, value_bytes: int = 1) -> None:
        """Pass over a count and that many values, which by default are the letters of a name."""
        size = _padded(self._count() * value_bytes)
        self._file.seek(min(self._file.tell() + size, self._file_size))

    def _count(self) -> int:
        return self._number(self._count_bytes)

    def _number(self, size: int) -> int:
        raw = self._file.read(size)
        if len(raw) < size:
            raise EOFError
        return int.from_bytes(raw, "big")


def check_complete(path: Path) -> None:
    """Refuse a classic NetCDF file that is shorter than its header says. Any other kind of file passes."""
    size = path.stat().st_size
    with path.open("rb") as file:
        signature = file.read(_WORD)
        if signature not in _SIGNATURES:
            return
        try:
            needed = _needed_bytes(_HeaderReader(file, signature[-1], size))
        except (EOFError, LookupError) as error:
            raise InputError(f"{path.name} is cut short or damaged in its header. Download it again.") from error
    if size < needed:
        raise InputError(
            f"{path.name} is cut short: it has {size:,} of the {needed:,} bytes that its header declares. "
            "Copy or download it again."
        )


def _needed_bytes(header: _HeaderReader) -> int:
    record_count = header.record_count()
    lengths = header.dimension_lengths()
    header.skip_attributes()
    variables = header.variables(lengths)

    ends = [variable.start + variable.size for variable in variables if not variable.has_records]
    in_records = [variable for variable in variables if variable.has_records]
    record_size = sum(_padded(variable.size) for variable in in_records)
    if len(in_records) == 1:  # The records of a lone variable are not padded.
        record_size = in_records[0].size
    if record_count:
        before_last_record = (record_count - 1) * record_size
        ends += [variable.start + before_last_record + variable.size for variable in in_records]
    return max(ends, default=0)


def _padded(size: int) -> int:
    return size + -size % _WORD
