"""The Uncertainty view: how far all the inputs' errors together move a flux, and which matters most where."""

import panel as pn

from dashboard.figures import contents
from dashboard.session.state import State
from dashboard.views.parts.menus import VariableMenu
from dashboard.views.parts.section import Section
from dashboard.views.parts.view import View
from dashboard.widgets import controls

_MAPS = {False: "Spread", True: "The input that matters most"}


class UncertaintyView(View):
    """The map of a flux's spread, or of the input that causes most of it."""

    key = "uncertainty"

    def __init__(self, state: State) -> None:
        super().__init__(state)
        bar = controls.bar(VariableMenu(state), controls.buttons(state.param.leading_input, _MAPS))
        self.sections = [Section(state, contents.SPREAD)]
        self.layout = pn.Column(bar, *self.sections, **controls.WIDE)
