"""Links, the Python that a view shows, and its numbers without a browser."""

import datetime as dt

import pytest
from hypothesis import given
from hypothesis import strategies as st

import dashboard
from dashboard.compute.choices import FIELDS, Choices
from dashboard.compute.inputs.registry import Registry
from dashboard.compute.inputs.selection import Scenario
from dashboard.page import address
from dashboard.session.computation import at_once
from dashboard.session.state import State
from dashboard.sharing import links
from dashboard.sharing.link_numbers import results_of_view
from dashboard.sharing.snippets import python_for
from data_catalog.grids.geometry import Box
from data_catalog.request import Options
from sebs_core import InputError
from tests.explorers import REGISTRY
from tests.samples import SITE, write_tower
from tests.snippet_runner import check

UNUSUAL = {
    "dataset": "valley-simulated",
    "date": dt.date(2008, 3, 1),
    "own_errors": (("wind_speed", 1.5), ("air_pressure", 400.0)),
    "pinned": Scenario("ge2019+shade", (("wind_speed", 2), ("albedo", -0.5))),
    "place": (31.25, 91.125),
    "box": Box(80.0, 30.0, 85.5, 33.0),
    "zoom": Box(-1.5, -2.0, 3.0, 4.0),
    "cells": ("Nam Co, A&B (simulated)", (30.0, 98.0)),
    "edits": (("specific_humidity", 0.0004), ("canopy_height", 12.0)),
    "lesson": "day",
    "region": Box(-10.25, 35.0, 20.0, 52.5),
}


def restored(link, registry=REGISTRY):
    with at_once():
        state = State(registry)
        address.restore(state, links.decode(link), {})
        state.start()
    return state


def python_at(link, registry=REGISTRY):
    state = restored(link, registry)
    assert not state.notice
    return python_for(state, results_of_view(state))


def test_every_choice_survives_a_link():
    def unusual(field):
        options = getattr(field, "objects", None) or getattr(field, "bounds", None) or [not field.default]
        return next(option for option in reversed(options) if option != field.default)

    values = {name: UNUSUAL.get(name) or unusual(Choices.param[name]) for name in FIELDS}
    link = links.encode(links.query_of(Choices(**values), REGISTRY))
    assert links.parse(links.decode(f"http://localhost/app?{link}&theme=dark"), REGISTRY) == (values, [])


def test_a_link_is_written_back_as_it_was_read():
    link = "view=stations&period=monsoon&date=2008-03-01&hour=9&clock=utc&wind_speed=-1.5&inputs=tower&cells=31,90"
    state = restored(link)
    assert (state.wind_speed, state.inputs, state.cells, state.notice) == (-1.5, "tower", ((31, 90),), "")
    assert links.query_of(state, REGISTRY) == links.decode(link)


def test_a_link_keeps_a_view_that_the_data_would_not_choose(tmp_path):
    registry = Registry([str(write_tower(tmp_path))])
    state = restored("", registry)
    assert state.view == "diurnal"
    state.view = "map"
    assert restored(links.encode(links.query_of(state, registry)), registry).view == "map"


@pytest.mark.parametrize(
    "link",
    [
        *("dataset=/etc", "hour=24", "date=soon", "wind_speed=nan", "albedo=3", "scheme=x", "wnid_speed=1"),
        *("place=Atlantis", "place=0,0", "box=3,2,1,0", "zoom=inf,1,2,3", "pinned=x", "edits=albedo:7", "lesson=x"),
        *("own_errors=albedo", "layer=change", "loaded=1"),
    ],
)
def test_a_bad_parameter_gets_a_note_and_the_default(link):
    state = restored(link)
    assert links.query_of(state, REGISTRY) == {}
    assert link.partition("=")[0] in state.notice


@given(st.sampled_from(FIELDS), st.text("0123456789.,:|-+e naifalbedo", max_size=14))
def test_any_text_is_taken_or_refused(name, text):
    values, refused = links.parse({name: text}, REGISTRY)
    assert len(values) + len(refused) == 1
    Choices(**values)


@pytest.mark.parametrize(
    ("link", "uses"),
    [
        ("period=day&variable=evapotranspiration&scheme=chen2014&wind_speed=-1&mask_lowlands=true", "sebs_core.solve"),
        ("pinned=ge2019,albedo:1&layer=change&box=80,30,85,33&clock=utc&hour=6", "sebs_core.solve"),
        ("view=cell&case=forest&scheme=weighted&edits=wind_speed:7&air_temperature=1", "sebs_core.solve"),
        ("dataset=valley-simulated&view=cell&scheme=chen2013&hour=10", "sebs_core.solve"),
        ("dataset=plateau-decade-simulated&mean_day=true&shortwave_down=1", "sebs_core.solve"),
        ("scheme=constrained&variable=canopy_storage&hour=9", "sebs_core.solve"),
        ("variable=ground_heat&ground_clock=true&ceiling=true&period=day", "sebs_core.solve"),
        ("view=cell&scheme=constrained&place=28.5,95&hour=9&surface_temperature=1", "sebs_core.solve"),
        ("view=cell&case=desert&closed_weight=true&ceiling=true&ground_clock=true&storage=true", "sebs_core.solve"),
        ("dataset=plateau-decade-simulated&view=cell&scheme=constrained&shortwave_down=1", "sebs_core.solve"),
        ("view=diurnal&ground_clock=true&storage=true", "view_numbers"),
        ("variable=bowen_ratio&layer=difference", "view_numbers"),
        ("view=diurnal&place=33,85&clear_only=true&shade=true", "view_numbers"),
        ("view=stations&daytime=day&corrected=true", "view_numbers"),
        ("view=sensitivity&whole_record=false&period=month&one_hour=true&cells=QOMS (simulated)", "view_numbers"),
        ("dataset=valley-simulated&view=uncertainty", "view_numbers"),
        ("dataset=plateau-decade-simulated&view=trends&variable=shortwave_down", "view_numbers"),
        ("dataset=valley-simulated&view=terrain", "view_numbers"),
        ("view=data", "view_numbers"),
    ],
)
def test_the_python_prints_what_the_view_shows(link, uses):
    code = python_at(link)
    assert uses in code
    assert len(code.splitlines()) <= 17
    assert check(code) != 0
    assert ("shows in a notebook" in code) == (link != "view=data" and "view=cell" not in link)


@pytest.mark.parametrize("view", ["stations", "cell"])
def test_the_python_names_the_hosts_files_and_options_and_names_stay_text(view, tmp_path):
    tower = write_tower(tmp_path, site=SITE.replace("Meadow", r"a\"); raise SystemExit #"))
    registry = Registry([str(tower)], Options(settings={"canopy_height": "40cm"}), "ge2019+shade")
    check(python_at(f"view={view}", registry))


def test_numbers_come_labelled_or_with_a_reason():
    numbers = dashboard.view_numbers("view=cell&case=desert")["Inputs and fluxes"]
    assert (numbers.attrs["simulated"], numbers["sensible_heat"].attrs["units"]) == ("true", "W m-2")
    for link, reason in {"hour=25": "hour=25", "place=Atlantis": "place", "view=trends": "need a record"}.items():
        with pytest.raises(InputError, match=reason):
            dashboard.view_numbers(link)
