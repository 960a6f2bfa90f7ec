"""The controls that act on every view: the data set, the time, the errors in the forcing and the scheme."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import panel as pn
import panel_material_ui as pmui
import param

from dashboard.compute.choices import SWITCHES, field
from dashboard.compute.inputs.loaded_data import LoadedData
from dashboard.compute.inputs.selection import CLOCKS, Amounts, Scenario, short_title
from dashboard.figures.parts.markup import Markup, join_markup, tag
from dashboard.page.time_controls import TimeControls
from dashboard.page.variant_switches import VariantSwitches
from dashboard.plots.labels import number
from dashboard.session.state import State
from dashboard.session.user_data import UPLOADED
from dashboard.widgets import controls
from dashboard.widgets.controls import WIDE
from dashboard.widgets.text import Text
from data_catalog.sources import all_assumptions
from sebs_core.perturbation import FORCING_RMSE, SURFACE_RMSE
from sebs_core.schemes import PRESETS

_INPUTS = {"tower": "From the tower", "grid": "From the grid"}
_WAYS_WITH_MEANS = {False: "On the means (the paper's way)", True: "Through a rebuilt mean day"}
_WHOLE_RMSES = [{"value": count} for count in (-2, -1, 0, 1, 2)]
_FOLD_LOOK = {
    "& .MuiAccordionSummary-root": {"minHeight": "30px !important", "px": "8px"},
    "& .MuiAccordionSummary-content": {"my": "0 !important"},
    "& .MuiAccordionDetails-root": {"p": 0},
    "& .MuiTypography-root": {"fontSize": "13px"},
}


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
            *self._forcing_errors(),
            _fold("More: the surface", self._surface_errors),
            pmui.Row(scheme, controls.select(state.param.clock, "Clock", CLOCKS, **WIDE), **WIDE),
            _fold("Variants of the scheme", lambda: [VariantSwitches(state)]),
            self._mean_day,
            self._inputs,
            _fold("Sources and assumptions", self._assumptions),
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

    def _forcing_errors(self) -> list[Any]:
        """Return a slider for each forcing, under a heading with the Pin and Reset buttons."""
        state = self.state
        pin_label = pn.bind(lambda pinned: "Unpin" if pinned else "Pin", state.param.pinned)
        heading = pmui.Row(
            Text("Errors in the forcing", "small-title", align="center"),
            controls.button(pin_label, state.toggle_pin, variant="text", margin=(2, 0)),
            controls.button("Reset", state.reset_sliders, variant="text", margin=(2, 0)),
            **WIDE,
        )
        pinned = pn.bind(_what_is_pinned, state.param.pinned, state.param.own_errors)
        return [heading, Text(pinned, "caption", margin=(0, 6)), *map(self._slider, FORCING_RMSE)]

    def _surface_errors(self) -> list[Any]:
        note = Text("The paper gives no RMSE for these two, so 2 K and 0.03 are assumed.", "caption")
        return [*map(self._slider, SURFACE_RMSE), note]

    def _slider(self, name: str) -> pmui.FloatSlider:
        rmses = self.state.param[name]
        label = pn.bind(_slider_label, name, rmses, self.state.param.own_errors)
        look = controls.slider_look()
        return pmui.FloatSlider.from_param(rmses, label=label, step=0.1, track=False, marks=_WHOLE_RMSES, **look)

    def _assumptions(self) -> list[Any]:
        choices = self.state.param
        switches = [choices[name] for name in SWITCHES.values()]
        scheme = pn.bind(lambda *_: self.state.scenario.scheme, choices.scheme, choices.loaded, *switches)
        return [Text(pn.bind(_sources_and_notes, choices.loaded, scheme), "caption")]


def _slider_label(name: str, rmses: float, own_errors: Amounts) -> str:
    scenario = Scenario(own_errors=own_errors)
    if rmses:
        return f"{short_title(name)}: {number(rmses, 1, '+')} RMSE = {scenario.offset_text(name, rmses)}"
    return f"{short_title(name)}: 0 (1 RMSE = {scenario.offset_text(name, 1).lstrip('+')})"


def _what_is_pinned(pinned: Scenario | None, own_errors: Amounts) -> str:
    if pinned is None:
        return ""
    return f"Pinned: {replace(pinned, own_errors=own_errors).title()}. Move a slider or change the scheme to compare."


def _sources_and_notes(loaded: LoadedData | None, scheme: str) -> Markup:
    if loaded is None:
        return Markup()
    return join_markup(
        tag("div", loaded.source),
        tag("div", loaded.credit),
        tag("ul", *(tag("li", note) for note in all_assumptions(loaded.sources, scheme))),
    )


def _fold(title: str, content: Callable[[], list[Any]]) -> pmui.Accordion:
    """Return a closed fold. Its content is built when it is first opened, so that the page arrives sooner."""
    inside = pmui.Column(**WIDE)
    fold = pmui.Accordion((title, inside), elevation=0, disable_gutters=True, margin=0, sx=_FOLD_LOOK, **WIDE)

    def fill(opened: list[int]) -> None:
        if opened and not inside.objects:
            inside.objects = content()

    pn.bind(fill, fold.param.active, watch=True)
    return fold
