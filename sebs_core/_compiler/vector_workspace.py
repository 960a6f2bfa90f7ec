"""The compiled forms of `load` and `store`.

They are written as LLVM instructions on addresses that lie a constant distance apart. From that LLVM can prove that no
two rows overlap, without which it would not vectorise a loop over cells.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, overload

from sebs_core._compiler.workspace import BLOCK, load, store


def _addresses(context: Any, builder: Any, signature: Any, arguments: Any, count: int) -> list[Any]:
    """Return the addresses of one cell in `count` rows that follow each other."""
    work, row, cell, _ = arguments
    array_class = context.make_array(signature.args[0])
    data = array_class(context, builder, work).data
    integer = row.type
    row_start = builder.mul(row, integer(BLOCK))
    first = builder.gep(data, [builder.add(row_start, cell)], inbounds=True)
    return [builder.gep(first, [integer(field * BLOCK)], inbounds=True) for field in range(count)]


@intrinsic
def _read(_: Any, work: Any, row: Any, cell: Any, kind: Any) -> Any:
    """Read a named tuple with one instruction for each field."""
    count = len(kind.instance_class._fields)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        addresses = _addresses(context, builder, signature, arguments, count)
        values = [builder.load(address) for address in addresses]
        return cgutils.pack_array(builder, values)

    result_type = types.NamedUniTuple(types.float32, count, kind.instance_class)
    return result_type(work, types.intp, types.intp, kind), generate


@intrinsic
def _write(_: Any, work: Any, row: Any, cell: Any, values: Any) -> Any:
    """Write a named tuple with one instruction for each field."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        addresses = _addresses(context, builder, signature, arguments, len(values))
        for field, address in enumerate(addresses):
            builder.store(builder.extract_value(arguments[-1], field), address)
        return context.get_dummy_value()

    return types.none(work, types.intp, types.intp, values), generate


@overload(load, inline="always", strict=False)
def _compiled_load(*_: Any) -> Callable[..., Any]:
    def read(work: np.ndarray, row: int, cell: int, kind: Any) -> Any:
        return _read(work, row, cell, kind)

    return read


@overload(store, inline="always", strict=False)
def _compiled_store(*_: Any) -> Callable[..., None]:
    def write(work: np.ndarray, row: int, cell: int, values: Any) -> None:
        return _write(work, row, cell, values)

    return write
