"""In a crowd, each visitor can connect before the next one's page is built."""

import asyncio
import time

from dashboard.page.server import entrance


def test_work_that_waits_is_done_between_any_two_pages(monkeypatch):
    monkeypatch.setattr(entrance, "_MOST_SECONDS_BETWEEN_PAGES", 600)
    events = []

    async def visitor(door, number):
        await door.on_session_created(None)
        events.append(("built", number))
        for _ in range(12):  # A handshake takes many turns of the loop.
            await asyncio.sleep(0)
            busy_until = time.thread_time() + 0.004
            while time.thread_time() < busy_until:
                pass
        events.append(("connected", number))

    async def crowd():
        door = entrance.Entrance()
        await asyncio.gather(*(visitor(door, number) for number in range(3)))

    asyncio.run(crowd())
    assert events == [(what, number) for number in range(3) for what in ("built", "connected")]
