"""What can be taken from the view that is in front: its numbers, its picture and its Python."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui
import param

from dashboard.compute.choices import field
from dashboard.session.computation import as_input_error, in_background, on_the_page
from dashboard.session.state import State
from dashboard.sharing.exports import exports_of
from dashboard.sharing.labelling import Export
from dashboard.sharing.snippets import python_for
from dashboard.views.parts.view import File, View
from dashboard.widgets.controls import IN_HEADER
from dashboard.widgets.listing import Listing
from dashboard.widgets.saver import Saver
from data_catalog.export import as_bytes

FORMATS = {".csv": "CSV", ".nc": "NetCDF", ".tif": "GeoTIFF"}
PICTURE = "Figure (PNG)"
_PREPARING = "Preparing the file…"


class Downloads(param.Parameterized):
    """The two buttons in the header. What they give is prepared in a thread."""

    state: State = field()

    def __init__(self, state: State, views: Mapping[str, View]) -> None:
        super().__init__(state=state)
        self._views = views
        self._saver = Saver()
        self._dialog = pn.Column(width=0, height=0, margin=0)
        self._menu = pmui.MenuButton(label="Download", on_click=self._download, **IN_HEADER)
        self._python = pmui.Button(label="Show the Python", on_click=self._show_python, **IN_HEADER)
        self.buttons = [self._python, self._menu]
        self.hidden_components = [self._saver, self._dialog]

    @property
    def _view_in_front(self) -> View:
        return self._views[self.state.view]

    def files(self) -> dict[str, File]:
        """Return the files that the view in front offers, by their words in the menu."""
        files = {}
        for export in exports_of(self._view_in_front.results()):
            for suffix in export.suffixes:
                content = partial(in_background, _as_bytes, export, suffix)
                files[f"{export.title} ({FORMATS[suffix]})"] = File(export.name + suffix, content)
        return files | self._view_in_front.files()

    @param.depends("state.results_shown", "state.download", watch=True)
    def update(self) -> None:
        """List what the view in front now offers."""
        if self.state.view not in self._views:
            return
        labels = list(self.files()) if self.state.loaded is not None else []
        if labels and self._view_in_front.has_figure:
            labels.append(PICTURE)
        self._menu.param.update(items=[{"label": label} for label in labels], disabled=not labels)
        self._python.disabled = not labels

    async def _download(self, item: Mapping[str, str]) -> None:
        if item["label"] == PICTURE:
            name, footer = self._view_in_front.picture_label()
            on_the_page(self._saver.offer_figure, f"{name}.png", footer)
        elif file := self.files().get(item["label"]):
            on_the_page(self.state.param.update, status=_PREPARING)
            try:
                on_the_page(self._saver.offer, file.name, await file.content())
            except Exception as error:
                self._say_failed(error)
            on_the_page(self.state.param.update, status="")

    async def _show_python(self, click: Any) -> None:
        try:
            code = await in_background(python_for, self.state, self._view_in_front.results())
            on_the_page(self._open_listing, code)
        except Exception as error:
            self._say_failed(error)

    def _open_listing(self, code: str) -> None:
        self._dialog.objects = [Listing(code)]

    def _say_failed(self, error: Exception) -> None:
        on_the_page(self.state.param.update, notice=f"That cannot be saved. {as_input_error(error)}")


def _as_bytes(export: Export, suffix: str) -> bytes:
    return as_bytes(export.numbers(), suffix)
