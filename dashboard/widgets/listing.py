"""A dialog that shows some lines of code."""

import param

from dashboard.widgets.text import Scripted

_STYLE = """
dialog { width: min(900px, 90vw); border: 1px solid #888; border-radius: 6px; padding: 4px 20px 16px; font-size: 14px;
         background: var(--mui-palette-background-paper, #fff); color: var(--mui-palette-text-primary, #111); }
h2 { font-size: 18px; }
pre { background: #8882; padding: 12px; white-space: pre-wrap; overflow-wrap: anywhere; font-size: 14px; }
button { font: inherit; color: inherit; background: none; border: 1px solid #888; border-radius: 4px; padding: 5px 14px;
         cursor: pointer; }
"""


class Listing(Scripted):
    """A dialog with code in it, which opens as soon as it is put on the page."""

    code = param.String()

    _esm = "listing.js"
    _stylesheets = [_STYLE]  # noqa: RUF012  # Panel's own convention

    def __init__(self, code: str) -> None:
        super().__init__(code=code, width=0, height=0, margin=0)
