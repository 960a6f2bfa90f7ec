"""Makes every process of `panel serve app.py --num-procs N` load the app as soon as the first one has.

A browser asks any of the processes for the page's scripts. But a process has the Material scripts only once it has run
`app.py`, which it does when it is first asked for a page. So the first process asks each of the others for one.
"""

import argparse
import contextlib
import http.client
import os
import sys
import time
from collections.abc import Sequence
from typing import Any

import panel as pn

_WAKING_HEADER = "Sebs-Waking"
_SECONDS_TO_ACCEPT = 0.3
"""The time that an idle process is given to take a request, before the next is sent."""
_SECONDS_TO_CONNECT = 2

_has_been_asked = False


def process_count(command: Sequence[str]) -> int:
    """Return the number of processes that a server was started with. As in Panel, 0 stands for one on each core."""
    parser = argparse.ArgumentParser(add_help=False)
    parser.add_argument("--num-procs", type=int, default=1)
    return parser.parse_known_args(command)[0].num_procs or os.cpu_count() or 1


def is_only_waking() -> bool:
    """Say whether the present request comes from another process, and not from a visitor."""
    return _WAKING_HEADER in pn.state.headers


def wake_the_others(request: Any) -> None:
    """Ask the server for a page once for each of its other processes, unless that has been done.

    The visitor's `request` tells where the server listens. This holds up the event loop on purpose, so that this
    process takes none of the new requests. Each of the others takes only one, because loading the app keeps it busy.
    """
    global _has_been_asked
    if _has_been_asked:
        return
    _has_been_asked = True
    other_count = process_count(sys.orig_argv) - 1
    if not other_count or is_only_waking():
        return

    page_path = request.path.removesuffix("/ws")
    # The visitor may have hung up already. The others then load the app for their own first visitors.
    with contextlib.suppress(OSError, AttributeError):
        address, port, *_ = request.connection.stream.socket.getsockname()
        for _ in range(other_count):
            with contextlib.closing(http.client.HTTPConnection(address, port, _SECONDS_TO_CONNECT)) as connection:
                connection.request("GET", page_path, headers={_WAKING_HEADER: "yes"})
                time.sleep(_SECONDS_TO_ACCEPT)
