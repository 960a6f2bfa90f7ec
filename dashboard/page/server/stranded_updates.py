"""Mends a race in Panel 1.9 that can leave a visitor of a busy server waiting for a picture that is already drawn.

While a visitor's socket is in use, Panel queues their updates, sets a flag, and starts a task to send them. A task that
ends clears the flag, even if more has been queued meanwhile. The next task then finds no flag, and sends nothing.
"""

from typing import Any

from panel.io import document as panel_documents

_panels_sender = panel_documents._dispatch_msgs


def always_send_queued_updates() -> None:
    """Make Panel's task go by the queue itself. Calling this again changes nothing."""
    panel_documents._dispatch_msgs = _send_queued_updates


async def _send_queued_updates(doc: Any) -> None:
    if doc in panel_documents._WRITE_MSGS:
        panel_documents._WRITE_BLOCK[doc] = True
    await _panels_sender(doc)
