"""Work runs off the event loop, and only the newest request's results reach the page."""

import asyncio
import threading
from concurrent.futures import ThreadPoolExecutor

from dashboard.compute.inputs import progress
from dashboard.compute.inputs.turns import TURNS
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


def test_a_new_request_is_answered_while_the_old_one_is_still_refining():
    is_refining, release, closed = threading.Event(), threading.Event(), threading.Event()

    def compute(request):
        yield f"{request} estimate"
        if request == "a":
            try:
                is_refining.set()
                release.wait(120)
                yield "a exact"
            finally:
                closed.set()

    async def move_the_slider_again():
        work, published = watched(compute)
        work.ask("a")
        await until(is_refining.is_set)
        work.ask("b")
        await until(lambda: not work.busy)
        release.set()
        await until(closed.is_set)
        return published

    assert asyncio.run(move_the_slider_again()) == ["a estimate", "b estimate"]


def test_a_slider_is_answered_while_long_jobs_hold_every_turn_and_every_refining_thread(monkeypatch):
    monkeypatch.setenv("SEBS_THREADS", "1")
    monkeypatch.setattr(computation, "_threads", ThreadPoolExecutor(2))
    monkeypatch.setattr(computation, "_refining_threads", ThreadPoolExecutor(2))
    has_the_turn, release = threading.Event(), threading.Event()

    def long_job(request):
        yield "estimate"
        with TURNS.turn():
            has_the_turn.set()
            release.wait(120)
        yield "exact"

    async def a_class():
        long_jobs = [Computation(long_job) for _ in range(3)]
        for job in long_jobs:
            job.ask("a year")
        await until(lambda: has_the_turn.is_set() and TURNS.queue_length == 1)
        slider = Computation(str.upper)
        slider.ask("an hour")
        await until(lambda: not slider.busy)
        meanwhile = [job.result for job in long_jobs]
        release.set()
        await until(lambda: not any(job.busy for job in long_jobs))
        return slider.result, meanwhile, [job.result for job in long_jobs]

    assert asyncio.run(a_class()) == ("AN HOUR", ["estimate"] * 3, ["exact"] * 3)


def test_slow_work_tells_its_progress_and_stops_when_it_is_no_longer_wanted(monkeypatch):
    monkeypatch.setattr(computation, "SECONDS_UNTIL_SLOW", 0)
    release, solved = threading.Event(), []

    def compute(towers):
        for tower in progress.counted(towers, "Solving the towers"):
            if tower == "b":
                release.wait(120)
            solved.append(tower)
        return towers

    async def change_of_mind():
        work, published = watched(compute)
        work.ask("abc")
        await until(lambda: str(work.progress) == "Solving the towers: 1 of 3.")
        work.ask("xy")
        release.set()
        await until(lambda: not work.busy)
        return published, work.progress, work.problem

    assert asyncio.run(change_of_mind()) == (["xy"], None, None)
    assert solved == ["a", "b", "x", "y"]


def test_a_delayed_request_that_is_replaced_meanwhile_is_never_computed():
    asked = []

    async def change_of_mind():
        work = Computation(asked.append)
        work.ask("a", delay=0.05)
        while not work._one_at_a_time.locked():
            await asyncio.sleep(0)
        work.ask("b")
        await until(lambda: not work.busy)

    asyncio.run(change_of_mind())
    assert asked == ["b"]
