"""Blocks of words on the page, and what they share with the app's other scripted components."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn
import param
from panel.custom import JSComponent

from dashboard.figures.parts import markup


class Scripted(JSComponent):
    """A component with a script of its own."""

    _bundle_path = None
    """Panel would otherwise search the disk for a compiled bundle, several times for each one that it shows."""

    def _process_event(self, event: Any) -> None:
        """Hold a message back until the page has loaded, as Panel would lose what it changes before then."""
        pn.state.onload(partial(super()._process_event, event))


class Text(Scripted):
    """Shows markup, or plain words with their HTML escaped.

    Unlike an HTML pane, it changes without making the browser lay out every plot on the page again.
    """

    html = param.String()
    live = param.Boolean(doc="Whether a screen reader speaks its changes.")

    _esm = """
    export function render({model, el}) {
      const box = el.appendChild(document.createElement("div"))
      box.dataset.words = ""
      if (model.live) box.ariaLive = "polite"
      const show = () => { box.innerHTML = model.html }
      model.on("html", show)
      show()
    }
    """
    _stylesheets = [markup.STYLE]  # noqa: RUF012  # This is Panel's own convention.

    def __init__(self, words: Any = "", kind: str = "", **options: Any) -> None:
        """Show `words`, which is a string or a bound function that gives one. `kind` is a class in `markup.STYLE`."""
        html = _as_html(words, kind) if isinstance(words, str) else pn.bind(_as_html, words, kind)
        super().__init__(html=html, **({"sizing_mode": "stretch_width", "margin": (2, 6)} | options))
        self._kind = kind

    def write(self, *parts: str) -> None:
        """Replace the words."""
        self.html = _as_html(markup.join_markup(*parts), self._kind)


def _as_html(words: str, kind: str) -> str:
    return "".join(markup.explain_symbols(markup.tag("div", words, class_=kind)))  # Bokeh takes only a plain `str`.


class ActiveText(Text):
    """Words among which some can be pressed. Those are written with `markup.action`."""

    _esm = """
    export function render({model, el}) {
      const box = el.appendChild(document.createElement("div"))
      const buttons = () => [...box.querySelectorAll("button")]
      const show = () => {
        const focused = buttons().indexOf(el.getRootNode().activeElement)
        box.innerHTML = model.html
        buttons()[focused]?.focus()
      }
      box.addEventListener("click", event => {
        const pressed = event.target.closest("[data-action]")
        if (pressed) model.send_msg(pressed.dataset.action)
      })
      model.on("html", show)
      show()
    }
    """

    def __init__(self, act: Callable[[str], None], words: Any = "", **options: Any) -> None:
        """`act` is called with the name of the action that was pressed."""
        super().__init__(words, **options)
        self._act = act

    def _handle_msg(self, data: Any) -> None:
        self._act(str(data))
