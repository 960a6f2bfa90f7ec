"""A form of plain browser controls, as a hundred Material ones would take seconds to appear."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import param

from dashboard.widgets.text import Scripted

_LONGEST_VALUE = 200
_STYLE = """
form { font-size: 14px; }
fieldset { border: none; padding: 0; margin: 8px 0; min-width: 0; }
legend { font-weight: 700; padding: 0; }
.row { display: flex; gap: 6px; align-items: center; margin: 3px 0; }
.row span { flex: 0 0 13.5em; }
input, select { flex: 1 1 0; min-width: 0; padding: 3px 5px; font: inherit; color: inherit; background: none;
                border: 1px solid #888; border-radius: 4px; }
option { color: #000; }
.narrow { flex: 0 0 6.5em; }
.bar { display: flex; gap: 8px; }
button { font: inherit; padding: 5px 14px; border-radius: 4px; border: 1px solid #888; background: none;
         color: inherit; cursor: pointer; }
button:first-child { background: #1f6a9c; border-color: #1f6a9c; color: #fff; }
"""


@dataclass(frozen=True)
class Field:
    """One control of a form: a menu if it has `options`, and otherwise a box for text."""

    name: str
    label: str
    value: str = ""
    hint: str = ""
    options: Sequence[tuple[str, str]] | None = None
    """Values and their words, for a menu."""
    narrow: bool = False


Groups = Mapping[str, Mapping[str, Sequence[Field]]]
"""Fields by heading and row."""


class Form(Scripted):
    """Rows of fields under headings, with buttons that send back the fields that were changed."""

    groups = param.List()
    actions = param.List()

    _esm = "form.js"
    _stylesheets = [_STYLE]  # noqa: RUF012

    def __init__(self, actions: Mapping[str, Callable[[dict[str, str]], object]], **options: Any) -> None:
        """Make a form with a button for each action. An action is given the fields that were changed."""
        super().__init__(actions=list(actions), **options)
        self._actions = actions
        self._shown: dict[str, str] = {}

    def fill(self, groups: Groups) -> None:
        """Show these fields, in place of any that the form had."""
        self._shown = {}
        for_the_browser = []
        for heading, rows in groups.items():
            for row in rows.values():
                self._shown |= {field.name: field.value for field in row}
            plain_rows = [[label, [asdict(field) for field in row]] for label, row in rows.items()]
            for_the_browser.append([heading, plain_rows])
        self.groups = for_the_browser

    def _handle_msg(self, data: Any) -> None:
        """Call the action whose button was pressed. Only the fields that the form showed are taken from the browser."""
        changes = {}
        for name, shown in self._shown.items():
            value = str(data["values"].get(name, shown))[:_LONGEST_VALUE].strip()
            if value != shown:
                changes[name] = value
        action = self._actions.get(data.get("action"))
        if action is not None:
            action(changes)
