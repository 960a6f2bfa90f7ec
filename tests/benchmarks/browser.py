"""From an action to the painted map in Chromium, against a one-plot Panel app."""

import statistics
import sys
from pathlib import Path

from tests.browser.harness import Visitor, chromium, serving

PEER = {"command": (sys.executable, "-m", "panel", "serve", Path(__file__).with_name("peer_app.py"))}
_IMAGE = """(window.Bokeh?.index ? [...Bokeh.index.all_views()] : [])
    .find(view => view.model.glyph?.type == "Image" && view.model.data_source.data.image[0].length > 9)"""
# Milliseconds from the next key or click until the frame after the one that draws a new array.
_WATCH = f"""() => {{
    const source = {_IMAGE}.model.data_source, frame = () => new Promise(requestAnimationFrame)
    window.repaint = new Promise(resolve => {{
        for (const type of ["keydown", "click"]) addEventListener(type, resolve, {{capture: true, once: true}})
    }}).then(async event => {{
        const before = source.data.image[0]
        while (source.data.image[0] === before) await new Promise(resolve => setTimeout(resolve, 4))
        await frame(); await frame()
        return performance.now() - event.timeStamp
    }})
}}"""


def painted(browser, server, path):
    visitor = Visitor(browser, server, path=path)
    visitor.page.wait_for_function(f"() => {_IMAGE}?.plot_view.has_finished()", polling=100)
    return visitor


def repaint(visitor, action):
    visitor.page.evaluate(_WATCH)
    action()
    return visitor.page.evaluate("window.repaint")


def slider_repaints(visitor, count, name=None, pause=700):
    visitor.page.get_by_role("slider", name=name).focus()
    times = []
    for _ in range(count):
        visitor.page.wait_for_timeout(pause)
        times.append(repaint(visitor, lambda: visitor.page.keyboard.press("ArrowRight")))
    return statistics.median(times)


def first_picture(visitor, period):
    visitor.choose("Period", "Hour")
    visitor.see("15 July 2008")
    visitor.page.wait_for_timeout(1000)
    visitor.page.get_by_role("combobox", name="Period").click()
    visitor.page.wait_for_timeout(1000)
    option = visitor.page.locator(".MuiMenuItem-root").get_by_text(period, exact=True)
    return repaint(visitor, option.click)


def measure():
    with chromium() as browser:
        with serving(**PEER) as server:
            visitor = painted(browser, server, "/peer_app")
            peer = slider_repaints(visitor, 15)
            visitor.page.close()
        with serving() as server:
            visitor = painted(browser, server, "/app")
            visitor.page.wait_for_timeout(8000)
            hourly = slider_repaints(visitor, 15, "Air temperature")
            season = statistics.median(first_picture(visitor, name) for name in ("Winter", "Spring", "Monsoon"))
            # Before the first refinement arrives, which would be mistaken for the slider's answer.
            moved = slider_repaints(visitor, 9, "Wind speed", pause=300)
            visitor.page.close()
        yield (
            "slider to painted hourly map",
            f"{hourly:.0f} ms; bare DynamicMap {peer:.0f} ms; {hourly / peer:.2f} times",
        )
        yield "first picture of a season", f"{season:.0f} ms; {season / peer:.1f} times that peer"
        yield "a slider on a season", f"{moved:.0f} ms; {moved / peer:.1f} times that peer"
