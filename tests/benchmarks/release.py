"""This checkout beside an earlier commit, in Chromium: a slider, an arrival, and the first map of a whole scene.

The commit is SEBS_BASELINE, or else the first release. The two take turns, so that both meet the same machine.
"""

import contextlib
import os
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

from tests.benchmarks.browser import painted, slider_repaints
from tests.browser.harness import ROOT, chromium, serving
from tests.conftest import DATA
from tests.samples import tile_scene

BASELINE = os.environ.get("SEBS_BASELINE", "fff0c17")
ROUNDS = 7
SCENE_ROUNDS = 3


@contextlib.contextmanager
def checked_out(commit):
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True)
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        yield Path(folder)


def served_from(checkout, *arguments):
    return serving(*arguments, cwd=checkout, PYTHONPATH=str(checkout))


def arrival(browser, server):
    """Seconds from asking for the page to its painted map, and the visitor."""
    start = time.perf_counter()
    visitor = painted(browser, server, "/app")
    return time.perf_counter() - start, visitor


def visit(browser, server):
    """Seconds to arrive, and seconds from a slider to the painted map."""
    seconds, visitor = arrival(browser, server)
    visitor.page.wait_for_timeout(3000)
    repaint = slider_repaints(visitor, 7, "Air temperature") / 1000
    visitor.page.close()
    return seconds, repaint


def first_map(browser, checkout, *arguments):
    """The server has just started, and has not yet imported the app or opened any data."""
    with served_from(checkout, *arguments) as server:
        seconds, visitor = arrival(browser, server)
        visitor.page.close()
    return seconds


def compared(ours, theirs):
    ours, theirs = statistics.median(ours), statistics.median(theirs)
    return f"{ours:.3g} s; {BASELINE} {theirs:.3g} s; {ours / theirs:.2f} times"


def measure():
    with chromium() as browser, checked_out(BASELINE) as baseline:
        with served_from(ROOT) as ours, served_from(baseline) as theirs:
            rounds = [[visit(browser, server) for server in (ours, theirs)] for _ in range(1 + ROUNDS)]
        visits = list(zip(*rounds[1:], strict=True))  # The first round compiles, and fills the caches.
        yield "a visitor's arrival", compared(*([seconds for seconds, _ in each] for each in visits))
        yield "slider to painted hourly map", compared(*([repaint for _, repaint in each] for each in visits))

        with tempfile.TemporaryDirectory() as folder:
            scene = "--args", tile_scene(DATA, Path(folder), 7000), "--scheme", "chen2013"
            starts = [(checkout, *arguments) for arguments in (scene, ()) for checkout in (ROOT, baseline)]
            rounds = [[first_map(browser, *start) for start in starts] for _ in range(1 + SCENE_ROUNDS)]
        ours, theirs, ours_without, theirs_without = np.transpose(rounds[1:])
        yield "first map of a 7,000 x 7,000 scene", compared(ours, theirs)
        yield "  the same start on the simulated Plateau", compared(ours_without, theirs_without)
        yield "  what the scene adds to that", compared(ours - ours_without, theirs - theirs_without)
