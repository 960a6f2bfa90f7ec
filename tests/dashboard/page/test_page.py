"""A served page shares its data, and is freed when its visitor leaves."""

import asyncio
import gc
import weakref

import panel as pn

from dashboard.compute.inputs.registry import Registry
from dashboard.page import served
from tests.benchmarks.classroom import Student


def test_a_visitor_who_leaves_is_freed_and_the_data_is_shared(monkeypatch):
    registry, states, pages, data_sets = Registry(), [], [], set()

    class Watched(served.State):
        def __init__(self, registry):
            super().__init__(registry)
            states.append(weakref.ref(self))

    def create():
        made = served.create_app(registry)
        pages.append(weakref.ref(made))
        return made

    async def visit_and_leave():
        timing = {"unused_session_lifetime_milliseconds": 10_000, "check_unused_sessions_milliseconds": 200}
        server = pn.io.server.get_server({"/app": create}, port=0, address="localhost", start=False, **timing)
        server.start()
        for _ in range(2):
            student = Student()
            await student.arrive(f"http://localhost:{server.port}")
            data_sets.add(id(states[-1]().loaded))
            student.socket.close()
        for _ in range(120):
            await asyncio.sleep(0.5)
            gc.collect()
            if not any(reference() for reference in (*states, *pages)):
                break
        server.stop(wait=False)

    monkeypatch.setattr(served, "State", Watched)
    asyncio.run(visit_and_leave())
    assert (len(states), len(data_sets)) == (2, 1)
    assert [reference() is None for reference in (*states, *pages)] == [True] * 4
