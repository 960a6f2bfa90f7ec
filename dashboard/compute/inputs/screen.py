"""The part of a plot that is on the screen, and Datashader's canvas over it."""

import contextlib
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

Span = tuple[float, float]
"""The low and the high end of an axis."""

POSITION_DIGITS = 5
"""The decimals to which a click or a drag is rounded. On a map that is about a metre, and a link keeps it exactly."""

_one_at_a_time = threading.Lock()


@dataclass(frozen=True)
class Viewport:
    """A rectangle in a plot's own coordinates, and the pixels that it is drawn on."""

    x: Span
    y: Span
    width: int
    height: int


@contextlib.contextmanager
def canvas_over(viewport: Viewport) -> Iterator[Any]:
    """Lend a `datashader.Canvas` to one thread at a time.

    Datashader compiles its kernels on first use, and two threads that do so at once would do the work twice.
    """
    with _one_at_a_time:
        import datashader  # It takes half a second to import, and the first map does not need it.

        yield datashader.Canvas(viewport.width, viewport.height, viewport.x, viewport.y)
