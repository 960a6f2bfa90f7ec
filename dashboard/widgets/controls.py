"""Material controls in the app's compact look. Most are tied both ways to one parameter.

Controls sit in Material containers. In Panel's own, each one that appears lays out every plot on the page again.
"""

from collections.abc import Callable, Mapping
from typing import Any

import panel_material_ui as pmui
import param

Titles = Mapping[Any, str]
"""The words that a control shows for each of its values."""

WIDE: dict[str, Any] = {"sizing_mode": "stretch_width"}
SMALL: dict[str, Any] = {"size": "small", "margin": (8, 6)}
IN_HEADER: dict[str, Any] = {
    "size": "small",
    "variant": "outlined",
    "align": "center",
    "margin": (0, 4),
    "sx": {"&&": {"color": "#fff", "borderColor": "#fff8"}, "&&.Mui-disabled": {"opacity": 0.4}},
}
_IN_A_BAR = SMALL | {"align": "center"}


def _by_title(titles: Titles) -> dict[str, Any]:
    return {title: value for value, title in titles.items()}


def select(parameter: param.Parameter, label: str, titles: Titles, **options: Any) -> pmui.Select:
    """Return a menu of fixed choices."""
    return pmui.Select.from_param(parameter, label=label, options=_by_title(titles), **(SMALL | options))


def buttons(parameter: param.Parameter, titles: Titles, **options: Any) -> pmui.RadioButtonGroup:
    """Return a row of buttons, of which one is pressed."""
    return pmui.RadioButtonGroup.from_param(parameter, label="", options=_by_title(titles), **(_IN_A_BAR | options))


def switch(parameter: param.Parameter, label: str, **options: Any) -> pmui.Switch:
    """Return a switch."""
    return pmui.Switch.from_param(parameter, label=label, **(_IN_A_BAR | options))


def slider_look() -> dict[str, Any]:
    """Return the options of a slider whose label carries its value."""
    look = {
        "& .MuiFormLabel-root": {"fontSize": "13.5px", "whiteSpace": "nowrap"},
        "& .MuiFormLabel-root:not(.Mui-disabled)": {"color": "text.primary"},
        "& .MuiFormLabel-root.Mui-disabled": {"color": "text.secondary"},
        "& .MuiSlider-root": {"py": "10px !important"},
    }
    return {"show_value": False, "size": "small", "margin": (1, 8), "sx": look, **WIDE}


def button(label: Any, action: Callable[[], Any], **options: Any) -> pmui.Button:
    """Return a button that calls a function without arguments."""
    usual = _IN_A_BAR | {"variant": "outlined"}
    return pmui.Button(label=label, on_click=lambda _: action(), **(usual | options))


def bar(*controls: Any, **options: Any) -> pmui.FlexBox:
    """Return the row of controls at the top of a view."""
    return pmui.FlexBox(*controls, align_items="center", margin=(4, 0, 0, 0), **WIDE, **options)


class ChangingMenu:
    """A menu, or a row of buttons, whose choices depend on the data.

    `from_param` would pass on whatever the control falls back to when its choices change. This passes on only what
    the visitor picks.
    """

    def __init__(self, control: Any, choose: Callable[[Any], None]) -> None:
        self.control = control
        self._choose = choose
        self._is_being_filled = False
        control.param.watch(self._on_pick, "value")

    def offer(self, titles: Titles, value: Any) -> None:
        """Show these choices, with one of them chosen."""
        self._fill(options=_by_title(titles), value=value)

    def offer_groups(self, groups: Mapping[str, Titles], value: Any) -> None:
        """Show these choices under their headings, with one of them chosen."""
        self._fill(groups={heading: _by_title(titles) for heading, titles in groups.items()}, value=value)

    def _fill(self, **values: Any) -> None:
        if all(getattr(self.control, name) == value for name, value in values.items()):
            return
        self._is_being_filled = True
        try:
            self.control.param.update(values)
        finally:
            self._is_being_filled = False

    def _on_pick(self, event: param.parameterized.Event) -> None:
        if not self._is_being_filled and event.new is not None:
            self._choose(event.new)


def changing_select(label: str, choose: Callable[[Any], None], **options: Any) -> ChangingMenu:
    """Return a menu that is empty until it is given its choices."""
    return ChangingMenu(pmui.Select(label=label, **(SMALL | options)), choose)


def changing_buttons(choose: Callable[[Any], None], **options: Any) -> ChangingMenu:
    """Return a row of buttons that is empty until it is given its choices."""
    return ChangingMenu(pmui.RadioButtonGroup(**(_IN_A_BAR | options)), choose)
