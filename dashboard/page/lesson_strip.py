"""The Lessons menu, and the strip above the views that leads through a lesson."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import panel as pn
import panel_material_ui as pmui
import param

from dashboard.compute.choices import field
from dashboard.figures.parts.figure import flex_share
from dashboard.figures.parts.markup import Markup, join_markup, tag
from dashboard.lessons import numbers
from dashboard.lessons.files import Lesson
from dashboard.session.computation import Computation
from dashboard.session.state import State
from dashboard.widgets import controls
from dashboard.widgets.controls import WIDE
from dashboard.widgets.text import Text
from data_catalog.catalog import DownloadNeededError

HEIGHT_OF_THE_STRIP = 128
"""The strip's height in pixels, unless its words need more."""
_LOOK = {"background": "#2b83cb1c", "borderLeft": "4px solid #2b83cb", "padding": "4px"}
_TIGHT = (2, 6)


@dataclass(frozen=True)
class Position:
    """Where in a lesson a visitor is. Steps count from one."""

    lesson: str
    step: int
    answered: bool


@dataclass(frozen=True, eq=False)
class Wording:
    """The words of a step. Two are never equal, so the same words are shown again when a step is taken again."""

    words: Markup


class LessonStrip(pn.viewable.Viewer):
    """Asks a step's question, takes a prediction, and gives the answer with its numbers computed afresh."""

    state: State = field()
    wording: Computation = field()
    """Fills in the numbers of the step's words."""

    def __init__(self, state: State, lessons: Mapping[str, Lesson]) -> None:
        self._lessons = lessons
        self._prediction = ""
        self._waits_for_data = False
        items = [{"label": lesson.title, "key": key} for key, lesson in lessons.items()]
        self.menu = pmui.MenuButton(label="Lessons", items=items, on_click=self._begin, **controls.IN_HEADER)
        self._layout = pn.Column(margin=0, visible=False, **WIDE)
        super().__init__(state=state, wording=Computation(self._words_at))

    def __panel__(self) -> pn.Column:
        """Return the strip, which is out of sight while no lesson is being taken."""
        return self._layout

    def close(self) -> None:
        """Stop any work."""
        self.wording.forget()

    @property
    def _position(self) -> Position:
        return Position(self.state.lesson, self.state.step, self.state.answered)

    @property
    def _lesson(self) -> Lesson:
        return self._lessons[self.state.lesson]

    @param.depends("state.lesson", "state.step", "state.answered", watch=True)
    def _show_step(self) -> None:
        """Show the step's buttons at once, and ask for its words, whose numbers take time to compute."""
        state = self.state
        self._layout.visible = bool(state.lesson)
        self._waits_for_data = False
        self.wording.forget()
        if not state.lesson:
            return
        if not self._layout.objects:  # Most visitors take no lesson, so the strip is built when one begins.
            self._build()
        steps = self._lesson.steps
        options = () if state.answered else steps[state.step - 1].options
        self._options.objects = [controls.button(each, partial(self._predict, each), margin=_TIGHT) for each in options]
        self._back.disabled = state.step == 1 and not state.answered
        if state.answered:
            self._onward.label = "Next" if state.step < len(steps) else "Finish"
        else:
            self._onward.label = "Show the answer"
        self._words.write(self._heading(), "Solving…")
        self.wording.ask(self._position)

    @param.depends("state.loaded", watch=True)
    def _try_again(self) -> None:
        """Ask again for words whose data have only now been downloaded."""
        if self._waits_for_data and self.state.loaded is not None:
            self._show_step()

    @param.depends("wording.result", "wording.problem", watch=True)
    def _show_words(self) -> None:
        if self.wording.problem is None:
            self._words.write(self._heading(), self.wording.result.words)
        elif isinstance(self.wording.problem, DownloadNeededError):
            self._waits_for_data = True
            self._words.write(self._heading(), f"This step waits for its data. {self.wording.problem}")
        else:
            self._words.write(self._heading(), f"A number in this step cannot be computed. {self.wording.problem}")

    def _build(self) -> None:
        self._words = Text(kind="lesson", live=True, styles={"min-height": "72px"})
        self._options = pmui.FlexBox(styles=flex_share("1 1 340px"))
        self._back = controls.button("Back", self._go_back, variant="text", margin=_TIGHT)
        self._onward = controls.button("Next", self._go_on, variant="contained", width=140, margin=_TIGHT)
        leave = controls.button("Leave the lesson", self._leave, variant="text", margin=_TIGHT)
        buttons = pmui.FlexBox(self._options, pmui.Row(self._back, self._onward, leave), **WIDE)
        self._layout.objects = [pmui.Column(self._words, buttons, margin=(4, 12, 0, 12), sx=_LOOK, **WIDE)]

    def _heading(self) -> Markup:
        progress = f" · step {self.state.step} of {len(self._lesson.steps)}"
        if self._prediction and self.state.answered:
            progress += f" · you predicted: {self._prediction}"
        return tag("div", tag("b", self._lesson.title), tag("span", progress, class_="muted"))

    def _words_at(self, position: Position) -> Wording:
        """Return the question or the answer, with each of its numbers computed. This runs in a thread."""
        step = self._lessons[position.lesson].steps[position.step - 1]
        choices = step.choices(position.answered)
        parts = []
        for part in step.answer if position.answered else step.ask:
            if isinstance(part, str):
                parts.append(part)
            else:
                value = numbers.value_of(part, choices, self.state.registry)
                parts.append(tag("b", numbers.format_value(part, value)))
        return Wording(join_markup(*parts))

    def _go(self, to: Position, prediction: str = "") -> None:
        self._prediction = prediction
        choices = self._lessons[to.lesson].steps[to.step - 1].choices(to.answered)
        self.state.apply(choices | {"lesson": to.lesson, "step": to.step, "answered": to.answered})

    def _begin(self, item: Mapping[str, str]) -> None:
        self._go(Position(item["key"], 1, answered=False))

    def _predict(self, option: str) -> None:
        self._go(Position(self.state.lesson, self.state.step, answered=True), option)

    def _go_back(self) -> None:
        state = self.state
        step = state.step if state.answered else max(state.step - 1, 1)
        self._go(Position(state.lesson, step, answered=False))

    def _go_on(self) -> None:
        """Go from a question to its answer, and from an answer to the next question or out of the lesson."""
        state = self.state
        if not state.lesson:
            return  # A second click on "Finish" can arrive after the first has ended the lesson.
        if not state.answered:
            self._go(Position(state.lesson, state.step, answered=True))
        elif state.step < len(self._lesson.steps):
            self._go(Position(state.lesson, state.step + 1, answered=False))
        else:
            self._leave()

    def _leave(self) -> None:
        self.state.param.update(lesson="", step=1, answered=False)
