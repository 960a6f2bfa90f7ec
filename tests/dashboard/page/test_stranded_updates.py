"""An update that is queued just as the one before it has been written must be sent too."""

import asyncio
from unittest.mock import Mock

from bokeh.document import Document
from panel.io import document as panel_documents

from dashboard.page.server import stranded_updates


class Socket:
    pass


def updates_sent(monkeypatch):
    sent = []

    async def queue_two():
        written = asyncio.get_running_loop().create_future()

        def write(connection, msg):
            sent.append(msg)
            return [written]

        monkeypatch.setitem(panel_documents.extra_socket_handlers, Socket, write)
        document = Document()
        connection = Mock(_socket=Socket())
        connection.protocol.create.side_effect = ["first", "second"]
        panel_documents.schedule_write_events(document, [connection], [])
        await asyncio.sleep(0)
        written.set_result(None)
        panel_documents.schedule_write_events(document, [connection], [])
        await asyncio.gather(*asyncio.all_tasks() - {asyncio.current_task()})

    asyncio.run(queue_two())
    return sent


def test_the_second_update_is_sent_only_with_the_mend(monkeypatch):
    monkeypatch.setattr(panel_documents, "_dispatch_msgs", stranded_updates._panels_sender)
    assert updates_sent(monkeypatch) == ["first"], "Panel has mended this itself, so the module can go."
    stranded_updates.always_send_queued_updates()
    assert updates_sent(monkeypatch) == ["first", "second"]
