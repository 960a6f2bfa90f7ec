"""Compiles a server's loops behind its first map, while NumPy answers in their place.

Compiling in a thread would hold the GIL for seconds, and slow every visitor down. So a child process of low priority,
which runs this module as a script, compiles the loops into numba's cache on disk. The server then only reads them. If
the child fails, or no cache can be written, the server's thread has to compile them after all.
"""

import contextlib
import functools
import logging
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from dashboard.compute.inputs import cache
from dashboard.compute.inputs.screen import Viewport, canvas_over
from data_catalog import grids
from data_catalog.array_libraries import postpone_array_libraries
from sebs_core._compiler import CompiledLoop, let_numpy_stand_in, usual_loop_of
from sebs_core.schemes import DEFAULT_PRESET, PRESETS

LULL_SECONDS = 1.0
"""The server has a lull when it has been nearly idle for this long."""
IDLE_SHARE = 0.1
"""The share of one core below which the server counts as idle."""
MOST_SECONDS_FOR_A_LULL = 10.0
"""A server that stays busy needs its loops all the more, so it waits no longer than this."""
NICENESS = 5
"""How far the child's priority is lowered, from 0 to 19. Much further, and on a busy machine it would hardly run."""
SECONDS_BETWEEN_HEARTBEATS = 0.2

_PROJECT = Path(__file__).parents[2]
_log = logging.getLogger(__name__)


class WarmUp:
    """The loops that one process has ordered, and the thread that loads them."""

    def __init__(self) -> None:
        self._ordered: list[CompiledLoop] = []
        self._taken = 0
        """How many of the ordered loops have been dealt with."""
        self._news = threading.Condition()
        self._thread: threading.Thread | None = None

    def order(self, loop: CompiledLoop) -> None:
        """Note that a loop is wanted, unless it has been ordered before."""
        with self._news:
            if loop not in self._ordered:
                self._ordered.append(loop)
                self._news.notify()

    def begin(self) -> None:
        """Start the thread, unless it runs already. No thread survives a fork, so this must not precede one."""
        with self._news:
            if self._thread is None:
                self._thread = threading.Thread(target=self._work, name="sebs-warm-up", daemon=True)
                self._thread.start()

    def load_orders(self) -> None:
        """Wait until some loops are ordered, and then load them."""
        with self._news:
            self._news.wait_for(lambda: len(self._ordered) > self._taken)
            loops = self._ordered[self._taken :]
            self._taken = len(self._ordered)
        compile_in_a_child(loops)
        _wait_for_a_lull()
        for loop in loops:
            try:
                loop.load()
            except Exception:
                _log.exception("A loop could not be compiled, so NumPy goes on standing in for it")

    def _work(self) -> None:
        """Load what the first map needed, then what other views will, and from then on whatever is ordered."""
        _wait_for_a_lull()
        self.order(usual_loop_of(PRESETS[DEFAULT_PRESET]))
        self.load_orders()
        _forget_what_numpy_made()

        _wait_for_a_lull()
        _compile_datashader()

        self.order(usual_loop_of(PRESETS["constrained"]))
        while True:
            self.load_orders()


@functools.cache
def warm_up_of_the_server() -> WarmUp:
    """Put off what the first map can do without, and return the one WarmUp that will load this process's loops."""
    postpone_array_libraries()
    warm_up = WarmUp()
    let_numpy_stand_in(warm_up.order)
    return warm_up


def _wait_for_a_lull() -> None:
    deadline = time.monotonic() + MOST_SECONDS_FOR_A_LULL
    while time.monotonic() < deadline:
        before = time.process_time()
        time.sleep(LULL_SECONDS)
        if time.process_time() - before < IDLE_SHARE * LULL_SECONDS:
            return


def _forget_what_numpy_made() -> None:
    """Empty the caches, so that from now on the app gives the very numbers that a script does."""
    grids.forget_computed()
    cache.clear()


def _compile_datashader() -> None:
    """Count one point, as a dense scatterplot does. Datashader keeps nothing on disk, so no child can do this."""
    point = pd.DataFrame(np.zeros((1, 2), np.float32), columns=["x", "y"])
    try:
        with canvas_over(Viewport((-1.0, 1.0), (-1.0, 1.0), 2, 2)) as canvas:
            canvas.points(point, "x", "y")
    except Exception:
        _log.exception("Datashader could not be prepared")


def compile_in_a_child(loops: Sequence[CompiledLoop]) -> None:
    """Have another process fill numba's cache with these loops, and wait until it has ended."""
    search_path = [str(_PROJECT), os.environ.get("PYTHONPATH", "")]  # The project need not be installed.
    try:
        child = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, search_path))},
            creationflags=getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0),  # Only Windows has it.
        )
    except OSError as error:
        _log.info("The server compiles its loops itself, as no child process can be started: %s", error)
        return
    if hasattr(os, "setpriority"):
        with contextlib.suppress(OSError):  # The server's own priority may be lower still.
            os.setpriority(os.PRIO_PROCESS, child.pid, NICENESS)
    _, complaint = child.communicate(pickle.dumps(list(loops)))
    if child.returncode:
        _log.info("The server compiles its loops itself, as a child failed: %s", complaint.decode(errors="replace"))


def _be_the_child() -> None:
    """Compile the loops that the server sends."""
    threading.Thread(target=_end_with_the_server, daemon=True).start()
    for loop in pickle.load(sys.stdin.buffer):
        loop.load()


def _end_with_the_server() -> None:
    """Keep writing to the server, and end this process when that fails. It fails however the server has ended."""
    with contextlib.suppress(OSError):
        while True:
            os.write(sys.stdout.fileno(), b".")
            time.sleep(SECONDS_BETWEEN_HEARTBEATS)
    os._exit(1)


if __name__ == "__main__":
    _be_the_child()
