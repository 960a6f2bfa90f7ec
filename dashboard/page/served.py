"""The app as a whole page, for one visitor to a server."""

from typing import Any

import panel as pn
import panel_material_ui as pmui
from panel.io.resources import LOCAL_DIST
from param.parameterized import edit_constant

from dashboard.compute.inputs.registry import Registry
from dashboard.page import address
from dashboard.page.explorer import HEADER_COLOURS, SIDEBAR_WIDTH, THEME, Explorer
from dashboard.page.server import admission, arrival, entrance, stranded_updates
from dashboard.session import other_processes
from dashboard.session.state import State
from sebs_core.errors import InputError

_LOOK = {
    "& .MuiAppBar-root": HEADER_COLOURS,
    "& .MuiToolbar-root": {"minHeight": "48px", "whiteSpace": "nowrap"},
    "& .MuiLinearProgress-root": {"display": "none"},
}


def create_app(registry: Registry) -> pn.viewable.Viewable:
    """Return the app for the present visitor, or a plain page that says why the server cannot take them."""
    session = pn.state.curdoc.session_context if pn.state.curdoc else None
    if session is None or session.server_context is None:  # A script or a warm-up builds the page for nobody.
        return _whole_page(registry)

    stranded_updates.always_send_queued_updates()
    entrance.queue_later_visitors(session)
    _use_own_stylesheets(pn.state.curdoc)
    other_processes.wake_the_others(session.request)
    if other_processes.is_only_waking():
        return admission.plain_page("SEBS Explorer is ready", "This process has loaded the app.")
    try:
        is_admitted = admission.take_a_place()
    except InputError as error:
        return admission.plain_page("SEBS Explorer cannot start", str(error))
    if not is_admitted:
        return admission.plain_page(admission.FULL, admission.ABOUT_BEING_FULL)
    return _whole_page(registry)


def _whole_page(registry: Registry) -> pmui.Page:
    """Build the page with the choices in the visitor's link, and keep their address up to date."""
    explorer = Explorer(State(registry))
    address.connect(explorer.state, explorer.lessons)
    arrival.start(explorer)
    page = pmui.Page(
        title="SEBS Explorer",
        header=explorer.header,
        sidebar=[explorer.sidebar],
        sidebar_width=SIDEBAR_WIDTH,
        sidebar_resizable=False,
        main=explorer.main,
        theme_config=THEME,
        sx=_LOOK,
        busy_indicator=None,
    )
    _unbind_busy(page)
    address.follow_theme(explorer.state, page)
    return page


def _use_own_stylesheets(document: Any) -> None:
    """Take Panel's stylesheets from this server, and not from the internet.

    Panel sees to that when it writes the page's HTML. But that may have been the work of another process.
    """
    way_up = f"{pn.state.rel_path}/" if pn.state.rel_path else ""
    document.template_variables["dist_url"] = way_up + LOCAL_DIST


def _unbind_busy(page: pmui.Page) -> None:
    """Stop a page from following the server's global `busy`, which would keep it alive for ever."""
    with edit_constant(page):
        page.param.busy.readonly = False
        page.busy = False
