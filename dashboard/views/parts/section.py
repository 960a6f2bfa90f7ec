"""One figure of a view, with the work that fills it. If the data cannot fill it, a message says why."""

from typing import Any

import panel as pn
import panel_material_ui as pmui
import param

from dashboard.compute.choices import field
from dashboard.compute.inputs.loaded_data import Point
from dashboard.compute.inputs.registry import TOWERS
from dashboard.compute.picking import point_on
from dashboard.figures.contents import Content
from dashboard.figures.parts.figure import Figure, waiting_figure
from dashboard.figures.parts.markup import message
from dashboard.session.computation import Computation, as_input_error
from dashboard.session.state import State
from dashboard.widgets import controls
from dashboard.widgets.figure_pane import FigurePane
from dashboard.widgets.live_plot import Gestures
from data_catalog.catalog import DECADE_DATASET, DEFAULT_DATASET, VALLEY_DATASET
from sebs_core.errors import InputError

OFFERS: dict[str, tuple[str, dict[str, Any]]] = {
    "plateau": ("Open the simulated Plateau", {"dataset": DEFAULT_DATASET}),
    "towers": ("Open the Tibetan towers", {"dataset": TOWERS}),
    "valley": ("Open the simulated valley", {"dataset": VALLEY_DATASET}),
    "decade": ("Open the simulated decade", {"dataset": DECADE_DATASET}),
    "sunlight": ("Show sunlight", {"terrain_shows": "shortwave_down"}),
    "case": ("Open a ready case", {"case": "plateau-noon"}),
    "sebs": ("Show SEBS", {"layer": "sebs"}),
    "single": ("Show one map", {"by_hour": False}),
    "course": ("Show the seasonal course", {"chart": "course"}),
}
"""The ways out that an UnavailableError can name: the words of a button, and the choices that it makes."""
SOLVING = "Solving…"
REFINING = "Refining…"
HEAD_START = 0.5
"""The seconds by which a view's main figure may go first, as building plots keeps both server and browser busy."""


class Section(pn.viewable.Viewer):
    """Asks for the result that the visitor's choices call for, and shows its figure when it comes."""

    computation: Computation = field()

    def __init__(
        self, state: State, content: Content, gestures: Gestures | None = None, quiet: bool = False, **layout: Any
    ) -> None:
        """Make a section. A `quiet` one stays blank without a result, as the section above it already says why."""
        self.state = state
        self.content = content
        self._quiet = quiet
        self._drawn: tuple[Any, ...] = ()
        self._offer = ""
        self._status = ""
        """What this section last wrote in the page's header."""
        self._waiting = Figure() if quiet else waiting_figure(f"{SOLVING} {content.analysis.doing}.")
        self._pane = FigurePane(gestures or Gestures(), figure=self._waiting)
        self._fixed_parts: list[pn.viewable.Viewer] = [self._pane]
        self._layout = pn.Column(self._pane, **(layout or controls.WIDE))
        super().__init__(computation=Computation(content.analysis.compute))

    def __panel__(self) -> pn.Column:
        """Return the column that holds the figure, and under it any button that offers a way out."""
        return self._layout

    @property
    def result(self) -> Any:
        """The result that is on the screen, or None."""
        return self.computation.result if self._layout.visible else None

    def add_under(self, component: pn.viewable.Viewer) -> None:
        """Put something under the figure, within the section's own share of the page."""
        self._fixed_parts.append(component)
        self._layout.append(component)

    def request(self) -> Any:
        """Return what to compute for the visitor's choices, or None if the section has no part in them."""
        return self.content.analysis.request(self.state)

    def figure(self, result: Any) -> Figure:
        """Return the figure of a result."""
        return self.content.figure(result, self.state)

    def clicked_point(self, latitude: float, longitude: float) -> Point | None:
        """Return a click on the section's map as a point, or None if no map is shown there."""
        if self.result is None:
            return None
        return point_on(self.result.basemap, latitude, longitude)

    def follow(self) -> None:
        """Catch up with the visitor's choices."""
        request = self.request()
        self._layout.visible = request is not None
        if request is None:
            self.computation.pause()
        else:
            self.computation.ask(request, self._delay())
            self.redraw()

    def redraw(self, even_if_unchanged: bool = False) -> None:
        """Draw the result again if it is new, or if a choice that needs no solving has changed."""
        result = self.computation.result
        if result is None or result.request.loaded is not self.state.loaded:
            return
        drawn = (result, *(getattr(self.state, name) for name in self.content.drawn_choices))
        if drawn != self._drawn or even_if_unchanged:
            self._drawn = drawn
            try:
                self._pane.figure = self.figure(result)
            except Exception as error:
                self._explain(as_input_error(error))

    def close(self) -> None:
        """Stop any work, and let go of the plots."""
        self.computation.forget()
        self._pane.close()

    def _delay(self) -> float:
        """Return how long to hold back. Only a quiet section does so, and only until it has a result for these data."""
        result = self.computation.result
        has_a_result = result is not None and result.request.loaded is self.state.loaded
        return HEAD_START if self._quiet and not has_a_result else 0

    @param.depends("computation.result", "computation.problem", watch=True)
    def _show_answer(self) -> None:
        if self.computation.problem is None:
            self._make_offer("")
            self.redraw()
        else:
            self._drawn = ()
            self._explain(self.computation.problem)
        self.state.results_shown += 1

    @param.depends("computation.slow", "computation.progress", watch=True)
    def _tell_progress(self) -> None:
        """Say what is being done and how far it is: in the header, and in place of a figure that is not there yet."""
        progress = self.computation.progress
        has_no_figure = self._pane.figure is self._waiting
        words = ""
        if progress is not None:
            words = f"{SOLVING if self.computation.slow or has_no_figure else REFINING} {progress}"
        elif self.computation.slow:
            words = f"{SOLVING} {self.content.analysis.doing}."

        if self.state.status in ("", self._status):
            self.state.status = words
        self._status = words
        if words and has_no_figure and not self._quiet:
            self._waiting = waiting_figure(words, progress)
            self._pane.figure = self._waiting

    def _explain(self, problem: InputError) -> None:
        if self._quiet:
            self._pane.figure = Figure()
        else:
            self._pane.figure = Figure(message(str(problem)))
            self._make_offer(getattr(problem, "offer", ""))

    def _make_offer(self, offer: str) -> None:
        """Show the button of one of the OFFERS under the message, or no button if `offer` is empty."""
        if offer == self._offer:
            return
        self._offer = offer
        ways_out = []
        if offer:
            words, choices = OFFERS[offer]
            button = controls.button(words, lambda: self.state.param.update(choices), variant="contained")
            ways_out.append(pmui.Row(button))
        self._layout.objects = [*self._layout.objects[: len(self._fixed_parts)], *ways_out]
