"""A date that is typed, or picked from a calendar."""

import datetime as dt
from collections.abc import Callable
from typing import Any

import param

from dashboard.widgets.text import Scripted

_STYLE = """
:host { --main: var(--mui-palette-primary-main, #1f4e6b); --paper: var(--mui-palette-background-paper, #fff); }
input, select, button { font: inherit; color: inherit; background: none; border: none; }
button { cursor: pointer; padding: 0; }
fieldset { display: flex; align-items: center; box-sizing: border-box; height: 40px; min-width: 0; margin: -5px 0 0;
           padding: 0 8px 4px; border: 1px solid #8888; border-radius: 4px; font-size: 16px; }
fieldset:focus-within { border-color: var(--main); }
legend { padding: 0 5px; font-size: 12px; line-height: 11px; opacity: 0.75; }
fieldset input { flex: 1; min-width: 0; padding: 0 0 0 5px; outline: none; }
svg { display: block; width: 22px; fill: #888; }
[popover] { margin: 0; padding: 10px; border: 1px solid #8888; border-radius: 6px; font-size: 15px; color: inherit;
            background: var(--paper); box-shadow: 0 4px 14px #0005; }
[popover] select { padding: 4px; background: var(--paper); font-weight: 700; }
.days { display: grid; grid-template-columns: repeat(7, 34px); grid-auto-rows: 32px; text-align: center;
        align-items: center; }
.days span { font-size: 12px; opacity: 0.8; }
.days button { height: 30px; border-radius: 15px; }
.days button:hover { background: #8883; }
.days button:disabled { opacity: 0.3; cursor: default; }
.days button[aria-current] { background: var(--main); color: var(--paper); }
"""


class DatePicker(Scripted):
    """Reports a date only when it is complete: on Enter, on leaving the box, or on a click on a day.

    Material's picker also reports each date that it passes through while a year or a month is being changed. Here any
    of those could start a download.
    """

    value = param.String()
    start = param.String()
    end = param.String()

    _esm = "date_picker.js"
    _stylesheets = [_STYLE]  # noqa: RUF012  # This is Panel's own convention.

    def __init__(self, choose: Callable[[dt.date], None], refuse: Callable[[str], None], **options: Any) -> None:
        """`choose` is given a date that is within the bounds, and `refuse` the reason why a text is none."""
        super().__init__(**options)
        self._choose = choose
        self._refuse = refuse

    def offer(self, date: dt.date, first: dt.date, last: dt.date) -> None:
        """Show a date, and let any from `first` to `last` be chosen."""
        self.param.update(value=date.isoformat(), start=first.isoformat(), end=last.isoformat())

    def _handle_msg(self, data: Any) -> None:
        text = str(data).strip()
        try:
            date = dt.datetime.strptime(text, "%Y-%m-%d").date()
        except ValueError:
            self._refuse(f"{text[:40]} is not a date. Type the year, the month and the day, as in {self.value}.")
        else:
            if self.start <= date.isoformat() <= self.end:
                self._choose(date)
            else:
                self._refuse(f"This data set has no {date}. Choose a date from {self.start} to {self.end}.")
        self._send_msg(self.value)  # The box goes back to this if what was typed has changed nothing.
