"""The Data view: the visitor's own files, what was made of them, and the errors in their forcing."""

import panel as pn
import panel_material_ui as pmui

from dashboard.compute.inputs.selection import Amounts
from dashboard.compute.places.forcing import own_errors
from dashboard.figures import contents
from dashboard.figures.parts.figure import flex_share
from dashboard.figures.parts.markup import notice
from dashboard.session.state import State
from dashboard.views.parts.doubt_list import DoubtList
from dashboard.views.parts.section import Section
from dashboard.views.parts.table_editor import TableEditor
from dashboard.views.parts.view import View
from dashboard.widgets import controls
from dashboard.widgets.controls import WIDE
from dashboard.widgets.text import Text
from dashboard.widgets.uploader import Uploader


class DataView(View):
    """The visitor's uploads and their form on the left, and what was read from the data on the right."""

    key = "data"
    has_figure = False

    def __init__(self, state: State) -> None:
        super().__init__(state)
        offered = {state.registry.titles[key]: key for key in state.registry.joinable}
        self._join = pmui.MultiChoice(label="Join the host's data", options=offered, margin=(10, 6), **WIDE)
        pn.bind(self._on_join, self._join, watch=True)
        self._remove = controls.button("Remove all", self._remove_all)
        self._refusals = Text()
        self._files = Text(kind="caption")
        self._editor = TableEditor(state)
        own = pn.Column(
            Text("Your files", "title"),
            Uploader(state.user_data.uploads, self._on_upload, margin=6, **WIDE),
            self._refusals,
            self._files,
            pmui.Row(self._join, self._remove, **WIDE),
            self._editor,
            styles=flex_share("1 1 440px"),
        )

        self._forcing = Section(state, contents.FORCING_ERRORS)
        reading = Section(state, contents.READING)
        self.sections = self._forcing, reading
        self._use_errors = controls.button(pn.bind(_offer_of_errors, state.param.own_errors), self._toggle_errors)
        self._forcing.computation.param.watch(self._offer_errors, "result")
        self.doubts = DoubtList(state)
        shown = pn.Column(
            self.doubts, self._forcing, pmui.Row(self._use_errors), reading, styles=flex_share("1 1 440px")
        )
        self.layout = pn.FlexBox(own, shown, gap="0 20px", margin=(10, 0), **WIDE)

    def follow_sections(self) -> None:
        """Catch up with the visitor's choices and files."""
        super().follow_sections()
        self._editor.follow()
        self.doubts.follow()
        self._offer_errors()

    def update_controls(self) -> None:
        """List the visitor's files."""
        user_data = self.state.user_data
        self._join.value = list(user_data.joined)
        self._remove.disabled = user_data.empty
        self._files.write(", ".join(path.name for path in user_data.uploads.paths))

    def close(self) -> None:
        """Stop any work."""
        super().close()
        self._editor.reading.forget()

    def _on_upload(self, refusals: list[str]) -> None:
        self._refusals.write(*map(notice, refusals))
        self.state.user_data.drop_model()
        self.state.open_user_data()

    def _on_join(self, keys: list[str]) -> None:
        if keys != self.state.user_data.joined:
            self.state.user_data.joined = list(keys)
            self.state.user_data.drop_model()
            self.state.open_user_data()

    def _remove_all(self) -> None:
        self.state.user_data.clear()
        self._on_upload([])

    def _offer_errors(self, *_: object) -> None:
        self._use_errors.visible = self._forcing.result is not None

    def _toggle_errors(self) -> None:
        errors = self._forcing.result
        if errors is not None and errors.request.loaded is self.state.loaded:
            self.state.own_errors = () if self.state.own_errors else own_errors(self.state.data)


def _offer_of_errors(in_use: Amounts) -> str:
    return "Give the published RMSEs to the sliders" if in_use else "Give these RMSEs to the sliders"
