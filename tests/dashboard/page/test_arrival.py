"""An arrival solves nothing on the event loop that is not known to be quick, and nobody's garbage stays for ever."""

import asyncio
import gc
import weakref

import pytest

from dashboard.compute.inputs.registry import Registry
from dashboard.page.explorer import Explorer
from dashboard.page.server import arrival, garbage
from dashboard.session.state import State


async def arrive(registry, **choices):
    """Says whether the page had its map when it was sent, and then waits for the map."""
    explorer = Explorer(State(registry))
    explorer.state.param.update(choices)
    arrival.start(explorer)
    had_its_map = bool(explorer.views["map"].results())
    while not explorer.views["map"].results():
        await asyncio.sleep(0.05)
    explorer.close()
    return had_its_map


def test_only_a_first_page_that_has_been_solved_is_sent_with_its_map():
    async def visits():
        registry = Registry()
        return [await arrive(registry), await arrive(registry), await arrive(registry, period="day")]

    assert asyncio.run(asyncio.wait_for(visits(), 300)) == [False, True, False]


class Page:
    def __init__(self):
        self.itself = self


@pytest.mark.parametrize(("leavers", "is_swept"), [(1, False), (2, True), (4, True)])
def test_garbage_is_swept_once_as_many_have_left_as_remain(leavers, is_swept, monkeypatch):
    monkeypatch.setattr(garbage, "_SECONDS_UNTIL_A_PAGE_IS_DISMANTLED", 0)

    async def lesson():
        sweeper, page = garbage.Sweeper(), Page()
        reference = weakref.ref(page)
        for _ in range(4):
            sweeper.arrive()
        del page
        for _ in range(leavers):
            sweeper.leave()
        await asyncio.sleep(0.01)
        gc.collect()
        return reference() is None

    try:
        assert asyncio.run(lesson()) == is_swept
    finally:
        gc.unfreeze()
