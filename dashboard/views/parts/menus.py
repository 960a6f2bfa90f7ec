"""The menus that several views have."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import panel as pn
import param

from dashboard.compute.choices import field
from dashboard.compute.inputs.loaded_data import Place
from dashboard.session.state import State
from dashboard.widgets import controls
from data_catalog.grids import place_name
from sebs_core.variables import BALANCE, VARIABLES

_THE_CELL = ""
"""Stands for the cell that was last clicked, among the names of the stations."""


def choose_place(state: State, place: Place, **other_choices: Any) -> None:
    """Move to a place. Edits to the inputs of the last place do not come along."""
    state.param.update(place=place, edits=(), **other_choices)


class VariableMenu(pn.viewable.Viewer):
    """A menu of some variables. It shows sensible heat while the chosen variable is not among them."""

    state: State = field()

    def __init__(self, state: State, names: Sequence[str] = BALANCE, label: str = "Flux", **options: Any) -> None:
        self._titles = {name: VARIABLES[name].label for name in names}
        choose = partial(setattr, state, "variable")
        self._menu = controls.changing_select(label, choose, **({"width": 190} | options))
        super().__init__(state=state)

    def __panel__(self) -> pn.viewable.Viewable:
        """Return the menu's widget."""
        return self._menu.control

    @param.depends("state.variable", watch=True, on_init=True)
    def _fill(self) -> None:
        self._menu.offer(self._titles, self.state.variable_among(self._titles))


class PlaceMenu(pn.viewable.Viewer):
    """A menu of the stations, and of the cell that was last clicked."""

    state: State = field()

    def __init__(self, state: State, **options: Any) -> None:
        self._menu = controls.changing_select("Place", self._choose, width=230, **options)
        super().__init__(state=state)

    def __panel__(self) -> pn.viewable.Viewable:
        """Return the menu's widget."""
        return self._menu.control

    @param.depends("state.loaded", "state.place", watch=True, on_init=True)
    def _fill(self) -> None:
        loaded = self.state.loaded
        place = self.state.place
        if loaded is None:
            return
        titles = {name: name for name in loaded.towers}
        if isinstance(place, str):
            self._menu.offer(titles, place)
        else:
            self._menu.offer(titles | {_THE_CELL: f"Cell at {place_name(*place)}"}, _THE_CELL)

    def _choose(self, station: str) -> None:
        if station != _THE_CELL:
            choose_place(self.state, station)
