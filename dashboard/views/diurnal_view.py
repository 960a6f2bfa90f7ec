"""The Diurnal cycles view: Figure 5 of the paper, an hour-by-day heat map, and the seasonal course."""

from collections.abc import Hashable
from typing import Any

import pandas as pd
import panel as pn

from dashboard.compute.places.diurnal import CHARTS
from dashboard.figures import contents
from dashboard.session.state import State
from dashboard.views.parts.advice_line import AdviceLine
from dashboard.views.parts.menus import PlaceMenu, VariableMenu
from dashboard.views.parts.section import Section
from dashboard.views.parts.view import View
from dashboard.widgets import controls
from dashboard.widgets.live_plot import Gestures


class DiurnalView(View):
    """One of three charts of a place's cycles. A click on the heat map looks inside that hour."""

    key = "diurnal"

    def __init__(self, state: State) -> None:
        super().__init__(state)
        chart = state.param.chart.rx()
        bar = controls.bar(
            PlaceMenu(state),
            controls.buttons(state.param.chart, CHARTS),
            VariableMenu(state, visible=chart == "heatmap"),
            controls.switch(state.param.bands, "Uncertainty bands", visible=chart == "cycles"),
            controls.switch(state.param.clear_only, "Clear hours only", visible=chart == "cycles"),
        )
        self._chart = Section(state, contents.DIURNAL, Gestures(tap=self._on_tap))
        self.sections = [self._chart]
        self.advice = AdviceLine(state, self._chart)
        self.layout = pn.Column(bar, self._chart, self.advice, **controls.WIDE)

    def update_controls(self) -> None:
        """Say what to expect at a tower that gives its own inputs. The map says it for a grid."""
        state = self.state
        tower = state.place if isinstance(state.place, str) and state.inputs == "tower" else None
        self.advice.judge(tower)

    def _on_tap(self, subplot: Hashable, day: Any, hour: float) -> None:
        """Look inside the hour of the heat map that was clicked."""
        result = self._chart.result
        if result is not None and result.request.chart == "heatmap" and 0 <= hour < 24:
            local_time = pd.Timestamp(day).normalize() + pd.Timedelta(hours=hour)
            self.state.look_inside(result.request.place, local_time - result.clock.offset)
