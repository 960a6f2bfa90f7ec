"""Hands the browser a file to save."""

import base64
from collections.abc import Sequence

from dashboard.widgets.text import Scripted
from data_catalog.files import safe_name


class Saver(Scripted):
    """An unseen component that starts a download in the visitor's browser."""

    _esm = "saver.js"

    def __init__(self) -> None:
        super().__init__(width=0, height=0, margin=0)

    def offer(self, name: str, content: bytes) -> None:
        """Have the browser save these bytes as a file."""
        self._send_msg({"name": safe_name(name), "content": base64.b64encode(content).decode()})

    def offer_figure(self, name: str, footer: Sequence[str]) -> None:
        """Have the browser save a PNG of the view that is in front."""
        self._send_msg({"name": safe_name(name), "footer": list(footer)})
