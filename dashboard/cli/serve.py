"""The two ways to serve the app: `panel serve app.py` and `sebs serve`."""

import contextlib
import functools
from collections.abc import Sequence
from typing import Any

import panel as pn

from dashboard.cli.console import spoken_transfer
from dashboard.cli.options import DataOptions, parse
from dashboard.compute.inputs.registry import Registry
from dashboard.page import create_app
from dashboard.session.computation import at_once
from dashboard.session.warm_up import warm_up_of_the_server
from data_catalog.catalog import DEFAULT_DATASET
from sebs_core.errors import InputError


@functools.cache
def registry_for(*arguments: str) -> Registry:
    """Return the one registry for the words after `--args`, as `panel serve` runs its script anew for each visitor."""
    try:
        sources, data = parse(arguments)
        return Registry(sources, data.for_opening(), data.scheme)
    except InputError as error:
        return Registry(notice=str(error))


def page_for(registry: Registry) -> pn.viewable.Viewable:
    """Return the page for one visitor. Once the first has connected, the loops are compiled behind their map."""
    warm_up = warm_up_of_the_server()
    if _is_a_rehearsal():
        return _rehearse(registry)
    page = create_app(registry)
    pn.state.onload(warm_up.begin)
    return page


def _is_a_rehearsal() -> bool:
    """Say whether Panel runs the app for nobody, as `--warm` has it do before the server exists."""
    session = pn.state.curdoc.session_context if pn.state.curdoc else None
    return session is not None and session.server_context is None


def _rehearse(registry: Registry) -> pn.viewable.Viewable:
    """Build and draw a page, with the simulated Plateau's first map if visitors will see that. Return an empty one.

    The server may fork afterwards, so this starts no thread and opens no data set that would keep a file open.
    """
    with at_once() if registry.first == DEFAULT_DATASET else contextlib.nullcontext():
        page = create_app(registry)
    page.get_root(pn.state.curdoc)
    _end_the_session(pn.state.curdoc)
    return pn.Column()


def _end_the_session(document: Any) -> None:
    """Run a rehearsal's closing callbacks as Panel would, but from a copy of their set.

    A plot takes its own callback out of that set. If Panel were going through it, that would stop the server.
    """
    callbacks = list(document.session_destroyed_callbacks)
    document.session_destroyed_callbacks = set()
    for callback in callbacks:
        with contextlib.suppress(Exception):  # Some need a session or an event loop, and a rehearsal has neither.
            callback(None)


def serve(
    sources: Sequence[str], data: DataOptions, port: int, address: str, origins: Sequence[str], show: bool
) -> None:
    """Serve the app until the process is stopped. `origins` are the other names under which browsers may reach it."""
    registry = Registry(sources, data.for_opening(), data.scheme)
    if sources:
        registry.open_first(spoken_transfer())  # A bad source is reported here, where it was typed.

    def page() -> pn.viewable.Viewable:
        warm_up_of_the_server().begin()  # This server never forks, so it need not wait for a visitor.
        return page_for(registry)

    allowed = list(origins)
    if port:  # With port 0 the system picks a free one, which is not known yet.
        allowed = [f"localhost:{port}", f"127.0.0.1:{port}", *origins]
    pages = {"/": page, "/app": page}
    try:
        pn.serve(pages, port, address, allowed or None, show=show, title="SEBS Explorer", warm=True, liveness=True)
    except OSError as error:
        raise InputError(f"Cannot listen on {address}:{port}: {error.strerror}. Choose another --port.") from error
