"""The two ways to serve the app: `panel serve app.py` and `sebs serve`."""

import functools
from collections.abc import Sequence

import panel as pn

from dashboard.cli.console import spoken_transfer
from dashboard.cli.options import DataOptions, parse
from dashboard.compute.inputs.registry import Registry
from dashboard.page import create_app
from sebs_core.errors import InputError


@functools.cache
def registry_for(*arguments: str) -> Registry:
    """Return the one registry for the words after `--args`, as `panel serve` runs its script anew for each visitor."""
    try:
        sources, data = parse(arguments)
        return Registry(sources, data.for_opening(), data.scheme)
    except InputError as error:
        return Registry(notice=str(error))


def serve(
    sources: Sequence[str], data: DataOptions, port: int, address: str, origins: Sequence[str], show: bool
) -> None:
    """Serve the app until the process is stopped. `origins` are the other names under which browsers may reach it."""
    registry = Registry(sources, data.for_opening(), data.scheme)
    if sources:
        registry.open_first(spoken_transfer())  # A bad source is reported here, where it was typed.

    def page() -> pn.viewable.Viewable:
        return create_app(registry)

    allowed = list(origins)
    if port:  # With port 0 the system picks a free one, which is not known yet.
        allowed = [f"localhost:{port}", f"127.0.0.1:{port}", *origins]
    try:
        pn.serve({"/": page, "/app": page}, port, address, allowed or None, show=show, title="SEBS Explorer")
    except OSError as error:
        raise InputError(f"Cannot listen on {address}:{port}: {error.strerror}. Choose another --port.") from error
