"""Keeps Python's garbage collector from stopping a whole class to walk through everybody's pages.

A page is tens of thousands of objects that live until its visitor leaves. So at each arrival all that exists is
frozen, which hides it from the collector. It is all swept once as many visitors have left as are still there.
"""

import asyncio
import gc

_SECONDS_UNTIL_A_PAGE_IS_DISMANTLED = 2


class Sweeper:
    """Counts the visitors to one process, and decides when their garbage is collected."""

    def __init__(self) -> None:
        self._present = 0
        self._left_since_the_sweep = 0

    def arrive(self) -> None:
        """Count a visitor in, and freeze the libraries and the pages of those who came before."""
        self._present += 1
        gc.collect(generation=1)  # Recent garbage is quick to find, and need not wait for a sweep.
        gc.freeze()

    def leave(self) -> None:
        """Count a visitor out. This must be called on the server's event loop."""
        self._present -= 1
        self._left_since_the_sweep += 1
        asyncio.get_running_loop().call_later(_SECONDS_UNTIL_A_PAGE_IS_DISMANTLED, self._sweep_if_due)

    def _sweep_if_due(self) -> None:
        if self._left_since_the_sweep >= max(self._present, 1):
            self._left_since_the_sweep = 0
            gc.unfreeze()
            gc.collect()
            if self._present:
                gc.freeze()
