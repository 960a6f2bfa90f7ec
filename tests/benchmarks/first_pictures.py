"""The first picture of every view on every data set that is on this machine, and a slider on a season.

A data set is timed from its choice in the menu to its first picture, and each other view from the click on its tab.
A view that has no figure for the data is left out, and so is a data set that would have to be downloaded.
"""

import statistics

from dashboard.compute.choices import VIEWS
from dashboard.compute.inputs.registry import Registry
from dashboard.compute.stand_ins import NEEDS
from data_catalog.catalog import DEFAULT_DATASET, Transfer
from tests.benchmarks.browser import PEER, painted, slider_repaints
from tests.browser.harness import chromium, serving

TARGET = 10
WORST_SHOWN = 6
WARM_UP = 15_000  # ms, in which a new server prepares what its first map did not need
PAUSE = 300  # ms

# Milliseconds from the next click until the frame after the one that draws the widest plot of the view in front, or
# the words of a view that has no plots. It gives null if the view says why it has no figure.
_WATCH_THE_VIEW = """([isTab, hasPlots]) => {
    function* all(root) {
        for (const each of root.querySelectorAll("*")) { yield each; if (each.shadowRoot) yield* all(each.shadowRoot) }
    }
    const shown = element => element.checkVisibility(), frame = () => new Promise(requestAnimationFrame)
    const plots = () => [...Bokeh.index.all_views()].filter(each => each.model.type == "Figure")
    const inFront = () => [...all(document)].find(each => each.matches(".sebs-view") && shown(each))
    const plotsBefore = new Set(plots()), viewBefore = isTab && inFront()
    const isDrawn = () => {
        const [widest] = plots().filter(plot => shown(plot.el)).sort((a, b) => b.el.offsetWidth - a.el.offsetWidth)
        return widest && !plotsBefore.has(widest) && widest.has_finished() && inFront() !== viewBefore
    }
    const settledWords = () => {
        const view = inFront()
        if (!view || view === viewBefore) return []
        const boxes = [...all(view.shadowRoot)].filter(each => each.matches("[data-words]") && shown(each))
        return boxes.some(box => box.textContent.includes("Solving…")) ? [] : boxes
    }
    const says = kind => settledWords().some(box => box.querySelector(kind))
    window.picture = new Promise(resolve => addEventListener("click", resolve, {capture: true, once: true}))
        .then(async click => {
            for (let look = 1; !(hasPlots ? isDrawn() : says(".title")); look++) {
                if (look % 20 == 0 && says(".message") && !says(".title")) return null
                if (performance.now() - click.timeStamp > 60000) throw new Error("No picture came in a minute.")
                await new Promise(resolve => setTimeout(resolve, 25))
            }
            await frame(); await frame()
            return performance.now() - click.timeStamp
        })
}"""
# Milliseconds from the next key until the frame after the one that draws other values on the map.
_WATCH_THE_VALUES = """() => {
    const source = [...Bokeh.index.all_views()].find(view => view.model.data_source?.name == "Map").model.data_source
    const middle = () => source.data.image[0][source.data.image[0].length >> 1 | 99]
    const frame = () => new Promise(requestAnimationFrame)
    window.picture = new Promise(resolve => addEventListener("keydown", resolve, {capture: true, once: true}))
        .then(async key => {
            const before = middle()
            while (middle() === before) await new Promise(resolve => setTimeout(resolve, 4))
            await frame(); await frame()
            return performance.now() - key.timeStamp
        })
}"""


def time_of_a_click(visitor, target, is_tab, has_plots=True):
    visitor.page.wait_for_timeout(PAUSE)
    visitor.page.evaluate(_WATCH_THE_VIEW, [is_tab, has_plots])
    target.click()
    milliseconds = visitor.page.evaluate("window.picture")
    visitor.settled()
    return milliseconds


def tour(browser, server, registry, key):
    """Yields the name of each first picture of a data set, and its milliseconds."""
    loaded = registry.open(key, transfer=Transfer(limit=0))
    visitor = painted(browser, server, "/app")
    visitor.settled()
    page = visitor.page
    if key != DEFAULT_DATASET:
        page.get_by_role("combobox", name="Data set").click()
        option = page.locator(".MuiMenuItem-root").get_by_text(registry.titles[key], exact=True)
        yield f"opening {key}", time_of_a_click(visitor, option, is_tab=False)
    first = page.get_by_role("tab", selected=True).text_content()
    for view, title in VIEWS.items():
        if title != first and (view not in NEEDS or NEEDS[view].is_met_by(loaded)):
            tab = page.get_by_role("tab", name=title)
            yield f"{title} of {key}", time_of_a_click(visitor, tab, is_tab=True, has_plots=view != "data")
    page.close()


def slider_on_a_season(browser, server):
    """Once a season's mean is refined, the first picture after a slider is too. Later ones are still being solved."""
    visitor = painted(browser, server, "/app")
    visitor.choose("Period", "Summer")
    visitor.see("Estimate from")
    visitor.page.get_by_text("Estimate from").wait_for(state="hidden")
    visitor.page.get_by_role("slider", name="Air temperature").focus()
    times = []
    for _ in range(7):
        visitor.page.wait_for_timeout(1500)
        visitor.page.evaluate(_WATCH_THE_VALUES)
        visitor.page.keyboard.press("ArrowRight")
        times.append(visitor.page.evaluate("window.picture"))
        visitor.see("It is corrected by")
    visitor.page.close()
    return statistics.median(times)


def measure():
    registry = Registry()
    keys = [key for key in registry.listed if not registry.is_any_day(key) and not registry.size_lacking(key)]
    with chromium() as browser:
        with serving(**PEER) as server:
            visitor = painted(browser, server, "/peer_app")
            bare = slider_repaints(visitor, 9, pause=PAUSE)
            visitor.page.close()
        with serving() as server:
            visitor = painted(browser, server, "/app")
            visitor.page.wait_for_timeout(WARM_UP)
            visitor.page.close()
            times = [each for key in filter(registry.is_example, keys) for each in tour(browser, server, registry, key)]
            season = slider_on_a_season(browser, server)

    repaints = {name: milliseconds / bare for name, milliseconds in times if milliseconds is not None}
    within = sum(ratio <= TARGET for ratio in repaints.values())
    median = statistics.median(repaints.values())
    yield "first picture of a view", f"median {median:.1f} bare repaints of {bare:.0f} ms"
    yield f"  within {TARGET} bare repaints", f"{within} of {len(repaints)} pictures"
    for name in sorted(repaints, key=repaints.get, reverse=True)[:WORST_SHOWN]:
        yield f"  {name} ", f"{repaints[name]:.1f} bare repaints"
    yield "slider on a season to a refined picture", f"{season:.0f} ms; {season / bare:.1f} bare repaints"
