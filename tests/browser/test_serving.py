"""A server that is full, and a server with several processes."""

import contextlib
import re
import sys
import urllib.request

import psutil
import pytest

from dashboard.page.server.admission import FULL
from tests.browser.harness import serving
from tests.browser.test_downloads_in_the_app import SMALL_REGION, button, wait_until
from tests.samples import SITE, tower_table, write_tower

QUICK_TO_FORGET = ("--unused-session-lifetime", 20_000, "--check-unused-sessions", 500)
"""A page that has not connected yet is forgotten as soon, so this leaves a slow browser its time."""
TWO_PROCESSES = ("--num-procs", 2)
needs_fork = pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot fork a server")


def fetched(server, path="/app"):
    with urllib.request.urlopen(server.url + path) as reply:
        return reply.read().decode()


def workers_of(server):
    wait_until(lambda: server.log().count("Starting Bokeh server with process id") == 2)
    return server.workers()


@contextlib.contextmanager
def paused(process):
    """Meanwhile the other process takes every new connection."""
    process.suspend()
    wait_until(lambda: process.status() == psutil.STATUS_STOPPED)
    try:
        yield
    finally:
        process.resume()


def visit_across(visit, server, page_from, connection_to, query=""):
    """A visitor whose page comes from one process, and whose WebSocket reaches the other."""
    held = []

    def wait_in_the_browser(condition):
        wait_until(lambda: visitor.page.wait_for_timeout(1) or condition())

    with paused(connection_to):
        visitor = visit(query, at=server, on_websocket=lambda websocket: held.append(websocket))
        wait_in_the_browser(lambda: held)
    connections = server.log().count("ServerConnection created")
    with paused(page_from):
        held[0].connect_to_server()
        wait_in_the_browser(lambda: server.log().count("ServerConnection created") > connections)
    return visitor


def test_a_newcomer_to_a_full_server_waits_until_someone_leaves(visit):
    with serving(*QUICK_TO_FORGET, SEBS_VISITOR_LIMIT="1") as server:
        inside = visit(at=server)
        inside.see("Map mean")
        newcomer = visit(at=server)
        newcomer.see(FULL)
        assert not newcomer.page.locator("script").count()
        assert not newcomer.barriers()

        inside.slide("Air temperature", "End")
        inside.see("air temperature +4.16 K")
        assert FULL in fetched(server)

        inside.page.close()
        for _ in range(180):
            newcomer.page.reload()
            if FULL not in newcomer.page.content():
                break
            newcomer.page.wait_for_timeout(500)
        newcomer.see("Map mean")


@needs_fork
def test_the_first_visitor_makes_every_process_ready():
    bundle = "/static/extensions/panel-material-ui/panel-material-ui.bundle.js"
    with serving(*TWO_PROCESSES) as server:
        workers = workers_of(server)
        fetched(server)
        for worker in workers:
            with paused(worker):
                assert fetched(server, bundle)
    wait_until(lambda: not any(each.is_running() and each.status() != psutil.STATUS_ZOMBIE for each in workers))


@needs_fork
def test_a_page_from_one_process_works_with_another(visit, mirror, tmp_path):
    tower = write_tower(tmp_path, tower_table(2, "2015-07-01"), SITE)
    with serving(*TWO_PROCESSES, SEBS_DOWNLOADS="key") as server:
        one, other = workers_of(server)
        fetched(server)
        with paused(other):
            host = visit(SMALL_REGION, at=server)
            host.see("Only the person who runs this server")
            key = re.search(r"allow a download: (\S+)", server.log())[1]

        visitor = visit_across(visit, server, page_from=one, connection_to=other, query=SMALL_REGION)
        visitor.page.get_by_label("The server’s key").fill(key)
        visitor.press("Enter")
        button(visitor, "^Download [0-9]").click()
        visitor.see("Map mean")
        visitor.slide("Air temperature", "End")
        visitor.see("air temperature +4.16 K")
        visitor.page.wait_for_url(re.compile("air_temperature=2"))
        visitor.tab("Data")
        visitor.upload(tower, tower.with_suffix(".toml"))
        visitor.see("What was read: Yours")

        requests_before = mirror.requests
        host.press("Look again")
        host.see("Map mean")
        assert mirror.requests == requests_before


@needs_fork
def test_a_connection_that_reaches_a_full_process_says_so(visit):
    with serving(*TWO_PROCESSES, SEBS_VISITOR_LIMIT="1") as server:
        one, other = workers_of(server)
        with paused(other):
            visit(at=server).see("Map mean")
        visit_across(visit, server, page_from=other, connection_to=one).see(FULL)
