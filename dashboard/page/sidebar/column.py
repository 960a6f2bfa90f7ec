"""The controls that act on every view: the data set, the time, the errors in the forcing and the scheme."""

import panel as pn
import panel_material_ui as pmui
import param

from dashboard.compute.choices import SWITCHES, field
from dashboard.compute.inputs.loaded_data import LoadedData
from dashboard.compute.inputs.selection import CLOCKS
from dashboard.figures.parts.markup import Markup, join_markup, tag
from dashboard.page.sidebar.error_sliders import ErrorSliders, pin_and_reset
from dashboard.page.sidebar.time_controls import TimeControls
from dashboard.page.sidebar.variant_switches import VariantSwitches
from dashboard.session.state import State
from dashboard.session.user_data import UPLOADED
from dashboard.widgets import controls
from dashboard.widgets.controls import WIDE
from dashboard.widgets.fold import Fold
from dashboard.widgets.text import Text
from data_catalog.sources import all_assumptions
from sebs_core.perturbation import FORCING_RMSE, SURFACE_RMSE
from sebs_core.schemes import PRESETS

_INPUTS = {"tower": "From the tower", "grid": "From the grid"}
_WAYS_WITH_MEANS = {False: "On the means (the paper's way)", True: "Through a rebuilt mean day"}


class Sidebar(pn.viewable.Viewer):
    """The column of controls at the left of the page. Each writes one of the visitor's choices."""

    state: State = field()

    def __init__(self, state: State) -> None:
        self._dataset = controls.changing_select("Data set", state.choose_dataset, **WIDE)
        self._mean_day = controls.select(state.param.mean_day, "Monthly data is solved", _WAYS_WITH_MEANS, **WIDE)
        self._inputs = controls.select(state.param.inputs, "Inputs at stations", _INPUTS, **WIDE)
        self._time = TimeControls(state)
        super().__init__(state=state)
        scheme = controls.select(state.param.scheme, "Scheme", {name: name for name in PRESETS}, **WIDE)
        self._layout = pmui.Column(
            self._dataset.control,
            *self._time.rows,
            pin_and_reset(state),
            ErrorSliders(state, FORCING_RMSE),
            Fold("More: the surface", self._surface_errors),
            pn.Row(scheme, controls.select(state.param.clock, "Clock", CLOCKS, **WIDE), **WIDE),
            Fold("Variants of the scheme", lambda: VariantSwitches(state).__panel__()),
            self._mean_day,
            self._inputs,
            Fold("Sources and assumptions", self._assumptions),
            margin=(8, 4),
            **WIDE,
        )

    def __panel__(self) -> pmui.Column:
        """Return the column of controls."""
        return self._layout

    def close(self) -> None:
        """Stop playing."""
        self._time.stop_playing()

    @param.depends("state.loaded", "state.dataset", "state.user_data_changes", watch=True, on_init=True)
    def _follow_the_data(self) -> None:
        """Offer the data sets that can be opened, and hide the menus that mean nothing for the open one."""
        state = self.state
        loaded = state.loaded
        titles = {}
        for key in (UPLOADED, *state.registry.listed, state.dataset):
            if key in state.titles:
                size = state.registry.size_lacking(key)
                titles[key] = f"{state.titles[key]} (download {size})" if size else state.titles[key]
        self._dataset.offer(titles, state.dataset)
        self._inputs.visible = loaded is not None and len(loaded.input_choices) > 1
        self._mean_day.visible = loaded is not None and loaded.has_means

    def _surface_errors(self) -> pn.Column:
        note = Text("The paper gives no RMSE for these two, so 2 K and 0.03 are assumed.", "caption")
        return pn.Column(ErrorSliders(self.state, SURFACE_RMSE), note, **WIDE)

    def _assumptions(self) -> Text:
        choices = self.state.param
        switches = [choices[name] for name in SWITCHES.values()]
        scheme = pn.bind(lambda *_: self.state.scenario.scheme, choices.scheme, choices.loaded, *switches)
        return Text(pn.bind(_sources_and_notes, choices.loaded, scheme), "caption")


def _sources_and_notes(loaded: LoadedData | None, scheme: str) -> Markup:
    if loaded is None:
        return Markup()
    return join_markup(
        tag("div", loaded.source),
        tag("div", loaded.credit),
        tag("ul", *(tag("li", note) for note in all_assumptions(loaded.sources, scheme))),
    )
