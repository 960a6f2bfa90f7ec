"""One line under a figure that says what to expect of a paper's preset, and offers the scheme that mends it."""

from typing import NamedTuple

import panel as pn
import param

from dashboard.compute.choices import field
from dashboard.compute.inputs import advice, cache
from dashboard.compute.inputs.loaded_data import LoadedData
from dashboard.figures.parts.markup import action, tag
from dashboard.session.computation import Computation
from dashboard.session.state import State
from dashboard.views.parts.section import Section
from dashboard.widgets.text import ActiveText

THE_GRID = ""
"""Stands for the grid, among the names of the towers."""
_TAKE_THE_REMEDY = f"Use {advice.REMEDY}"
_HIDE = "Hide"
_STAYS_IN_SIGHT = {"position": "sticky", "bottom": "0", "z-index": "2"}
"""Under a tall figure the line keeps to the foot of the window, so no room has to be made for it."""


class AdviceRequest(NamedTuple):
    """Asks what to expect of a scheme on the grid or, if one is named, at a tower."""

    loaded: LoadedData
    tower: str
    scheme: str


@cache.shared
def _expectation(loaded: LoadedData, tower: str, scheme: str) -> str:
    return advice.what_to_expect(loaded.towers[tower] if tower else loaded.need_grid(), scheme)


def _answer(request: AdviceRequest) -> tuple[AdviceRequest, str]:
    return request, _expectation(*request)


class AdviceLine(pn.viewable.Viewer):
    """The data are judged only once the section's figure is there, so that the figure never waits for that."""

    state: State = field()
    computation: Computation = field()

    def __init__(self, state: State, section: Section) -> None:
        self._section = section
        self._subject: str | None = None
        self._text = ActiveText(self._act, margin=(0, 6), styles=_STAYS_IN_SIGHT)
        super().__init__(state=state, computation=Computation(_answer))
        section.computation.param.watch(lambda _: self._ask(), "result")

    def __panel__(self) -> ActiveText:
        """Return the line, which is empty while it has nothing to say."""
        return self._text

    def judge(self, subject: str | None) -> None:
        """Judge a tower by its name, or `THE_GRID`. None stands for a figure that needs no line."""
        self._subject = subject
        self._ask()

    def _request(self) -> AdviceRequest | None:
        state = self.state
        result = self._section.result
        if self._subject is None or result is None or result.request.loaded is not state.loaded:
            return None
        if state.lesson or state.hides_advice or not advice.is_classic(state.scenario.scheme):
            return None
        return AdviceRequest(state.data, self._subject, state.scenario.scheme)

    def _ask(self) -> None:
        request = self._request()
        if request is not None:
            self.computation.ask(request)
        self._write()

    @param.depends("computation.result", "state.hides_advice", watch=True)
    def _write(self) -> None:
        answered, words = self.computation.result or (None, "")
        if words and answered == self._request():
            self._text.write(tag("div", words, " ", action(_TAKE_THE_REMEDY), " · ", action(_HIDE), class_="advice"))
        else:
            self._text.write("")

    def _act(self, name: str) -> None:
        if name == _TAKE_THE_REMEDY:
            self.state.scheme = advice.REMEDY
        elif name == _HIDE:
            self.state.hides_advice = True
