"""The limit on visitors, on a real server in this process."""

import asyncio

import panel as pn
import pytest
from tornado.httpclient import AsyncHTTPClient

from dashboard.page import served
from dashboard.page.server import admission
from sebs_core.errors import InputError


@pytest.fixture
def with_server(monkeypatch):
    """Runs a visit to a server whose app is one word. The visit can fetch the page, and end every session."""
    monkeypatch.setattr(admission, "_places_taken", set())
    monkeypatch.setattr(served, "_whole_page", lambda registry: pn.pane.Str("app"))

    async def run(visit):
        server = pn.io.server.get_server({"/app": lambda: served.create_app(None)}, port=0, address="localhost")
        server.start()

        async def fetch():
            return (await AsyncHTTPClient().fetch(f"http://localhost:{server.port}/app")).body.decode()

        async def expire():
            await server._tornado.applications["/app"]._cleanup_sessions(-1)

        try:
            await visit(fetch, expire)
        finally:
            server.stop(wait=False)

    return lambda visit: asyncio.run(run(visit))


def test_a_page_that_never_connects_holds_a_place_until_it_is_forgotten(with_server, monkeypatch):
    monkeypatch.setenv("SEBS_VISITOR_LIMIT", "2")

    async def visit(fetch, expire):
        for _ in range(2):
            assert [admission.FULL in await fetch() for _ in range(4)] == [False, False, True, True]
            await expire()

    with_server(visit)


def test_a_bad_limit_is_explained_on_the_page_as_text(with_server, monkeypatch):
    monkeypatch.setenv("SEBS_VISITOR_LIMIT", "<b>{{ 6 * 7 }}")

    async def visit(fetch, expire):
        assert "SEBS_VISITOR_LIMIT is &#x27;&lt;b&gt;{{ 6 * 7 }}&#x27;, which is not a number" in await fetch()

    with_server(visit)


@pytest.mark.parametrize("text", ["0", "-5", "2.5", "many"])
def test_a_limit_must_be_a_whole_number_above_zero(text, monkeypatch):
    monkeypatch.setenv("SEBS_VISITOR_LIMIT", text)
    with pytest.raises(InputError, match=f"SEBS_VISITOR_LIMIT is '{text}'.*whole number above zero"):
        admission.visitor_limit()


def test_by_default_a_class_of_a_hundred_may_reload_at_once(monkeypatch):
    monkeypatch.delenv("SEBS_VISITOR_LIMIT", raising=False)
    assert admission.visitor_limit() > 2 * 100
