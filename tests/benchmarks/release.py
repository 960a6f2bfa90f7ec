"""This checkout beside an earlier commit: the annual mean and, in Chromium, a slider, an arrival and a whole scene.

The commit is SEBS_BASELINE, or else the first release. The two take turns, so that both meet the same machine.
"""

import contextlib
import os
import statistics
import subprocess
import sys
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
ANNUAL_ROUNDS = 3

# It prints the seconds of the exact annual mean, and the mean of its map. A day's mean has the loops compiled first.
ANNUAL = """
import datetime, pathlib, time
from data_catalog.opening import open_sources

if pathlib.Path("dashboard/results/maps.py").exists():  # The first release has these names.
    from dashboard.results import maps, selection
    from dashboard.results.study import Study as LoadedData
else:
    from dashboard.compute.grids import flux_maps as maps
    from dashboard.compute.inputs import selection
    from dashboard.compute.inputs.loaded_data import LoadedData

plateau = LoadedData(open_sources(["plateau-simulated"]))
for period in ("day", "year"):
    request = maps.MapRequest(plateau, selection.When(period, datetime.date(2008, 7, 15)), selection.Scenario())
    start = time.perf_counter()
    for result in maps.flux_maps(request):
        pass
assert result.mean.exact
print(time.perf_counter() - start, result.values.mean())
"""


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


def annual_mean(checkout):
    environment = os.environ | {"PYTHONPATH": str(checkout)}
    printed = subprocess.check_output([sys.executable, "-c", ANNUAL], cwd=checkout, env=environment)
    return [float(word) for word in printed.split()]


def compared(ours, theirs):
    ours, theirs = statistics.median(ours), statistics.median(theirs)
    return f"{ours:.3g} s; {BASELINE} {theirs:.3g} s; {ours / theirs:.2f} times"


def measure():
    with checked_out(BASELINE) as baseline:
        rounds = [[annual_mean(checkout) for checkout in (ROOT, baseline)] for _ in range(ANNUAL_ROUNDS)]
    seconds, heat = np.transpose(rounds)
    yield "exact annual mean of the simulated Plateau", compared(*seconds)
    yield "  its mean sensible heat", f"{heat[0, 0]:.3f} W/m2; {BASELINE} {heat[1, 0]:.3f} W/m2"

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
