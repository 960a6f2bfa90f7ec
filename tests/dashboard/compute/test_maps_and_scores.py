"""Periods, means, maps and scores agree with the solver and with each other."""

import dataclasses
import datetime as dt

import numpy as np
import pandas as pd
import pytest

from dashboard.compute.grids import means
from dashboard.compute.grids.flux_maps import MapRequest, flux_maps
from dashboard.compute.inputs import cache
from dashboard.compute.inputs.loaded_data import LoadedData
from dashboard.compute.inputs.selection import Clock, Scenario, UnavailableError, When
from dashboard.compute.places.cell_day import CellDayRequest, cell_day
from dashboard.compute.places.validation import Filters, compare
from data_catalog.grids.geometry import Box
from data_catalog.opening import open_sources
from data_catalog.request import Options
from sebs_core import solve
from sebs_core.timestep import HOUR
from tests.samples import canonical_grid, write_gldas, write_tower

JULY = dt.date(2008, 7, 15)
YEAR = pd.date_range("2008-01-01", "2008-12-31 23:00", freq="h")
BEIJING = Clock.of("standard", 8, 90)


@pytest.fixture(scope="module")
def corner():
    return LoadedData(open_sources(["plateau-simulated"], Options(bbox=(90, 30, 93, 32))))


def last_map(loaded, when, scenario=None, **options):
    return list(flux_maps(MapRequest(loaded, when, scenario or Scenario(), **options)))[-1]


@pytest.mark.parametrize(("clock", "utc"), [("standard", 6), ("utc", 14), ("solar", 8)])
def test_clocks(clock, utc):
    assert YEAR[When("hour", JULY, 14).steps(YEAR, HOUR, Clock.of(clock, 8, 90))].tolist() == [
        pd.Timestamp(2008, 7, 15, utc)
    ]


@pytest.mark.parametrize(
    ("period", "days"), [("day", 1), ("month", 31), ("monsoon", 122), ("pre-monsoon", 92), ("post-monsoon", 61)]
)
def test_periods(period, days):
    steps = When(period, JULY).steps(YEAR, HOUR, BEIJING)
    assert (len(steps), YEAR[steps[0]].hour) == (24 * days, 16)
    at_two = YEAR[When(period, JULY, 14, True).steps(YEAR, HOUR, BEIJING)]
    assert (len(at_two), set(at_two.hour)) == (days, {6})


def test_stepping_wraps_round():
    assert When("hour", JULY, 23).stepped_by(1, YEAR, HOUR, BEIJING) == When("hour", dt.date(2008, 7, 16), 0)
    assert When("month", dt.date(2008, 12, 31)).stepped_by(1, YEAR, HOUR, BEIJING).date == dt.date(2008, 1, 31)
    assert When("post-monsoon", JULY).stepped_by(1, YEAR, HOUR, BEIJING).period == "pre-monsoon"


def test_a_date_outside_the_record_says_what_it_covers():
    with pytest.raises(UnavailableError, match="runs from 2008-01-01 08:00"):
        When("hour", dt.date(2010, 1, 1)).steps(YEAR, HOUR, BEIJING)


def test_a_long_mean_is_estimated_then_exact_then_cached(corner, monkeypatch):
    monkeypatch.setattr(means, "BATCH_CELLS", 15_000)
    monkeypatch.setattr(means, "SAMPLE_CELLS", 4_000)
    request = MapRequest(corner, When("month", JULY, clock="utc"), Scenario("ge2019", (("wind_speed", 1),)))
    first, *_, last = flux_maps(request)
    exact = solve(corner.grid.sel(time="2008-07").compute(), "ge2019", {"wind_speed": 1.71})["sensible_heat"].mean(
        "time"
    )
    assert (first.mean.exact, last.mean.exact, first.limits) == (False, True, last.limits)
    assert first.values.mean() == pytest.approx(float(exact.mean()), rel=0.25)
    np.testing.assert_allclose(last.values[0], exact, atol=1e-3)
    assert next(flux_maps(dataclasses.replace(request, variable="bowen_ratio"))).mean.exact


def test_closing_a_long_mean_stops_its_work(corner, monkeypatch):
    calls, sums = [], means._sum_steps
    monkeypatch.setattr(means, "BATCH_CELLS", 15_000)
    monkeypatch.setattr(means, "_sum_steps", lambda *arguments: calls.append(1) or sums(*arguments))
    monkeypatch.setenv("SEBS_THREADS", "2")
    maps = flux_maps(MapRequest(corner, When("year", JULY), Scenario()))
    next(maps), next(maps), maps.close()
    means._shared_executor().submit(int).result()
    assert len(calls) < 10  # of 350 batches


def test_the_cache_keeps_to_its_size():
    for number in range(5):
        cache.remember(("test", number), np.empty(cache.MAX_BYTES // 3, np.uint8))
    assert [cache.recall(("test", number)) is not None for number in range(5)] == [False, False, False, True, True]
    cache.clear()


def test_limits_hold_still_and_sliders_move_inputs_too(corner):
    noon, warmer = When("hour", JULY), Scenario(rmses=(("air_temperature", 2),))
    assert last_map(corner, noon).limits == last_map(corner, When("hour", dt.date(2008, 1, 3), 2), warmer).limits
    change = last_map(corner, noon, warmer, variable="air_temperature", layer="change")
    np.testing.assert_allclose(change.values, 4.16, atol=1e-3)


def test_the_difference_is_over_the_references_three_hours(corner):
    result = last_map(corner, When("hour", JULY, 15), layer="difference")
    hours = corner.grid.sel(time=slice("2008-07-15 06:00", "2008-07-15 08:00")).compute()
    expected = (solve(hours)["sensible_heat"] - hours["reference_sensible_heat"]).mean("time")
    np.testing.assert_allclose(result.values[0], expected, atol=1e-3)
    assert "13:30 to 16:30 Beijing time" in result.period


def test_the_panel_and_a_clicked_cell_agree_with_the_map(corner):
    noon = last_map(corner, When("hour", JULY))
    panel = last_map(corner, When("hour", JULY), by_hour=True)
    np.testing.assert_allclose(panel.values[panel.hours.index("14:00")], noon.values[0], atol=1e-3)
    day = cell_day(CellDayRequest(corner, (30.05, 90.15), When("hour", JULY), Scenario()))
    assert (day.balance["sensible_heat"], day.cycle["sensible_heat"][14]) == pytest.approx(
        [noon.values[0, 0, 1]] * 2, abs=0.01
    )


def test_a_box_mean_weighs_by_area_and_gaps_are_reported(tmp_path):
    grid = canonical_grid(2).assign_coords(lat=[0.0, 30, 60]).assign_attrs(utc_offset=0)
    grid["surface_temperature"][:] = np.array([300, 310, 320])[:, None]
    grid["surface_temperature"][0, :, 0] = np.nan
    grid.to_netcdf(tmp_path / "grid.nc")
    result = last_map(
        LoadedData(open_sources([tmp_path])), When("day", dt.date(2020, 7, 1)), variable="surface_temperature"
    )
    expected = np.average([300, 310, 320], weights=np.cos(np.radians([0, 30, 60])))
    assert result.box_mean(Box(-180, -90, 180, 90), False) == pytest.approx((expected, 12))
    assert result.mean.coverage == pytest.approx(7 / 8)
    assert "cover 8%" in result.period


def test_filters_and_matched_samples(corner):
    def pairs(**filters):
        return compare(corner, "grid", Scenario(), Filters(**filters)).pairs["sensible_heat"]

    every = pairs()
    assert not every.isna().any(axis=None)
    assert set(every.index.hour % 3 + every.index.minute / 60) == {1.5}
    assert len(pairs(daytime="day")) + len(pairs(daytime="night")) == len(every)
    assert set((pairs(season="monsoon").index + BEIJING.offset).month) == {6, 7, 8, 9}
    assert len(pairs(quality="best")) < len(every) / 2
    assert pairs(corrected=True)["observed"].mean() / every["observed"].mean() == pytest.approx(1 / 0.88, rel=0.03)


def test_towers_are_averaged_to_three_hourly_gldas(tmp_path):
    sources = [write_tower(tmp_path), write_gldas(tmp_path, pd.date_range("2020-07-01 09:00", periods=12, freq="3h"))]
    loaded = LoadedData(open_sources(sources))
    for inputs in ("tower", "grid"):
        pairs = compare(loaded, inputs, Scenario(), Filters()).pairs["sensible_heat"]
        assert len(pairs) == 11  # the tower has only two thirds of the first interval
        assert pairs.loc[pairs["observed"].idxmax(), "reference"].tolist() == 21


def test_without_a_shared_year_the_comparison_is_by_calendar_month(data):
    loaded = LoadedData(open_sources(["tibet-towers-2007", "gldas-2022"]))
    comparison = compare(loaded, "tower", Scenario(), Filters())
    assert "comparison by calendar month" in comparison.notes[0]
    pairs = comparison.pairs["latent_heat"].query("station == 'QOMS'")
    gldas = loaded.grid["reference_latent_heat"].sel(lat=28.5, lon=86.5).values
    np.testing.assert_allclose(pairs["reference"], gldas[pairs.index.month - 1])
    assert len(pairs) >= 5
