"""The app as a whole page, for one visitor to a server."""

import panel_material_ui as pmui
from param.parameterized import edit_constant

from dashboard.compute.inputs.registry import Registry
from dashboard.page import address, arrival
from dashboard.page.explorer import HEADER_COLOURS, SIDEBAR_WIDTH, THEME, Explorer
from dashboard.session.state import State

_LOOK = {
    "& .MuiAppBar-root": HEADER_COLOURS,
    "& .MuiToolbar-root": {"minHeight": "48px", "whiteSpace": "nowrap"},
    "& .MuiLinearProgress-root": {"display": "none"},
}


def create_app(registry: Registry) -> pmui.Page:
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


def _unbind_busy(page: pmui.Page) -> None:
    """Stop a page from following the server's global `busy`, which would keep it alive for ever."""
    with edit_constant(page):
        page.param.busy.readonly = False
        page.busy = False
