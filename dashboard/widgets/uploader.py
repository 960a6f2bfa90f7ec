"""Takes files in blocks, straight to the visitor's folder."""

import asyncio
import base64
from collections.abc import Callable
from typing import Any

import panel as pn
import param

from dashboard.widgets.text import Scripted
from data_catalog.catalog import UPLOAD_LIMITS, Uploads
from sebs_core.errors import InputError

_STYLE = """
label { display: grid; gap: 2px; padding: 14px; border: 2px dashed #8889; border-radius: 8px; text-align: center;
        cursor: pointer; font-size: 15px; position: relative; }
label:hover, label:focus-within { border-color: #2b83cb; background: #2b83cb14; }
input { position: absolute; opacity: 0; width: 1px; }
"""


class Uploader(Scripted):
    """A box onto which files can be dropped. The browser sends them in blocks, and awaits an answer to each."""

    hint = param.String(
        f"Tables, site files, NetCDF, GeoTIFF or archives: {UPLOAD_LIMITS}. They are removed when you leave."
    )

    _esm = "uploader.js"
    _stylesheets = [_STYLE]  # noqa: RUF012

    def __init__(self, uploads: Uploads, finished: Callable[[list[str]], None], **options: Any) -> None:
        """`finished` is called after each batch of files, with the reasons for any that were refused."""
        super().__init__(**options)
        self._uploads = uploads
        self._finished = finished
        self._refusals: list[str] = []

    def _handle_msg(self, data: Any) -> None:
        async def take() -> None:
            self._send_msg(await self._take(data))

        pn.state.execute(take)

    async def _take(self, data: dict[str, Any]) -> bool:
        """Store one block, and say whether the browser may go on with the file. An empty message ends the batch."""
        if not data:
            refusals = self._refusals
            self._refusals = []
            self._finished(refusals)
            return True
        name = str(data["name"])
        size = int(data["size"])
        offset = int(data["offset"])
        try:
            if self._uploads.receive(name, size, offset, base64.b64decode(data["block"])):
                await asyncio.to_thread(self._uploads.admit, name)
            elif not data["block"]:
                raise InputError(f"{name} cannot be read. If it is a folder, upload it as a ZIP.")
        except InputError as error:
            self._refusals.append(str(error))
            return False
        return True
