"""Lets NumPy stand in for a compiled loop that is not loaded yet, so that a server's visitors need not wait for numba.

This is off until `let_numpy_stand_in` is called, and only the served app calls it. Both ways run the same equations,
so their results differ only by rounding.
"""

import contextlib
import contextvars
from collections.abc import Callable, Hashable, Iterator
from typing import NamedTuple

MOST_CELLS_FOR_NUMPY = 1_000_000
"""More cells at once are part of a long job, which ends sooner if it waits for the compiled loop."""


class CompiledLoop(NamedTuple):
    """Names a compiled loop, in a way that can be pickled and sent to another process."""

    try_out: Callable[..., None]
    """Runs the loop on one cell. That makes numba compile it, or read it from its cache on disk."""
    arguments: tuple[Hashable, ...] = ()

    def load(self) -> None:
        """Make the loop ready in this process, however long that takes."""
        if self not in _loaded:
            self.try_out(*self.arguments)
            _loaded.add(self)


_loaded: set[CompiledLoop] = set()
_order: Callable[[CompiledLoop], None] | None = None
_is_waiting = contextvars.ContextVar("is_waiting", default=False)


def let_numpy_stand_in(order: Callable[[CompiledLoop], None] | None) -> None:
    """From now on, answer with NumPy while a loop is not loaded. None turns this off again.

    `order` is called with the loop each time that happens. It must return at once, and have the loop loaded later.
    """
    global _order
    _order = order


@contextlib.contextmanager
def waiting_for_loops() -> Iterator[None]:
    """Within this, and on this thread, NumPy does not stand in."""
    token = _is_waiting.set(True)
    try:
        yield
    finally:
        _is_waiting.reset(token)


def numpy_stands_in(loop: CompiledLoop, cell_count: int) -> bool:
    """Say whether NumPy is to work on these cells in place of a loop. If so, the loop is ordered."""
    if _order is None or loop in _loaded:
        return False
    if cell_count > MOST_CELLS_FOR_NUMPY or _is_waiting.get():
        loop.load()
        return False
    _order(loop)
    return True
