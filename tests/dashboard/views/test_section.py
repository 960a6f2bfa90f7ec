"""What a section says while its numbers are being found."""

from dashboard.compute.inputs.progress import Progress
from dashboard.figures import contents
from dashboard.session.state import State
from dashboard.views.parts.section import Section
from tests.explorers import REGISTRY


def test_the_wait_says_what_is_being_done_and_how_far_it_is():
    state = State(REGISTRY)
    section = Section(state, contents.TERRAIN)
    assert "Solving… Tracing sunlight and shadows" in section._pane.figure.above

    section.computation.param.update(slow=True, progress=Progress("Tracing the rows", 1, 4))
    assert state.status == "Solving… Tracing the rows: 1 of 4."
    assert state.status in section._pane.figure.above
    assert "width:25%" in section._pane.figure.above

    section.computation.forget()
    assert state.status == ""


def test_progress_leaves_other_words_in_the_header():
    state = State(REGISTRY)
    state.status = "Preparing the file…"
    section = Section(state, contents.SPREAD)
    section.computation.progress = Progress("Runs of the ensemble", 1, 4)
    section.computation.progress = None
    assert state.status == "Preparing the file…"
