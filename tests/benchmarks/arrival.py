"""What one more visitor costs a running server, and how long they wait, against a one-plot Panel app."""

import statistics
import time

import psutil

from tests.benchmarks.browser import PEER, painted
from tests.browser.harness import chromium, serving

ARRIVALS = 7


def processor_seconds(server):
    times = psutil.Process(server.process.pid).cpu_times()
    return times.user + times.system


def arrive(browser, server, path):
    """The server's time counts all that it does for the visitor, including what comes after the map."""
    used, start = processor_seconds(server), time.perf_counter()
    visitor = painted(browser, server, path)
    wait = time.perf_counter() - start
    visitor.page.wait_for_timeout(2000)
    used = processor_seconds(server) - used
    models = visitor.page.evaluate("[...Bokeh.documents[0].all_models].map(model => model.class_name ?? null)")
    visitor.page.close()
    return used, wait, sum(map(bool, models)), len(models)


def measure():
    stay = ("--unused-session-lifetime", 600_000)  # No departure is counted as part of an arrival.
    with chromium() as browser, serving(*stay) as ours, serving(*stay, **PEER) as peer:
        apps = ((ours, "/app"), (peer, "/peer_app"))
        for app in apps:
            arrive(browser, *app)
        time.sleep(15)  # The server warms up.
        rounds = [[arrive(browser, *app) for app in apps] for _ in range(ARRIVALS)]
    (used, wait, components, models), (peer_used, peer_wait, *_) = (
        map(statistics.median, zip(*runs, strict=True)) for runs in zip(*rounds, strict=True)
    )
    yield (
        "one arrival, the server's time",
        f"{used:.2f} s; one-plot app {peer_used:.2f} s; {used / peer_used:.1f} times",
    )
    yield (
        "one arrival, the visitor's wait",
        f"{wait:.2f} s; one-plot app {peer_wait:.2f} s; {wait / peer_wait:.1f} times",
    )
    yield "the first page", f"{components} scripted components; {models} models"
