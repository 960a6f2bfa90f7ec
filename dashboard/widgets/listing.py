"""A dialog that shows some lines of code."""

from panel.custom import JSComponent

_STYLE = """
dialog { width: min(900px, 90vw); border: 1px solid #888; border-radius: 6px; padding: 4px 20px 16px; font-size: 14px;
         background: var(--mui-palette-background-paper, #fff); color: var(--mui-palette-text-primary, #111); }
h2 { font-size: 18px; }
pre { background: #8882; padding: 12px; white-space: pre-wrap; overflow-wrap: anywhere; font-size: 14px; }
button { font: inherit; color: inherit; background: none; border: 1px solid #888; border-radius: 4px; padding: 5px 14px;
         cursor: pointer; }
"""


class Listing(JSComponent):
    """A dialog for code, which stays closed until it is given some."""

    _esm = "listing.js"
    _stylesheets = [_STYLE]  # noqa: RUF012  # Panel's own convention

    def __init__(self) -> None:
        super().__init__(width=0, height=0, margin=0)

    def display(self, code: str) -> None:
        """Open the dialog with this code in it."""
        self._send_msg(code)
