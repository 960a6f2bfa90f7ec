"""Keeps all the choices in the page's address. A bad parameter gets a note and the default."""

from collections.abc import Mapping
from typing import Any

import panel as pn
import panel_material_ui as pmui

from dashboard.compute.choices import FIELDS
from dashboard.lessons.files import Lesson
from dashboard.session.state import State
from dashboard.sharing import links


def restore(state: State, query: Mapping[str, str], lessons: Mapping[str, Lesson]) -> None:
    """Take the choices in a link. One that names a lesson but no view gets the choices of the lesson's step."""
    values, refused = links.parse(query, state.registry)
    lesson = lessons.get(values.get("lesson", ""))
    if "lesson" in values and lesson is None:
        refused.append(f"lesson={values.pop('lesson')[:40]}")
    if lesson is not None:
        if values.get("step", 1) > len(lesson.steps):
            refused.append(f"step={values.pop('step')}")
        if "view" not in values:
            step = lesson.steps[values.get("step", 1) - 1]
            values = step.choices(values.get("answered", False)) | values
    state.apply(values)
    if refused:
        note = f"The link's {', '.join(refused[:8])} cannot be used, so the default is shown instead."
        state.notice = f"{note} {state.notice}".strip()


def connect(state: State, lessons: Mapping[str, Lesson]) -> None:
    """Take the choices in the visitor's address, and from then on write every change back into it."""
    query = {name: values[-1].decode(errors="replace") for name, values in pn.state.session_args.items()}
    restore(state, query, lessons)
    location = pn.state.location
    state.param.watch(lambda *_: _write(location, state), list(FIELDS))


def follow_theme(state: State, page: pmui.Page) -> None:
    """Keep the choice of the dark theme in the address too."""
    location = pn.state.location
    page.param.watch(lambda event: _write(location, state, theme="dark" if event.new else ""), "dark_theme")


def _write(location: Any, state: State, **of_the_page: str) -> None:
    """Put the choices in the address. The parameters that Panel and Bokeh read stay, with any that are given here."""
    if location is not None:
        given = links.decode(location.search) | of_the_page
        kept = {name: text for name, text in given.items() if text and name.startswith(links.PAGE_PREFIXES)}
        query = links.encode(kept | links.query_of(state, state.registry))
        location.search = f"?{query}" if query else ""
