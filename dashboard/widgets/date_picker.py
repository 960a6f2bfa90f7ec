"""A date picker that can be typed in."""

import datetime as dt
from typing import Any

import panel_material_ui as pmui

_VISIBLE_ICON = "button, svg { color: #888 !important; }"
"""The picker's own icon nearly vanishes in the dark theme."""


class DatePicker(pmui.DatePicker):
    """Ignores a date that is half typed. The browser sends one after each key, and Material's picker fails on it."""

    def __init__(self, **options: Any) -> None:
        super().__init__(stylesheets=[_VISIBLE_ICON], **options)

    def _process_property_change(self, msg: dict[str, Any]) -> dict[str, Any]:
        if isinstance(msg.get("value"), str) and not self._can_be_chosen(msg["value"]):
            msg = {name: value for name, value in msg.items() if name != "value"}
        return super()._process_property_change(msg)

    def _can_be_chosen(self, text: str) -> bool:
        try:
            date = dt.date.fromisoformat(text)
        except ValueError:
            return False
        return (self.start or date) <= date <= (self.end or date)
