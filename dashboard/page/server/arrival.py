"""Starts a visitor's page in the cheapest way that holds nobody else up."""

import weakref

import panel as pn

from dashboard.compute.choices import Choices
from dashboard.compute.constrain import default_choices
from dashboard.compute.inputs.registry import Registry
from dashboard.page.explorer import Explorer
from dashboard.page.server.garbage import Sweeper
from dashboard.session.computation import at_once
from dashboard.session.state import State
from data_catalog.catalog import DEFAULT_DATASET

_sweeper = Sweeper()
_first_page_is_solved: weakref.WeakSet[Registry] = weakref.WeakSet()
"""The registries whose first page someone has seen, so that its numbers are in the shared cache."""


def start(explorer: Explorer) -> None:
    """Send the first page with its map already in it, if an earlier visitor has had that solved.

    The browser then lays the page out only once. Any other page is sent empty, and is filled in from a thread.
    """
    state = explorer.state
    if not _is_the_first_page(state):
        explorer.start()
    elif state.registry in _first_page_is_solved:
        with at_once():
            explorer.start()
    else:
        state.param.watch(lambda _: _first_page_is_solved.add(state.registry), "results_shown")
        explorer.start()

    if pn.state.curdoc is not None and pn.state.curdoc.session_context:
        _sweeper.arrive()
        pn.state.on_session_destroyed(lambda session_context: _sweeper.leave())


def _is_the_first_page(state: State) -> bool:
    """Say whether the choices are those of a plain link to the simulated Plateau, which is always quick to solve."""
    return state.dataset == DEFAULT_DATASET and state.values == Choices(**default_choices(state.registry)).values
