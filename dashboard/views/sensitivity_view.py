"""The Sensitivity view: where a perturbation matters, which input matters most, and Table 5 of the paper, live."""

from collections.abc import Hashable

import panel as pn

from dashboard.compute import analyses
from dashboard.compute.picking import with_point_toggled
from dashboard.compute.places.input_effects import default_places
from dashboard.figures import contents
from dashboard.figures.parts.figure import flex_share
from dashboard.session.state import State
from dashboard.views.parts.menus import VariableMenu
from dashboard.views.parts.section import Section
from dashboard.views.parts.view import View
from dashboard.widgets import controls
from dashboard.widgets.controls import WIDE
from dashboard.widgets.live_plot import Gestures
from dashboard.widgets.text import Text

_EXAMPLE = "The sliders are at zero, so +1 RMSE of air temperature is shown. Move any slider."
_SPANS = {True: "Whole record", False: "Chosen period"}


class SensitivityView(View):
    """The change that the sliders make, the inputs ranked by their effect, and their response curves."""

    key = "sensitivity"

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._example = Text(_EXAMPLE, "notes", sizing_mode=None, align="center")
        self._reset = controls.button("Reset cells", self._reset_cells, variant="text")
        span = controls.buttons(state.param.whole_record, _SPANS)
        bar = controls.bar(VariableMenu(state), span, self._reset, self._example)

        left = flex_share("3 1 520px")
        right = flex_share("2 1 340px")
        self._map = Section(state, contents.CHANGE_MAP, Gestures(tap=self._on_tap), styles=left)
        by_hour = Section(state, contents.HOURLY_CHANGE, styles=left)
        ranking = Section(state, contents.TORNADO, styles=right)
        responses = Section(state, contents.RESPONSES, quiet=True)
        self.sections = self._map, by_hour, ranking, responses
        self.layout = pn.Column(bar, pn.FlexBox(self._map, by_hour, ranking, **WIDE), responses, **WIDE)

    def update_controls(self) -> None:
        """Say when an example is shown, and offer to reset the cells once they have been changed."""
        state = self.state
        self._example.visible = analyses.shows_the_example(state)
        self._reset.visible = bool(state.points) and state.cells != default_places(state.data)

    def _reset_cells(self) -> None:
        self.state.cells = default_places(self.state.data)

    def _on_tap(self, subplot: Hashable, longitude: float, latitude: float) -> None:
        point = self._map.clicked_point(latitude, longitude)
        if point is not None:
            self.state.cells = with_point_toggled(self.state.data, self.state.cells, point)
