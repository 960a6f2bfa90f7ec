"""From starting the server to the painted map in Chromium: a machine's first start, its second, and a one-plot app.

The first start finds numba's cache empty. All of them find Python's bytecode ready, as pip leaves it after installing.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.benchmarks.browser import PEER, painted
from tests.browser.harness import ROOT, chromium, serving

ROUNDS = 5
FILL_THE_CACHE = "import dashboard; dashboard.view_numbers('')"


def start_seconds(browser, path, *arguments, **options):
    start = time.perf_counter()
    with serving(*arguments, **options) as server:
        visitor = painted(browser, server, path)
        seconds = time.perf_counter() - start
        visitor.page.close()
    return seconds


def one_round(browser, bytecode, filled_cache):
    with tempfile.TemporaryDirectory() as empty_cache:
        first = start_seconds(browser, "/app", NUMBA_CACHE_DIR=empty_cache, **bytecode)
    second = start_seconds(browser, "/app", NUMBA_CACHE_DIR=filled_cache, **bytecode)
    plain = start_seconds(browser, "/peer_app", **PEER, **bytecode)
    material = start_seconds(browser, "/peer_app", "--args", "material", **PEER, **bytecode)
    return first, second, plain, material


def measure():
    with chromium() as browser, tempfile.TemporaryDirectory() as folder:
        bytecode = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(Path(folder) / "bytecode")}
        filled_cache = str(Path(folder) / "numba")
        environment = os.environ | bytecode | {"NUMBA_CACHE_DIR": filled_cache}
        subprocess.run([sys.executable, "-c", FILL_THE_CACHE], cwd=ROOT, env=environment, check=True)
        rounds = [one_round(browser, bytecode, filled_cache) for _ in range(1 + ROUNDS)]
    # The first round writes the bytecode.
    first, second, plain, material = map(statistics.median, zip(*rounds[1:], strict=True))
    yield "first start to painted map", f"{first:.1f} s; second start {second:.1f} s; {first / second:.2f} times"
    yield "second start to painted map", f"{second:.1f} s; one-plot app {plain:.1f} s; {second / plain:.2f} times"
    yield "  the one plot in a Material page", f"{material:.1f} s; ours takes {second / material:.2f} times that"
