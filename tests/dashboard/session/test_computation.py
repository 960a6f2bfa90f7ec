"""Work runs off the event loop, and only the newest request's results reach the page."""

import asyncio
import threading

from dashboard.session import computation
from dashboard.session.computation import Computation, at_once


def watched(compute):
    """A computation, and the list of all that it publishes."""
    made, published = Computation(compute), []
    made.param.watch(lambda event: published.append(event.new), "result")
    return made, published


async def until(condition):
    async with asyncio.timeout(60):
        while not condition():
            await asyncio.sleep(0.005)


def test_only_the_newest_request_follows_and_stale_work_stops():
    started, release, closed = threading.Event(), threading.Event(), []

    def compute(request):
        try:
            started.set()
            release.wait(30)
            yield f"{request} estimate"
            yield f"{request} exact"
        finally:
            closed.append(request)

    async def drag_a_slider():
        work, published = watched(compute)
        work.ask("a")
        await until(started.is_set)  # The loop runs on while the thread waits.
        work.ask("b")
        work.ask("c")
        release.set()
        await until(lambda: not work.busy)
        return published

    assert asyncio.run(drag_a_slider()) == ["a estimate", "c estimate", "c exact"]
    assert closed == ["a", "c"]


def test_nothing_is_published_after_a_pause_and_the_same_request_can_be_made_again():
    started, release, finished = threading.Event(), threading.Event(), threading.Event()

    def compute(request):
        try:
            started.set()
            release.wait(30)
            yield request
        finally:
            finished.set()

    async def leave_the_tab_and_return():
        work, published = watched(compute)
        work.ask("a")
        await until(started.is_set)
        work.pause()
        release.set()
        await until(finished.is_set)
        while_away = list(published)
        work.ask("a")
        await until(lambda: not work.busy)
        return while_away, published

    assert asyncio.run(leave_the_tab_and_return()) == ([], ["a"])


def test_a_slow_request_says_so_before_its_result(monkeypatch):
    monkeypatch.setattr(computation, "SECONDS_UNTIL_SLOW", 0)
    told = threading.Event()

    async def wait_for_it():
        work, published = watched(lambda request: told.wait(30) and request)
        work.ask("a")
        await until(lambda: work.slow)
        assert not published
        told.set()
        await until(lambda: not work.busy)
        return published, work.slow

    assert asyncio.run(wait_for_it()) == (["a"], False)


def test_a_fault_becomes_a_message_and_goes_to_the_log(caplog):
    async def fail():
        work = Computation(lambda request: 1 / 0)
        work.ask("a")
        await until(lambda: not work.busy)
        return work

    work = asyncio.run(fail())
    assert (work.result, "could not be computed" in str(work.problem)) == (None, True)
    assert "ZeroDivisionError" in caplog.text


def test_at_once_gives_only_the_exact_result_and_an_equal_request_is_not_computed_again():
    asked = []

    def compute(request):
        asked.append(request)
        yield from ("estimate", "exact")

    work, published = watched(compute)
    with at_once():
        work.ask("a")
        work.ask("a")
    assert (asked, published) == (["a"], ["exact"])
