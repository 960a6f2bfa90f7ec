"""The server's time for one update of the Map view, and a scatterplot of a million samples in Chromium."""

import statistics
import tempfile
import time
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np

from dashboard.widgets.live_plot import LivePlot
from tests.browser.harness import Visitor, chromium, serving
from tests.explorers import Headless
from tests.samples import SITE, tower_table, write_tower

TOWERS, DAYS = 20, 1045
"""Together they have just over a million half-hours."""
_REDRAWN = """() => {
    const source = Bokeh.documents[0].get_model_by_name("Density"), before = source.data.image[0]
    window.redrawn = new Promise(resolve => {
        for (const type of ["keydown", "pointerup"]) addEventListener(type, resolve, {capture: true, once: true})
    }).then(async event => {
        while (source.data.image[0] === before) await new Promise(resolve => setTimeout(resolve, 4))
        await new Promise(requestAnimationFrame); await new Promise(requestAnimationFrame)
        return performance.now() - event.timeStamp
    })
}"""


def update_milliseconds():
    app, times = Headless(), []
    for step in range(1, 21):
        start = time.perf_counter()
        app.choose(air_temperature=step / 10)
        times.append(1000 * (time.perf_counter() - start))
    return statistics.median(times)


def write_towers(folder):
    random = np.random.default_rng(0)
    for number in range(TOWERS):
        table = tower_table(DAYS)
        for column, noise in (("H", 30), ("WS", 0.5), ("LW_OUT", 8)):
            table[column] += random.normal(0, noise, len(table)).round(2)
        write_tower(folder, table, SITE.replace("Meadow", f"Tower {number}"), f"tower{number}")


def redraw(visitor, action):
    visitor.page.wait_for_timeout(1000)
    visitor.page.evaluate(_REDRAWN)
    action()
    return visitor.page.evaluate("window.redrawn")


def measure():
    refilled = update_milliseconds()
    with mock.patch.object(LivePlot, "_refill", return_value=False):
        redrawn = update_milliseconds()
    yield "one update of the Map view, on the server", f"{refilled:.0f} ms; without `hooks.refill` {redrawn:.0f} ms"

    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        write_towers(Path(folder))
        with serving("--args", folder) as server:
            visitor = Visitor(browser, server, "view=stations&scatter=sensible_heat")
            samples = visitor.samples_counted()
            zooms = [redraw(visitor, partial(drag_box, visitor, low, 200 - low)) for low in (-40, -20, 0, 20, 40)]
            slides = [redraw(visitor, lambda: visitor.slide("Air temperature", "ArrowRight")) for _ in range(5)]
    yield f"{samples:,} samples: zoom to painted plot", f"{statistics.median(zooms):.0f} ms"
    yield "  slider to painted plot", f"{statistics.median(slides):.0f} ms, with all solved and scored again"


def drag_box(visitor, low, high):
    visitor.drag(visitor.pixel(high, low, "Density"), visitor.pixel(low, high, "Density"))
