"""The Trends view: maps of the mean and of Sen's slope over several years, and the series of one place."""

from collections.abc import Hashable

import panel as pn

from dashboard.compute.grids import monthly_trends
from dashboard.compute.inputs.selection import SEASON_TITLES
from dashboard.figures import contents
from dashboard.figures.parts.figure import flex_share
from dashboard.session.state import State
from dashboard.views.parts.menus import VariableMenu, choose_place
from dashboard.views.parts.section import Section
from dashboard.views.parts.view import View
from dashboard.widgets import controls
from dashboard.widgets.controls import WIDE
from dashboard.widgets.live_plot import Gestures


class TrendView(View):
    """The map of a trend or a mean, beside the monthly series of the place that was clicked."""

    key = "trends"

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._kind = controls.buttons(state.param.trend_map, {"trend": "Trend", "mean": "Mean"})
        season = controls.select(state.param.season, "Season", SEASON_TITLES, width=200)
        bar = controls.bar(VariableMenu(state, monthly_trends.SHOWN, "Show", width=250), season, self._kind)
        self._map = Section(state, contents.TREND_MAP, Gestures(tap=self._on_tap), styles=flex_share("3 1 540px"))
        self.sections = self._map, Section(state, contents.TREND_SERIES, styles=flex_share("2 1 320px"))
        self.layout = pn.Column(bar, pn.FlexBox(*self.sections, **WIDE), **WIDE)

    def update_controls(self) -> None:
        """Offer the two maps only where there is a grid."""
        self._kind.visible = self.state.data.grid is not None

    def _on_tap(self, subplot: Hashable, longitude: float, latitude: float) -> None:
        point = self._map.clicked_point(latitude, longitude)
        if point is not None:
            choose_place(self.state, point)
