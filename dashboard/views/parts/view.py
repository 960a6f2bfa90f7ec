"""What all views have in common."""

from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import panel as pn
import param

from dashboard.compute.analyses import NUMBERS_OF_VIEW
from dashboard.compute.choices import FIELDS, field
from dashboard.session.state import State
from dashboard.sharing.labelling import file_name, provenance
from dashboard.views.parts.section import Section


@dataclass(frozen=True)
class File:
    """A file that the Download menu offers. It is written only when it is asked for."""

    name: str
    content: Callable[[], Awaitable[bytes]]


class View(pn.viewable.Viewer):
    """One tab. Only the view that is in front computes anything."""

    state: State = field()

    key: ClassVar[str]
    """Its value of the choice `view`."""
    has_figure: ClassVar[bool] = True
    sections: Sequence[Section]
    layout: pn.viewable.Viewable

    def __init__(self, state: State) -> None:
        super().__init__(state=state)

    def __panel__(self) -> pn.viewable.Viewable:
        """Return the layout that the subclass has built."""
        return self.layout

    @param.depends("state.loaded", "state.user_data_changes", *(f"state.{name}" for name in FIELDS), watch=True)
    def follow(self) -> None:
        """Catch up with the visitor's choices, or rest if another view is in front or other data are being opened."""
        if self.state.view != self.key or not self.state.is_open:
            self.pause()
            return
        self.update_controls()
        self.follow_sections()

    def follow_sections(self) -> None:
        """Have each section ask for its result."""
        for section in self.sections:
            section.follow()

    def update_controls(self) -> None:
        """Fit the controls that depend on the data. This is called only while the view is in front."""

    def pause(self) -> None:
        """Stop any work."""
        for section in self.sections:
            section.computation.pause()

    def close(self) -> None:
        """Stop any work, and let go of the plots."""
        for section in self.sections:
            section.close()

    def results(self) -> list[Any]:
        """Return the results on the screen that can be downloaded, with the main one first."""
        shown = {section.content.analysis: section.result for section in self.sections}
        return [shown[analysis] for analysis in NUMBERS_OF_VIEW[self.key] if shown[analysis] is not None]

    def files(self) -> dict[str, File]:
        """Return any files that it offers beside its numbers, by their words in the menu."""
        return {}

    def picture_label(self) -> tuple[str, list[str]]:
        """Return the file name and the footer of a picture of the view."""
        return file_name(self.state.data, self.key), provenance(self.state.data, self.state.scenario)
