"""Long jobs take turns, tell their progress, begin with a marked estimate, and are shared between visitors."""

import dataclasses
import datetime as dt
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

from dashboard.compute import analyses
from dashboard.compute.constrain import choices_for
from dashboard.compute.grids import means, monthly_trends
from dashboard.compute.grids.flux_maps import MapRequest, exact_map, flux_maps
from dashboard.compute.inputs import cache, progress, turns
from dashboard.compute.inputs.estimates import followed_together
from dashboard.compute.inputs.loaded_data import LoadedData
from dashboard.compute.inputs.selection import Scenario, When
from dashboard.compute.places.cell_day import CellDayRequest, cell_day
from dashboard.figures import contents
from dashboard.sharing.exports import exports_of
from data_catalog.sources import Sources
from sebs_core import analysis, solve
from sebs_core.variables import BALANCE
from tests.explorers import REGISTRY

JULY = dt.date(2008, 7, 15)
WARMER = Scenario(rmses=(("air_temperature", 0.5),))
PATIENCE = 60


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


@pytest.fixture
def queue(monkeypatch):
    """A queue on one core, in which nothing changes merely because time passes."""
    monkeypatch.setenv("SEBS_THREADS", "1")
    for name in ("SECONDS_OF_PRECEDENCE", "SECONDS_OF_A_SPARE_CORE", "SECONDS_OF_A_TURN"):
        monkeypatch.setattr(turns, name, 10 * PATIENCE)
    return turns.Turns()


@pytest.fixture
def pool():
    with ThreadPoolExecutor(4) as threads:
        yield threads


@pytest.fixture
def corner():
    """A few cells of the simulated Plateau, of which nothing is cached yet."""
    grid = REGISTRY.open("plateau-simulated").grid
    return LoadedData(Sources(grid.isel(lat=slice(50, 56), lon=slice(170, 178)).sel(time="2008-07").compute()))


@pytest.fixture
def solved(monkeypatch):
    """The list of the scenarios that have been solved."""
    scenarios, solve_it = [], Scenario.solve
    monkeypatch.setattr(Scenario, "solve", lambda self, inputs: scenarios.append(self) or solve_it(self, inputs))
    return scenarios


def one_turn(queue, done, name):
    with queue.turn():
        done.append(name)


def test_long_jobs_alternate_in_the_order_of_their_arrival(queue, pool, monkeypatch):
    monkeypatch.setattr(turns, "SECONDS_OF_A_TURN", 0)
    done = []

    def job(name):
        with queue.turn():
            for _ in range(3):
                done.append(name)
                queue.pass_on()

    with queue.turn():
        jobs = []
        for name in "abc":
            jobs.append(pool.submit(job, name))
            until(lambda: queue.queue_length == len(jobs))
    for each in jobs:
        each.result(PATIENCE)
    assert "".join(done) == "abcabcabc"


def test_a_first_answer_does_not_queue_and_the_long_job_waits_for_it(queue, pool):
    done, is_running, may_go_on = [], threading.Event(), threading.Event()

    def long_job():
        with queue.turn():
            is_running.set()
            may_go_on.wait(PATIENCE)
            queue.pass_on()
            done.append("long job")

    job = pool.submit(long_job)
    assert is_running.wait(PATIENCE)
    with queue.first_answer():
        may_go_on.set()
        until(lambda: queue.queue_length == 1)
        done.append("slider")
    job.result(PATIENCE)
    assert done == ["slider", "long job"]


def test_long_jobs_take_every_core_until_a_visitor_needs_one(queue, pool, monkeypatch):
    monkeypatch.setenv("SEBS_THREADS", "2")
    done = []
    with queue.turn():
        pool.submit(one_turn, queue, done, "beside it").result(PATIENCE)
        with queue.first_answer():
            pass
        job = pool.submit(one_turn, queue, done, "after it")
        until(lambda: queue.queue_length == 1)
        done.append("the first")
    job.result(PATIENCE)
    assert done == ["beside it", "the first", "after it"]


def test_a_slow_first_answer_holds_up_no_long_job(queue, pool, monkeypatch):
    monkeypatch.setattr(turns, "SECONDS_OF_PRECEDENCE", 0.01)
    done = []
    with queue.first_answer():
        pool.submit(one_turn, queue, done, "long job").result(PATIENCE)
    assert done == ["long job"]


def test_followers_share_one_run_which_stops_with_the_last_of_them():
    made = []

    def stages():
        try:
            for stage in "abcd":
                made.append(stage)
                yield stage
        finally:
            made.append("stopped")

    early, late = followed_together("key", stages), followed_together("key", stages)
    assert [next(early), next(early), next(late)] == ["a", "b", "b"]
    early.close()
    assert next(late) == "c"
    late.close()
    assert made == ["a", "b", "c", "stopped"]


def test_every_follower_hears_of_a_failure():
    def stages():
        yield "estimate"
        raise OSError("The disk has gone.")

    followers = [followed_together("key", stages) for _ in range(2)]
    assert [next(each) for each in followers] == ["estimate", "estimate"]
    for each in followers:
        with pytest.raises(OSError, match="disk"):
            next(each)


def test_a_second_arrival_solves_nothing_even_after_many_sliders(solved):
    def arrive(**sliders):
        choices, _ = choices_for(REGISTRY, sliders)
        return [each.result(choices) for each in analyses.NUMBERS_OF_VIEW["map"]]

    first_map, *_ = arrive()
    for count in np.linspace(0.01, 2, cache.MAX_PASSING_BYTES // (4 * first_map.values.nbytes) + 2):
        arrive(wind_speed=float(count))
    assert solved
    solved.clear()
    arrive()
    arrive(wind_speed=2.0)
    assert not solved
    arrive(wind_speed=0.01)  # It has made room for later ones.
    assert solved


def test_equal_requests_on_other_data_share_nothing_and_removed_data_leave_nothing(corner, solved):
    hotter = LoadedData(Sources(corner.grid.assign(surface_temperature=corner.grid["surface_temperature"] + 3)))

    def answers(loaded):
        noon = When("hour", JULY)
        day = cell_day(CellDayRequest(loaded, (30.25, 90.25), noon, WARMER))
        return np.array([exact_map(MapRequest(loaded, noon, WARMER)).values.mean(), day.balance["sensible_heat"]])

    assert (answers(hotter) > answers(corner) + 10).all()
    cache.forget(hotter)
    solved.clear()
    answers(corner)
    assert not solved
    answers(hotter)
    assert solved.count(WARMER) == 2


@pytest.mark.parametrize("scheme", ["zhong2019", "constrained", "chen2014+storage"])
def test_the_marked_cells_day_is_as_in_its_whole_record(corner, scheme):
    scenario = dataclasses.replace(WARMER, scheme=scheme)
    day = cell_day(CellDayRequest(corner, (30.25, 90.25), When("hour", JULY, 6, clock="utc"), scenario))
    whole = scenario.solve(corner.series((30.25, 90.25), "grid", scheme)).to_dataframe().loc["2008-07-15"]
    np.testing.assert_allclose(day.cycle[list(BALANCE)], whole[list(BALANCE)], atol=0.01)
    assert day.balance["latent_heat"] == pytest.approx(whole["latent_heat"].iloc[6], abs=0.01)


def test_a_slider_on_a_refined_mean_is_refined_at_once_and_ends_exact(corner, monkeypatch):
    monkeypatch.setattr(means, "BATCH_CELLS", 2_000)
    monkeypatch.setattr(means, "SAMPLE_CELLS", 300)
    request = MapRequest(corner, When("month", JULY, clock="utc"), WARMER)
    rough = next(flux_maps(request))
    exact_map(dataclasses.replace(request, scenario=Scenario()))
    corrected, *_, exact = flux_maps(request)

    expected = solve(corner.grid, perturbation=WARMER.perturbation)["sensible_heat"].mean("time")
    np.testing.assert_allclose(exact.values[0], expected, atol=1e-3)
    assert abs(corrected.values - exact.values).mean() < abs(rough.values - exact.values).mean() / 3
    assert (rough.mean.borrowed, corrected.mean.borrowed, corrected.exact) == (0, 744, False)
    (export,) = exports_of([corrected])
    assert "estimate" in export.name
    assert "corrected by 744" in export.numbers().attrs["comment"]


def is_marked(content, result, choices):
    """Whether the figure, the file's name and the file's comment each say that it is an estimate."""
    (export,) = exports_of([result])
    texts = content.figure(result, choices).above, export.name, export.numbers().attrs["comment"]
    return ["estimate" in text for text in texts]


def test_the_spread_is_estimated_and_then_comes_from_the_ensemble(corner):
    choices, _ = choices_for(REGISTRY, {})
    choices.loaded = corner
    request = analyses.SPREAD.request(choices)
    reports = []
    with progress.reported_to(reports.append):
        estimate, exact = analyses.SPREAD.compute(request)

    noon = corner.grid.sel(time=pd.Timestamp("2008-07-15 06:00"))
    ensemble = analysis.uncertainty(lambda by: solve(noon, perturbation=by)["sensible_heat"].values, Scenario().errors)
    np.testing.assert_allclose(exact.maps["spread"], ensemble.spread, rtol=1e-5)
    assert estimate.typical["spread"] == pytest.approx(exact.typical["spread"], rel=0.25)
    assert is_marked(contents.SPREAD, estimate, choices) == [True, True, True]
    assert is_marked(contents.SPREAD, exact, choices) == [False, False, False]
    assert [report.done for report in reports] == list(range(reports[0].total))
    assert list(analyses.SPREAD.compute(request)) == [exact]


def test_trends_of_a_large_record_are_estimated_first_and_end_the_same(monkeypatch):
    choices, _ = choices_for(REGISTRY, {"dataset": "plateau-decade-simulated"})
    in_one_piece = analyses.TREND_MAPS.result(choices)
    monkeypatch.setattr(monthly_trends, "BATCH_CELLS", 50_000)
    monkeypatch.setattr(monthly_trends, "SAMPLE_CELLS", 30_000)
    choices.loaded = LoadedData(choices.data.sources)
    estimate, exact = analyses.TREND_MAPS.compute(analyses.TREND_MAPS.request(choices))

    assert exact.fields.identical(in_one_piece.fields)
    assert estimate.fields["trend"].equals(exact.fields["trend"][1::3, 1::3])
    assert "significant" not in estimate.fields
    assert is_marked(contents.TREND_MAP, estimate, choices) == [True, True, True]
    assert is_marked(contents.TREND_MAP, exact, choices) == [False, False, False]
    assert contents.TREND_MAP.figure(estimate, choices).subplots[0].draw()
