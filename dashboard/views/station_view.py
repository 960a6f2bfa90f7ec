"""The Stations view: Figure 3 and Table 4 of the paper, live."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import panel as pn

from dashboard.compute.inputs.selection import SEASON_TITLES
from dashboard.compute.places.point_clouds import ScatterRequest, Zoom, nearest_sample
from dashboard.compute.places.station_scores import PLOT_TITLES
from dashboard.figures import contents
from dashboard.session.state import State
from dashboard.views.parts.model_offer import ModelOffer
from dashboard.views.parts.section import Section
from dashboard.views.parts.view import View
from dashboard.widgets import controls
from dashboard.widgets.live_plot import Gestures
from data_catalog.grids import Box

_HOURS = {"all": "All hours", "day": "Day", "night": "Night"}
_QUALITIES = {"measured": "Measured", "best": "Best only", "all": "Gap-filled too"}
_CLOSURES = {False: "Raw", True: "Closure-corrected"}
_MATCHES = {"reference": "Reference's step", "calendar": "Calendar month", "own": "Own step, SEBS alone"}
_REACH_OF_A_CLICK = 0.03
"""How far from a sample a click may land, as a share of the plot's width."""


class Scatterplots(Section):
    """Zooming in counts the samples in sight afresh, and a click looks inside the nearest."""

    def __init__(self, state: State) -> None:
        self._zooms: dict[Hashable, Zoom] = {}
        super().__init__(state, contents.SCATTER, Gestures(tap=self._on_tap, zoom=self._on_zoom))

    def request(self) -> ScatterRequest | None:
        """Return the request for the scatterplots as they are now zoomed."""
        request = super().request()
        return None if request is None else replace(request, zooms=tuple(self._zooms.values()))

    def redraw(self, even_if_unchanged: bool = False) -> None:
        """Draw the plots, and forget the zoom of any that is gone or is shown whole again."""
        super().redraw(even_if_unchanged)
        clouds = {} if self.result is None else self.result.clouds
        kept = {
            name: zoom for name, zoom in self._zooms.items() if name in clouds and clouds[name].limits == zoom.limits
        }
        self._zooms = kept

    def _on_zoom(self, subplot: Any, in_sight: Box | None) -> None:
        """Remember what is in sight in one scatterplot, and ask for its samples again."""
        if self.result is None or subplot not in self.result.clouds:
            return
        self._zooms.pop(subplot, None)
        if in_sight is not None:
            flux, model = subplot
            x = in_sight.west, in_sight.east
            y = in_sight.south, in_sight.north
            self._zooms[subplot] = Zoom(flux, model, self.result.clouds[subplot].limits, x, y)
        self.follow()

    def _on_tap(self, subplot: Any, x: float, y: float) -> None:
        if self.result is None or subplot not in self.result.clouds:
            return
        flux, model = subplot
        left, right = self.result.clouds[subplot].viewport.x
        sample = nearest_sample(self.result.scored, flux, model, x, y, _REACH_OF_A_CLICK * (right - left))
        if sample is not None:
            self.state.look_inside(sample["station"], sample.name)


class StationView(View):
    """The scatterplots and scores of the models against the towers, or the scorecard of all schemes."""

    key = "stations"

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._match = controls.select(state.param.match, "Samples", _MATCHES, width=178)
        self.models = ModelOffer(state)
        self._controls = controls.bar(
            controls.select(state.param.scatter, "Plot", PLOT_TITLES, width=165),
            controls.select(state.param.season, "Season", SEASON_TITLES, width=140),
            controls.select(state.param.daytime, "Hours", _HOURS, width=118),
            controls.select(state.param.quality, "Quality flag", _QUALITIES, width=135),
            controls.select(state.param.corrected, "Tower H and LE", _CLOSURES, width=165),
            self._match,
            controls.switch(state.param.scorecard, "Compare schemes"),
            *self.models.buttons.values(),
        )
        self.sections = [
            Scatterplots(state),
            Section(state, contents.STATION_SCORES, quiet=True),
            Section(state, contents.SCORECARD),
        ]
        self.layout = pn.Column(self._controls, *self.sections, **controls.WIDE)

    def update_controls(self) -> None:
        """Show only the controls that the data give a meaning to."""
        loaded = self.state.data
        self._controls.visible = bool(loaded.towers)
        self._match.visible = bool(loaded.reference)
        self.models.follow()

    def close(self) -> None:
        """Stop any work, and let go of the plots."""
        super().close()
        self.models.sizing.forget()
