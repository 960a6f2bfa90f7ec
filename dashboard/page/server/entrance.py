"""Lets arriving visitors in one at a time, and serves those who are inside between any two.

Building a page holds the event loop for a good part of a second, and a browser needs many short turns of that loop to
connect. If pages were built as they are asked for, nobody in a crowd would get in before everybody had their page.
"""

import asyncio
import time
from typing import Any

from bokeh.application.handlers import Handler

_SECONDS_OF_QUIET = 0.02
"""The loop counts as idle once it has done almost nothing for this long."""
_MOST_SECONDS_BETWEEN_PAGES = 1.0
"""However busy the visitors inside keep the server, the next one is let in after this long."""


class Entrance(Handler):
    """A queue that Bokeh passes each new visitor through, just before it runs the app for them."""

    def __init__(self) -> None:
        super().__init__()
        self._head_of_the_queue = asyncio.Lock()

    async def on_session_created(self, session_context: Any) -> None:
        """Wait for the visitors ahead, and then until the server has caught up with its other work."""
        async with self._head_of_the_queue:
            deadline = time.monotonic() + _MOST_SECONDS_BETWEEN_PAGES
            while time.monotonic() < deadline:
                if await _is_idle():
                    return

    def modify_document(self, doc: Any) -> None:
        """Leave the page as the app has built it."""


async def _is_idle() -> bool:
    start = time.thread_time()
    await asyncio.sleep(_SECONDS_OF_QUIET)
    return time.thread_time() - start < _SECONDS_OF_QUIET / 10


def queue_later_visitors(session_context: Any) -> None:
    """Give the server of this session an Entrance, unless it has one."""
    application = session_context.server_context.application_context.application
    if not any(isinstance(handler, Entrance) for handler in application.handlers):
        application.add(Entrance())
