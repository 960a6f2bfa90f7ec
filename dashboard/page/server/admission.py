"""Admits visitors up to a limit, and gives any others a plain page that costs the server almost nothing.

A visitor holds a place for as long as the server keeps their session. That includes the half minute after they have
closed or reloaded their tab. Each of a server's processes has its own places, as each has its own memory.
"""

import os

import panel as pn

from dashboard.figures.parts.markup import tag
from sebs_core.errors import InputError

LIMIT_VARIABLE = "SEBS_VISITOR_LIMIT"
DEFAULT_LIMIT = 250
"""A class of a hundred fits, even if all of them reload the page at the same moment."""
FULL = "SEBS Explorer is full"
ABOUT_BEING_FULL = (
    "This server has as many visitors as it can hold. Reload this page in a minute, when someone may have left. "
    f"Whoever runs the server can admit more with {LIMIT_VARIABLE}."
)

# This takes the place of Panel's own template. It has no script, so the browser opens no connection.
_PLAIN_TEMPLATE = """
{% block inner_head %}
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<title>SEBS Explorer</title>
<link rel="icon" href="data:,">
{% endblock %}
{% block inner_body %}{{ message }}{% endblock %}
"""
_PLAIN_STYLE = "max-width: 36em; margin: 4em auto; padding: 0 1em; font: 18px/1.5 sans-serif"

_places_taken: set[object] = set()
"""Only the server's event loop changes this, so it needs no lock."""


def visitor_limit() -> int:
    """Return the most visitors that this process holds at once."""
    text = os.environ.get(LIMIT_VARIABLE, "").strip()
    if not text:
        return DEFAULT_LIMIT
    if text.isdecimal() and int(text) > 0:
        return int(text)
    raise InputError(
        f"{LIMIT_VARIABLE} is {text!r}, which is not a number of visitors. "
        f"Set it to a whole number above zero, such as {DEFAULT_LIMIT}, and start the server again."
    )


def take_a_place() -> bool:
    """Give the present visitor a place until they leave, and say whether there was one."""
    if len(_places_taken) >= visitor_limit():
        return False
    place = object()
    _places_taken.add(place)
    pn.state.on_session_destroyed(lambda session_context: _places_taken.discard(place))
    return True


def plain_page(heading: str, explanation: str) -> pn.pane.HTML:
    """Answer the present visitor with these words in place of the app.

    The words are also returned as a pane. A browser shows that if one process has sent it the app's page, and its
    connection then reaches another that is full.
    """
    message = tag("main", tag("h1", heading), tag("p", explanation), style=_PLAIN_STYLE)
    document = pn.state.curdoc
    if document is not None:
        document.template = _PLAIN_TEMPLATE
        document.template_variables["message"] = message
    return pn.pane.HTML(str(message), sizing_mode="stretch_width")
