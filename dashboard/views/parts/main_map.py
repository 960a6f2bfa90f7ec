"""The Map view's map. On a large scene it also solves the window that the visitor has zoomed to."""

from collections.abc import Hashable
from typing import Any

import param

from dashboard.compute.choices import field
from dashboard.compute.grids.flux_maps import FluxMap
from dashboard.compute.grids.window import WindowRequest, solve_window
from dashboard.compute.inputs.screen import Viewport
from dashboard.compute.picking import place_at
from dashboard.figures import contents, map_figures
from dashboard.figures.parts.figure import Figure
from dashboard.session.computation import Computation
from dashboard.session.state import State
from dashboard.views.parts.menus import choose_place
from dashboard.views.parts.section import Section
from dashboard.widgets.live_plot import Gestures
from data_catalog.grids import Box

_PIXELS_UNTIL_KNOWN = (800, 450)


class MainMap(Section):
    """The section with the map. A click marks a cell, a box gives its mean, and the zoom goes into the link."""

    window: Computation = field()
    """Solves the part of a large scene that is in sight."""

    def __init__(self, state: State, **layout: Any) -> None:
        gestures = Gestures(self._on_tap, self._on_box, self._on_zoom, self._on_resize)
        self._pixels = _PIXELS_UNTIL_KNOWN
        super().__init__(state, contents.MAP, gestures, **layout)
        self.window = Computation(solve_window)

    def figure(self, result: FluxMap) -> Figure:
        """Return the map, under the last window for as long as that shows the same values."""
        window = self.window.result
        wanted = self._window_request()
        if window is not None and (wanted is None or not window.request.shows_the_same_as(wanted)):
            window = None
        return map_figures.main_map(result, self.state, window)

    def redraw(self, even_if_unchanged: bool = False) -> None:
        """Draw the overview at once, and ask for the window."""
        super().redraw(even_if_unchanged)
        self._ask_for_the_window()

    def close(self) -> None:
        """Stop any work, and let go of the plots."""
        self.window.forget()
        super().close()

    def _window_request(self) -> WindowRequest | None:
        """Return the request for what is in sight, or None unless the map is an exact overview of a large scene."""
        overview = self.result
        state = self.state
        if overview is None or overview.request.loaded is not state.loaded or state.data.stride == 1:
            return None
        if overview.request.by_hour or not overview.mean.exact:
            return None
        in_sight = state.zoom
        if in_sight is None:
            return WindowRequest(overview, None, state.mask_lowlands)
        viewport = Viewport((in_sight.west, in_sight.east), (in_sight.south, in_sight.north), *self._pixels)
        return WindowRequest(overview, viewport, state.mask_lowlands)

    def _ask_for_the_window(self) -> None:
        request = self._window_request()
        if request is None:
            self.window.pause()
        else:
            self.window.ask(request)

    @param.depends("window.result", watch=True)
    def _show_the_window(self) -> None:
        super().redraw(even_if_unchanged=True)

    def _on_tap(self, subplot: Hashable, longitude: float, latitude: float) -> None:
        if subplot != "map":
            return
        point = self.clicked_point(latitude, longitude)
        if point is not None:
            choose_place(self.state, place_at(self.state.data, point), box=None)

    def _on_box(self, subplot: Hashable, box: Box) -> None:
        self.state.box = box

    def _on_zoom(self, subplot: Hashable, in_sight: Box | None) -> None:
        if subplot == "map":
            self.state.zoom = in_sight

    def _on_resize(self, subplot: Hashable, width: int, height: int) -> None:
        self._pixels = width, height
        self._ask_for_the_window()
