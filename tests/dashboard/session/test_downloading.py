"""Which choices start a download, and what the page keeps meanwhile. The mirror serves simulated weather."""

import datetime as dt

import pandas as pd
import pytest

from dashboard import view_numbers
from dashboard.compute.inputs.era5_extract import CachedDay, cached_days, extract_for
from dashboard.compute.inputs.registry import Registry
from dashboard.compute.inputs.selection import Clock, When
from dashboard.session import permission
from dashboard.session.computation import at_once
from dashboard.sharing.snippets import python_for
from data_catalog import open_dataset
from data_catalog.grids import PLATEAU, Box
from data_catalog.request import Options
from tests.explorers import Headless
from tests.samples import tower_table, write_tower

REGION = Box(90, 31, 91, 32)
LINK = "dataset=era5&region=90,31,91,32"
DAY = dt.date(2008, 7, 3)


@pytest.fixture
def as_a_visitor(monkeypatch):
    monkeypatch.setattr(permission, "_is_the_host", lambda: False)


def app_on(day, link=LINK):
    app = Headless(link, Registry())
    with at_once():
        app.state.choose_date(day)
    return app


@pytest.mark.parametrize(
    ("region", "clock", "start"),
    [
        (PLATEAU, "standard", "2008-07-03T00:00+08:00"),
        (PLATEAU, "utc", "2008-07-03T00:00+00:00"),
        (PLATEAU, "solar", "2008-07-03T00:00+06:00"),
        (Box(-110, 35, -100, 45), "standard", "2008-07-03T00:00-07:00"),
    ],
)
def test_a_day_begins_at_midnight_on_the_chosen_clock(region, clock, start):
    assert extract_for(region, When("hour", DAY, clock=clock)).options.days == (start,)


@pytest.mark.parametrize(
    ("period", "title"),
    [
        ("day", "3 July 2008"),
        ("month", "a sample of 4 days (4, 11, 18 and 25 of Jul 2008)"),
        ("winter", "a sample of 6 days (8 and 23 of Jan, Feb and Dec 2008)"),
        ("year", "a sample of 12 days (15 of each month of 2008)"),
    ],
)
def test_a_long_period_is_a_stated_sample(period, title):
    assert extract_for(PLATEAU, When(period, DAY)).days_title == title


def test_a_link_a_step_and_a_season_ask_first_but_a_picked_day_does_not(mirror):
    app = Headless(LINK, Registry())
    state = app.state
    assert (state.loaded, mirror.requests) == (None, 0)
    assert state.download.size

    with at_once():
        state.choose_date(DAY)
        assert (state.download, len(state.loaded.times)) == (None, 24)
        state.param.update(period="day", place=(31.25, 90.5))
        requests = mirror.requests
        state.move(1)
        assert state.download.size
        state.period = "post-monsoon"
        assert mirror.requests == requests
        state.start_download()
    assert len(state.loaded.times) == 4 * 24
    assert state.place == (31.25, 90.5)
    assert "the data cover 7% of it" in app.view.sections[0].result.period
    assert "a sample of 4 days" in app.explorer.data_line.__panel__().html


@pytest.mark.parametrize(("clock", "steps"), [("standard", ["23:30", "00:30"]), ("solar", ["22:32", "00:32"])])
def test_stepping_by_the_hour_goes_round_the_day(mirror, clock, steps):
    """A map shows the step whose interval holds the hour, or else the nearest."""
    app = app_on(DAY, f"{LINK}&hour=22&clock={clock}")
    shown = []
    for _ in steps:
        with at_once():
            app.state.move(1)
        shown.append(app.view.sections[0].result.period[:18])
    assert shown == [f"3 July 2008, {step}" for step in steps]


def test_no_hour_is_skipped_in_a_record_of_hourly_means():
    middles = pd.date_range("2008-07-03 00:30", periods=24, freq="h")
    utc = Clock(pd.Timedelta(0), "UTC")
    hours = [When("hour", DAY, hour).stepped_by(1, middles, pd.Timedelta(hours=1), utc) for hour in range(24)]
    assert [(each.date, each.hour) for each in hours] == [(DAY, (hour + 1) % 24) for hour in range(24)]


def test_a_month_steps_to_the_next_with_no_remark_on_its_date(mirror):
    app = Headless(f"{LINK}&date={DAY}&period=month", Registry())
    with at_once():
        app.state.start_download()
        assert (app.state.is_open, app.state.notice) == (True, "")
        app.state.move(1)
    assert app.state.wanted.extract.days[0] == dt.date(2008, 8, 4)


def test_an_example_waits_at_a_link_but_starts_from_the_menu(mirror, monkeypatch):
    monkeypatch.delenv("SEBS_DATA_MIRROR")
    state = Headless("dataset=tibet-towers-2007", Registry()).state
    assert (bool(state.download.size), state.download.problem) == (True, None)
    with at_once():
        state.choose_dataset("wrf-tibet")
    assert "offline" in str(state.download.problem)


def test_the_python_and_the_link_give_the_maps_numbers(mirror, capsys):
    app = app_on(DAY, f"{LINK}&period=day")
    mirror.stop()
    code = python_for(app.state, app.view.results())
    exec(code, {})
    assert f"# {capsys.readouterr().out.strip()} W m-2" in code
    numbers = view_numbers(f"{LINK}&period=day&date={DAY}")["Map"]["sensible_heat"]
    assert numbers.values.ravel() == pytest.approx(app.view.sections[0].result.values.ravel())


def test_a_failure_keeps_the_choices_and_leads_back(mirror):
    app = app_on(DAY)
    state = app.state
    first_day = state.loaded
    mirror.lacking_days.add(dt.date(2008, 7, 20))
    with at_once():
        state.choose_date(dt.date(2008, 7, 20))
        assert "2008-07-20" in str(state.download.problem)
        assert (state.loaded, state.date) == (None, dt.date(2008, 7, 20))
        state.leave_download()
    assert (state.loaded, state.date, state.download) == (first_day, DAY, None)


def test_a_day_that_was_fetched_in_utc_is_offered_in_utc(mirror):
    open_dataset("era5", bbox=REGION, start="2008-07-03", end="2008-07-05")
    open_dataset("era5", bbox=(90, 31, 90.5, 31.5), start="2008-07-04")
    mirror.stop()
    clocks = ["utc", "standard", "standard"]
    assert cached_days() == [CachedDay(REGION, DAY + dt.timedelta(n), clock) for n, clock in enumerate(clocks)]
    app = Headless("dataset=era5", Registry())
    with at_once():
        app.state.open_cached_day(cached_days()[0])
    assert "3 July 2008, 14:30 UTC" in app.view.sections[0].result.period


def test_a_visitor_starts_no_download_by_any_way(mirror, tmp_path, as_a_visitor, monkeypatch):
    monkeypatch.delenv("SEBS_DATA_MIRROR")
    state = app_on(DAY).state
    with at_once():
        state.start_download()
        assert state.download.problem is None
        state.choose_dataset("wrf-tibet")
        state.start_download()
    assert state.download.size
    assert state.download.problem is None  # A try would have met the tests' refusing proxy.

    tower = write_tower(tmp_path, tower_table(1, "2015-07-01"))
    app = Headless("view=stations", Registry([str(tower)]))
    with at_once():
        app.view.models.buttons["era5"].clicks += 1
        assert (app.state.dataset, mirror.requests) == ("own,era5", 0)
        app.state.leave_download()
    assert (app.state.dataset, app.state.view, app.state.is_open) == ("own", "stations", True)


def test_the_host_can_let_visitors_download(mirror, as_a_visitor, monkeypatch):
    monkeypatch.setenv("SEBS_DOWNLOADS", "visitors")
    assert app_on(DAY).state.is_open


def test_what_the_command_line_names_is_downloaded_for_any_visitor(mirror, as_a_visitor):
    registry = Registry(["era5"], Options(bbox=REGION, start=str(DAY)))
    app = Headless(registry=registry)
    assert len(app.state.loaded.times) == 24
    assert "come from one model" in app.explorer.data_line.__panel__().html


def test_a_box_alone_sets_the_region_that_visitors_start_with(mirror):
    state = Headless(registry=Registry(["era5"], Options(bbox=REGION))).state
    assert (state.dataset, state.region, mirror.requests) == ("era5", REGION, 0)


def test_a_folder_called_era5_is_still_the_users_own(tmp_path, monkeypatch):
    (tmp_path / "era5").mkdir()
    write_tower(tmp_path / "era5")
    monkeypatch.chdir(tmp_path)
    registry = Registry(["era5"])
    assert list(registry.open(registry.first).towers) == ["Meadow"]
    assert registry.origin("era5")[0] == ("builtin:era5",)


def test_validating_era5_alone_is_refused_before_any_download(mirror, sebs):
    code, _, said = sebs("validate", "era5", "--start", DAY)
    assert (code, mirror.requests) == (1, 0)
    assert "no towers" in said
