"""The sliders that move the inputs by some RMSEs, and the line above them that pins or resets a scenario."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import panel as pn
import param

from dashboard.compute.choices import MAX_RMSES, field
from dashboard.compute.inputs.selection import Amounts, Scenario, short_title
from dashboard.figures.parts.markup import Markup, action, caption, join_markup, tag
from dashboard.plots.labels import number
from dashboard.session.state import State
from dashboard.widgets.sliders import Slider, Sliders
from dashboard.widgets.text import ActiveText
from sebs_core.perturbation import RMSE

_STEP = 0.1  # RMSEs
_HEADING_LOOK = """
.small-title { display: flex; gap: 22px; align-items: center; height: 28px; padding-right: 8px; }
.small-title span { flex: 1; }
.small-title button { padding: 4px; font-size: 13px; font-weight: 500; text-decoration: none; }
"""


class ErrorSliders(pn.viewable.Viewer):
    """A slider for the error of each of some inputs."""

    state: State = field()

    def __init__(self, state: State, names: Iterable[str]) -> None:
        self._names = list(names)
        self._sliders = Sliders(partial(setattr, state), look="marked")
        super().__init__(state=state)

    def __panel__(self) -> Sliders:
        """Return the column of sliders."""
        return self._sliders

    @param.depends("state.own_errors", *(f"state.{name}" for name in RMSE), watch=True, on_init=True)
    def _follow_the_errors(self) -> None:
        self._sliders.offer([self._slider(name) for name in self._names])

    def _slider(self, name: str) -> Slider:
        rmses = getattr(self.state, name)
        scenario = Scenario(own_errors=self.state.own_errors)
        label = f"{short_title(name)}: 0 (1 RMSE = {scenario.offset_text(name, 1).lstrip('+')})"
        if rmses:
            label = f"{short_title(name)}: {number(rmses, 1, '+')} RMSE = {scenario.offset_text(name, rmses)}"
        return Slider(name, label, rmses, -MAX_RMSES, MAX_RMSES, _STEP)


def pin_and_reset(state: State) -> ActiveText:
    """Return the heading of the sliders, with its two buttons, and under it what is pinned."""
    actions = {"Pin": state.toggle_pin, "Unpin": state.toggle_pin, "Reset": state.reset_sliders}
    words = pn.bind(_heading, state.param.pinned, state.param.own_errors)
    return ActiveText(lambda name: actions[name](), words=words, stylesheets=[_HEADING_LOOK])


def _heading(pinned: Scenario | None, own_errors: Amounts) -> Markup:
    pin = action("Pin" if pinned is None else "Unpin")
    line = tag("div", tag("span", "Errors in the forcing"), pin, action("Reset"), class_="small-title")
    if pinned is None:
        return line
    title = replace(pinned, own_errors=own_errors).title()
    return join_markup(line, caption(f"Pinned: {title}. Move a slider or change the scheme to compare."))
