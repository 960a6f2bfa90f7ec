"""Feeds arrays of any shape and type to a compiled loop, in batches and on the shared pool of threads."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from sebs_core.threads import share_tasks

BATCH = 16_384  # cells in each call of a loop


def in_batches(arrays: Sequence[np.ndarray], loop: Callable[[Any, int], None], threaded: bool = True) -> None:
    """Call `loop` on every cell of some arrays, without expanding or converting any of them whole.

    Parameters
    ----------
    arrays : sequence of arrays
        They must broadcast against each other.
    loop : callable
        It is given a tuple with a flat float32 piece of each array, and the flat index of the pieces' first cell.
    threaded : bool
        Whether several threads may call it at once. That helps only a loop that releases the GIL for long.
    """
    shapes = [np.shape(array) for array in arrays]
    size = math.prod(np.broadcast_shapes(*shapes))

    def run_batches(starts: Iterator[int]) -> None:
        reader = _buffered_reader(arrays)  # Each thread has one, and reuses its buffers.
        for start in starts:
            reader.iterrange = (start, min(start + BATCH, size))
            for pieces in reader:
                loop(pieces, reader.iterindex)

    share_tasks(run_batches, range(0, size, BATCH), most_threads=size // BATCH if threaded else 1)


def _buffered_reader(arrays: Sequence[np.ndarray]) -> Any:
    """Return an iterator that broadcasts the arrays and converts them to contiguous float32, a batch at a time."""
    return np.nditer(  # type: ignore[call-overload]
        arrays,
        flags=["external_loop", "buffered", "ranged", "zerosize_ok", "delay_bufalloc"],
        op_flags=[["readonly", "contig", "aligned"]] * len(arrays),
        op_dtypes=[np.float32] * len(arrays),
        order="C",
        casting="same_kind",
        buffersize=BATCH,
    )
