"""A heading that opens to show more."""

from collections.abc import Callable
from typing import Any

import param
from panel.custom import Child

from dashboard.widgets.text import Scripted

_STYLE = """
summary { display: flex; justify-content: space-between; align-items: center; height: 30px; padding: 0 14px 0 8px;
          font-size: 13px; font-weight: 700; cursor: pointer; list-style: none; }
summary::after { content: ""; width: 7px; height: 7px; border: solid #888; border-width: 0 2px 2px 0;
                 transform: translateY(-2px) rotate(45deg); }
[open] summary::after { transform: translateY(2px) rotate(225deg); }
"""


class Fold(Scripted):
    """A closed fold. Its content is built when it is first opened, so that the page arrives sooner."""

    title = param.String()
    content = Child()

    _esm = """
    export function render({model, el}) {
      const details = el.appendChild(document.createElement("details"))
      const summary = details.appendChild(document.createElement("summary"))
      summary.textContent = model.title
      const content = model.get_child("content")
      if (content) {  // It has just come, because the fold was opened.
        details.append(content)
        details.open = true
        summary.focus()
      } else {
        details.ontoggle = () => model.send_msg("opened")
      }
    }
    """
    _stylesheets = [_STYLE]  # noqa: RUF012  # This is Panel's own convention.

    def __init__(self, title: str, build: Callable[[], Any]) -> None:
        """`build` returns the content."""
        super().__init__(title=title, margin=0, sizing_mode="stretch_width")
        self._build = build

    def _handle_msg(self, data: Any) -> None:
        if self.content is None:
            self.content = self._build()
