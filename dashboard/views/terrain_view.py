"""The Terrain view: flat ground beside sloped, with shadows that follow the time of day."""

import calendar

import panel as pn
import panel_material_ui as pmui

from dashboard.compute import analyses
from dashboard.compute.grids.terrain import SHOWN, SUNLIGHT
from dashboard.figures import contents
from dashboard.session.state import State
from dashboard.views.parts.section import Section
from dashboard.views.parts.view import View
from dashboard.widgets import controls
from sebs_core.variables import VARIABLES

_SHOWN_TITLES = {name: VARIABLES[name].label for name in SHOWN} | {SUNLIGHT: "Clear-sky sunlight"}
_DAYS = {0: "The chosen date"} | {month: f"15 {calendar.month_name[month]}" for month in range(1, 13)}


class TerrainView(View):
    """The two maps of flat and sloped ground, with their own controls for the day and the time."""

    key = "terrain"

    def __init__(self, state: State) -> None:
        super().__init__(state)
        look = controls.slider_look() | {"sizing_mode": None, "width": 340, "align": "center"}
        label = pn.bind(_time_of_day, state.param.terrain_hour)
        self._hour = pmui.FloatSlider.from_param(state.param.terrain_hour, label=label, step=0.25, **look)
        shows_a_flux = state.param.terrain_shows.rx() != SUNLIGHT
        bar = controls.bar(
            controls.select(state.param.terrain_shows, "Show", _SHOWN_TITLES, width=200),
            controls.select(state.param.terrain_month, "Day", _DAYS, width=180, disabled=shows_a_flux),
            self._hour,
        )
        self.sections = [Section(state, contents.TERRAIN)]
        self.layout = pn.Column(bar, *self.sections, **controls.WIDE)

    def update_controls(self) -> None:
        """Let the time of day move only where the data have other times."""
        self._hour.disabled = analyses.terrain_keeps_to_the_overpass(self.state)


def _time_of_day(hour: float) -> str:
    hours, minutes = divmod(round(hour * 60), 60)
    return f"Time of day: {hours:02d}:{minutes:02d}"
