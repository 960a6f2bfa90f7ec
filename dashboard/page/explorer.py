"""The whole app for one visitor, apart from the frame that a server or a notebook puts around it."""

from typing import Any

import panel as pn
import panel_material_ui as pmui
import param

from dashboard.compute.choices import VIEWS, field
from dashboard.compute.inputs.registry import Registry
from dashboard.figures.parts.markup import notice
from dashboard.lessons.files import read_lessons
from dashboard.page.data_line import HEIGHT_OF_THE_LINE, DataLine
from dashboard.page.download_menu import Downloads
from dashboard.page.download_panel import DownloadPanel
from dashboard.page.lesson_strip import HEIGHT_OF_THE_STRIP, LessonStrip
from dashboard.page.sidebar import Sidebar
from dashboard.session.computation import at_once
from dashboard.session.state import State
from dashboard.sharing.link_numbers import Source, source_names
from dashboard.sharing.notebook import load_extension
from dashboard.views.parts.view import View
from dashboard.views.tabs import VIEW_CLASSES
from dashboard.widgets.controls import WIDE
from dashboard.widgets.keys import SelectKeys
from dashboard.widgets.text import Text
from data_catalog.request import Options

HEADER_COLOURS = {"background": "#17384d", "color": "#fff"}
SIDEBAR_WIDTH = 316
THEME = {
    mode: {
        "palette": {"primary": {"main": colour}},
        "typography": {"button": {"textTransform": "none", "whiteSpace": "nowrap"}},
        "chart_style": "standard",
        "components": {"MuiTab": {"styleOverrides": {"root": {"fontSize": "15px", "minHeight": "44px"}}}},
    }
    for mode, colour in {"light": "#1f4e6b", "dark": "#7db8dd"}.items()
}
_MOTTO = "How the land splits net radiation into sensible, latent and ground heat"
_TAB_LOOK = {  # The four main views come first. The others are small, and to the right.
    "& .MuiTab-root:nth-of-type(-n+4)": {"fontWeight": 600},
    "& .MuiTab-root:nth-of-type(n+5)": {"fontSize": "13px", "minWidth": 0, "px": "9px", "fontWeight": 400},
    "& .MuiTab-root:nth-of-type(5)": {"marginLeft": "auto"},
}


class Explorer(pn.viewable.Viewer):
    """One state, and the header, sidebar and tabs that share it."""

    state: State = field()
    data_line: DataLine = field()

    def __init__(self, state: State) -> None:
        super().__init__(state=state, data_line=DataLine(state))
        self.lessons, problems = read_lessons(state.registry)
        state.notice = " ".join([state.notice, *problems]).strip()
        self.views: dict[str, View] = {}
        """The views that have been opened, by their keys."""
        self.sidebar = Sidebar(state)
        self._strip = LessonStrip(state, self.lessons)
        self._download_panel = DownloadPanel(state)
        self._downloads = Downloads(state, self.views)

        status = pn.bind(lambda status: status or _MOTTO, state.param.status)
        look = {"styles": {"color": "#fff", "min-width": "0"}, "align": "center", "margin": (0, 16)}
        self.header = [Text(status, "one-line", **look), self._strip.menu, *self._downloads.buttons]

        titles = [{"label": title} for title in VIEWS.values()]
        self._tabs = pmui.TabMenu(items=titles, active=0, variant="scrollable", margin=(0, 6), sx=_TAB_LOOK, **WIDE)
        self._slots: dict[str, pn.Column] = {}
        self._body = pn.Column(margin=(0, 6), **WIDE)
        pn.bind(self._choose_view, self._tabs.param.active, watch=True)
        notices = Text(pn.bind(notice, state.param.notice), margin=(0, 12))
        self.main = [notices, self._strip, self.data_line, self._download_panel, self._tabs, self._body]
        self.main += [*self._downloads.hidden_components, SelectKeys()]

    def __panel__(self) -> pmui.Column:
        """Lay the app out for a notebook's cell, which has no room for a whole page."""
        header = pmui.Row(*self.header, height=48, styles=HEADER_COLOURS, **WIDE)
        body = pmui.Row(pmui.Column(self.sidebar, width=SIDEBAR_WIDTH), pmui.Column(*self.main, **WIDE), **WIDE)
        return pmui.Column(header, body, theme_config=THEME, **WIDE)

    def start(self) -> None:
        """Open the chosen data set and the chosen view."""
        self.state.start()
        self._show_view()
        if pn.state.curdoc is not None and pn.state.curdoc.session_context:
            pn.state.on_session_destroyed(lambda session_context: self.close())

    def close(self) -> None:
        """Stop all the visitor's work, and remove their files."""
        self.state.stop()
        self.sidebar.close()
        self._strip.close()
        self._download_panel.close()
        for view in self.views.values():
            view.close()

    def _choose_view(self, tab: int) -> None:
        view = list(VIEWS)[tab]
        if view != self.state.view:
            self.state.show_view(view)

    @param.depends("state.view", "state.lesson", "state.download", "data_line.is_shown", watch=True)
    def _show_view(self) -> None:
        """Bring the chosen view to the front, and leave room above it for a lesson's strip or the line on the data."""
        key = self.state.view
        self._tabs.active = list(VIEWS).index(key)
        self._tabs.visible = self._body.visible = self.state.download is None
        if key not in self.views:
            self._build_view(key)
        for each, slot in self._slots.items():
            slot.visible = each == key
        above = HEIGHT_OF_THE_LINE if self.data_line.is_shown else 0
        self._slots[key].styles = {"--above": f"{HEIGHT_OF_THE_STRIP if self.state.lesson else above}px"}
        self._downloads.update()

    def _build_view(self, key: str) -> None:
        """Put a view on the page, which is done when it is first seen."""
        view = VIEW_CLASSES[key](self.state)
        self.views[key] = view
        view.follow()
        self._slots[key] = pn.Column(view, css_classes=["sebs-view", f"tab-{list(VIEWS).index(key)}"], **WIDE)
        self._body.append(self._slots[key])


def explore(source: Source = (), **options: Any) -> pn.viewable.Viewable:
    """Return the whole app as a Panel object, which shows in a notebook and can be served.

    The first view is solved before this returns, so the app appears with its map or chart already drawn.

    Parameters
    ----------
    source : str, path or a sequence of them, optional
        What `data_catalog.open_dataset` would open: a catalog name, a file, a folder or a glob. Several sources are
        joined. By default the app opens the simulated Plateau.
    **options
        The keyword arguments of `data_catalog.open_dataset`, such as `bbox`, `start` and `end`.

    Returns
    -------
    panel.viewable.Viewable
        The header, the sidebar and the tabs. Its `show` method opens the app in a browser tab of its own.

    Raises
    ------
    InputError
        If the source cannot be opened.
    """
    registry = Registry(source_names(source), Options(**options))
    registry.open_first()  # A bad source is reported here, in the cell that named it.
    load_extension()
    explorer = Explorer(State(registry))
    with at_once():
        explorer.start()
    return explorer.__panel__()
