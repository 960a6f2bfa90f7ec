"""A tab that the chosen example cannot fill opens on one that can."""

from dashboard.compute.inputs.registry import Registry
from dashboard.session.computation import at_once
from tests.explorers import Headless
from tests.samples import write_tower


def test_leaving_the_tab_restores_all_but_the_sliders():
    app = Headless("date=2008-03-05&hour=9&place=33,88&zoom=85,30,90,35&layer=difference")
    state = app.state
    before = state.values
    with at_once():
        state.show_view("trends")
        assert (state.dataset, state.period) == ("plateau-decade-simulated", "month")
        assert app.view.sections[0].result is not None
        state.wind_speed = 1.0
        state.show_view("terrain")
        assert (state.dataset, state.period) == ("valley-simulated", "hour")
        state.show_view("diurnal")
    assert state.values == before | {"view": "diurnal", "wind_speed": 1.0}
    assert (state.detour, state.notice) == (None, "")


def test_a_link_to_such_a_tab_leads_back_to_the_map():
    state = Headless("view=terrain").state
    assert state.dataset == "valley-simulated"
    with at_once():
        state.end_detour()
    assert (state.dataset, state.view) == ("plateau-simulated", "map")


def test_choosing_a_data_set_ends_the_detour():
    state = Headless("view=trends").state
    with at_once():
        state.choose_dataset("valley-simulated")
        state.show_view("map")
    assert (state.dataset, state.detour) == ("valley-simulated", None)


def test_a_users_own_data_are_never_swapped_for_an_example(tmp_path):
    app = Headless(registry=Registry([str(write_tower(tmp_path))]))
    with at_once():
        app.state.show_view("terrain")
    assert app.state.dataset == "own"
    assert app.view.sections[0].computation.problem.offer == "valley"
