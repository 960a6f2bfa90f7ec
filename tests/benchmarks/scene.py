"""A whole Landsat scene with terrain, built by tiling: `sebs run`, and the map in Chromium."""

import statistics
import tempfile
import time
from pathlib import Path

import psutil

from tests.benchmarks.records import RUN, cost
from tests.browser.harness import Visitor, chromium, serving
from tests.conftest import DATA
from tests.samples import tile_scene


def measure():
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryDirectory() as output:
        scene = tile_scene(DATA, Path(folder), 7000)
        spent = cost(RUN, "run", scene, "--scheme", "chen2013", "-o", Path(output) / "fluxes.tif")
        yield "a 7,000 x 7,000 scene to GeoTIFF", "{:.0f} s, {:.0f} MB".format(*spent)
        yield from explore(scene)


def explore(scene):
    with chromium() as browser, serving("--args", scene, "--scheme", "chen2013") as server:
        visitor = Visitor(browser, server)
        visitor.page.mouse.move(*visitor.pixel(-36.2, -70.4))
        visitor.see("Quartiles of the scene")
        first, *later = (zoom_seconds(visitor) for _ in range(4))
        memory = psutil.Process(server.process.pid).memory_info().rss / 1e6
    yield "  detail after a zoom in the app", f"{statistics.median(later):.1f} s; the server holds {memory:.0f} MB"
    yield "  the first zoom, straight after the first map", f"{first:.1f} s"


def zoom_seconds(visitor):
    width = "Bokeh.documents[0].get_model_by_name('Detail').data.dw[0]"
    before, start = visitor.page.evaluate(width), time.perf_counter()
    visitor.page.mouse.wheel(0, -300)
    visitor.page.wait_for_function(f"{width} < {before}", polling=20)
    return time.perf_counter() - start
