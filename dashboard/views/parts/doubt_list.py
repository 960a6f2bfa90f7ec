"""What the plausibility gate doubts in the data, each with a menu of the ways to read it."""

import functools

import panel as pn
import panel_material_ui as pmui

from dashboard.figures.parts.markup import join_markup, tag
from dashboard.session.state import State
from dashboard.widgets import controls
from dashboard.widgets.controls import WIDE
from dashboard.widgets.text import Text
from data_catalog.checks import Finding


class DoubtList(pn.viewable.Viewer):
    """The findings on the open data set, and the one that kept another from opening. Without any, it is empty."""

    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self._shown: list[Finding] = []
        self._column = pmui.Column(**WIDE)
        self.rows: list[DoubtRow] = []
        state.param.watch(lambda _: self.follow(), "unsettled")

    def __panel__(self) -> pmui.Column:
        """Return the list."""
        return self._column

    def follow(self) -> None:
        """Catch up with the data set that is open."""
        findings = self._state.findings
        if findings == self._shown:
            return
        self._shown = findings
        self.rows = [DoubtRow(self._state, finding) for finding in findings]
        title = [Text("Doubts about the data", "title")] if findings else []
        self._column.objects = [*title, *(row.layout for row in self.rows)]


class DoubtRow:
    """One finding, the reading that is taken, and a button that settles it."""

    def __init__(self, state: State, finding: Finding) -> None:
        doubt = finding.doubt
        options = {_capitalised(reading.words): key for key, reading in doubt.choices.items()}
        first_key = next(iter(doubt.choices))
        value = first_key if finding.taken is None else finding.taken.key
        self.menu = pmui.Select(label="Settle it by", options=options, value=value, **controls.SMALL, **WIDE)
        self.button = controls.button("Accept", functools.partial(self._accept, state, finding))

        text = Text()
        sentence = join_markup(tag("b", finding.source), f": {doubt.observation}. {_status(finding)}")
        text.write(tag("div", sentence, class_="" if finding.is_users_choice else "warning"))
        self.layout = pmui.Column(text, pmui.Row(self.menu, self.button, **WIDE), **WIDE)

    def _accept(self, state: State, finding: Finding) -> None:
        state.settle(finding, self.menu.value)


def _status(finding: Finding) -> str:
    if finding.taken is None:
        return "Several readings fit, so it cannot be opened until you choose one."
    if finding.is_users_choice:
        return f"You settled this by {finding.taken.words}."
    return f"For now this is settled by {finding.taken.words}."


def _capitalised(words: str) -> str:
    return words[:1].upper() + words[1:]
