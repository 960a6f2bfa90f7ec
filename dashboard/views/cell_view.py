"""The Inside one cell view: the solver's every step at one place and time, with a slider for each input."""

from functools import partial

import panel as pn

from dashboard.compute.places.cell_trace import CASES, PLACE, minutes_per_step
from dashboard.figures import contents
from dashboard.figures.parts.figure import flex_share
from dashboard.session.state import State
from dashboard.views.parts.input_sliders import InputSliders
from dashboard.views.parts.menus import PlaceMenu
from dashboard.views.parts.section import Section
from dashboard.views.parts.view import View
from dashboard.widgets import controls
from data_catalog import export

_CASE_TITLES = {PLACE: "The chosen place and hour"} | {key: title for key, (title, _) in CASES.items()}
_SCROLLS_BY_ITSELF = {"max-height": "max(100vh - 170px - var(--above, 0px), 560px)", "overflow": "hidden auto"}
"""The sliders then stay beside the equations."""


class CellView(View):
    """The plots and equations of one cell, beside a slider for each of its inputs."""

    key = "cell"

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._case = controls.changing_select("Case", self._choose_case, width=250)
        self._minute = controls.changing_select("Minute", partial(setattr, state, "minute"), width=90)
        has_no_edits = state.param.edits.rx.not_()
        bar = controls.bar(
            self._case.control,
            PlaceMenu(state, visible=state.param.case.rx() == PLACE),
            self._minute.control,
            controls.button("Reset the inputs", self._reset_inputs, variant="text", disabled=has_no_edits),
        )
        cell = Section(state, contents.CELL, styles=flex_share("1 1 400px") | _SCROLLS_BY_ITSELF)
        self.sections = [cell]
        sliders = InputSliders(state)
        cell.computation.param.watch(lambda event: sliders.update(event.new), "result")
        body = pn.FlexBox(cell, pn.Column(sliders, styles=flex_share("0 0 225px")), **controls.WIDE)
        self.layout = pn.Column(bar, body, **controls.WIDE)

    def update_controls(self) -> None:
        """Offer the minutes at which the steps of the chosen place start."""
        state = self.state
        self._case.offer(_CASE_TITLES, state.case)
        step = minutes_per_step(state.data, state.place, state.inputs)
        self._minute.offer({minute: f"{minute:02d}" for minute in range(0, 60, step)}, state.minute // step * step)
        self._minute.control.visible = state.case == PLACE and step < 60

    def picture_label(self) -> tuple[str, list[str]]:
        """Return the file name and the footer of a picture. A ready case owes nothing to the data set."""
        if self.state.case == PLACE:
            return super().picture_label()
        return f"sebs_{self.state.case}_simulated", [f"A simulated case · SEBS Explorer {export.package_version()}"]

    def _choose_case(self, case: str) -> None:
        self.state.param.update(case=case, edits=())

    def _reset_inputs(self) -> None:
        self.state.edits = ()
