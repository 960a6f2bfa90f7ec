"""The Map view: any flux or input for any period, and the balance of a clicked cell."""

from functools import partial

import panel as pn
import panel_material_ui as pmui

from dashboard.compute import analyses
from dashboard.compute.inputs import quantities
from dashboard.compute.picking import typed_point
from dashboard.figures import contents
from dashboard.figures.parts.figure import flex_share
from dashboard.session.state import State
from dashboard.sharing.animated_map import day_as_gif
from dashboard.sharing.labelling import file_name
from dashboard.views.parts.advice_line import THE_GRID, AdviceLine
from dashboard.views.parts.main_map import MainMap
from dashboard.views.parts.menus import choose_place
from dashboard.views.parts.section import Section
from dashboard.views.parts.view import File, View
from dashboard.widgets import controls
from dashboard.widgets.controls import SMALL, WIDE
from sebs_core.errors import InputError
from sebs_core.timestep import DAY
from sebs_core.variables import VARIABLES

_LAYERS = {"sebs": "SEBS", "reference": "Reference", "difference": "Difference", "change": "Minus pinned"}
_SPLIT_BY_THE_SCHEME = (*quantities.TURBULENT, "ground_heat", "evapotranspiration")


class MapView(View):
    """The map and its controls, with the balance of the marked cell beside it."""

    key = "map"

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._variable = controls.changing_select("Show", partial(setattr, state, "variable"), width=260)
        self._layer = controls.changing_buttons(partial(setattr, state, "layer"), visible=False)
        self._by_hour = controls.switch(state.param.by_hour, "Hour by hour")
        mask = controls.switch(state.param.mask_lowlands, "Mask lowlands")
        self._controls = controls.bar(self._variable.control, self._layer.control, mask, self._by_hour)

        self._map = MainMap(state, styles=flex_share("20 1 540px"))
        self.advice = AdviceLine(state, self._map)
        self._map.add_under(self.advice)
        quartiles = Section(state, contents.QUARTILES, quiet=True)
        cell = Section(state, contents.CELL_DAY)
        self.sections = self._map, cell, quartiles

        typed = pmui.TextInput(label="Go to °N, °E", width=130, **SMALL)
        pn.bind(self._go_to, typed, watch=True)
        inside = controls.button("Look inside", lambda: state.look_inside(state.place))
        side_styles = flex_share("1 1 270px") | {"max-width": "440px"}
        self._side = pn.Column(quartiles, cell, pn.Row(inside, typed), styles=side_styles)
        self.layout = pn.Column(
            self._controls, pn.Row(self._map, self._side, styles={"flex-wrap": "wrap"}, **WIDE), **WIDE
        )

    def update_controls(self) -> None:
        """Offer the variables and the layers that the data have."""
        state = self.state
        loaded = state.data
        self._controls.visible = loaded.grid is not None
        self._by_hour.visible = loaded.step < DAY
        self._side.visible = analyses.map_has_a_marked_cell(state)
        available = [] if loaded.grid is None else quantities.mappable_in(loaded.grid, state.scenario.scheme)
        groups = _variables_by_group(available)
        if groups:
            self._variable.offer_groups(groups, state.mapped_variable)

        layers = {"sebs", state.layer}
        if loaded.reference:
            layers |= {"reference", "difference"}
        if state.pinned:
            layers.add("change")
        self._layer.offer({layer: title for layer, title in _LAYERS.items() if layer in layers}, state.layer)
        self._layer.control.visible = len(layers) > 1

        terms = quantities.formula_of(state.mapped_variable).terms
        shows_the_split = state.layer != "reference" and any(term in _SPLIT_BY_THE_SCHEME for term in terms)
        self.advice.judge(THE_GRID if shows_the_split else None)

    def pause(self) -> None:
        """Stop any work."""
        super().pause()
        self._map.window.pause()

    def files(self) -> dict[str, File]:
        """Offer the day as an animation, if the data have hours."""
        if self._map.result is None:
            return {}
        request = self._map.result.request
        if request.loaded.step >= DAY or len(request.loaded.times) == 1:
            return {}
        name = file_name(request.loaded, request.variable, "day")
        content = partial(day_as_gif, request, self.state.mask_lowlands)
        return {"The day as an animation (GIF)": File(f"{name}.gif", content)}

    def _go_to(self, words: str) -> None:
        if not words.strip():
            return
        try:
            choose_place(self.state, typed_point(words), box=None, notice="")
        except InputError as error:
            self.state.notice = str(error)


def _variables_by_group(available: list[str]) -> dict[str, dict[str, str]]:
    groups = {}
    for group, names in quantities.GROUPS.items():
        titles = {name: VARIABLES[name].label for name in names if name in available}
        if titles:
            groups[group] = titles
    return groups
