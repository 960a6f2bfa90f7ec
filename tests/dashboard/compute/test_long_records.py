"""Records of months and years: mean days, trends and sums of evapotranspiration."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from dashboard.compute.grids import monthly_trends
from dashboard.compute.grids.flux_maps import MapRequest, flux_maps
from dashboard.compute.inputs.loaded_data import LoadedData
from dashboard.compute.inputs.selection import Scenario, When
from data_catalog import open_dataset
from data_catalog.align.monthly import to_months
from data_catalog.opening import open_sources
from data_catalog.parts import Part
from data_catalog.request import Options
from sebs_core import solve
from sebs_core.variables import BALANCE
from tests.cells import base_cell
from tests.sebs_core.analysis.test_trends import assert_as_the_library


@pytest.fixture(scope="module")
def china(data):
    return LoadedData(open_sources([data / "grids" / "gldas_china_2012_2022"], Options(bbox=(75, 26, 104, 40))))


@pytest.fixture(scope="module")
def decade():
    return LoadedData(open_sources(["plateau-decade-simulated"]))


@pytest.mark.parametrize("site", ["QOMS", "Linzhi", "US-Aud", "US-Bkg", "US-SRM", "AU-Cpr"])
def test_a_mean_day_comes_nearer_the_half_hourly_solution(data, site):
    tower = open_dataset(data / "towers" / f"{site}.csv")
    expected = to_months(Part(tower.assign(solved=solve(tower)["sensible_heat"]))).data["solved"]
    months = open_dataset(data / "towers" / f"{site}.csv", monthly=True)
    paper, rebuilt = (
        float(np.sqrt(((solve(months, scheme)["sensible_heat"] - expected) ** 2).mean()))
        for scheme in ("zhong2019", "zhong2019+mean-day")
    )
    print(f"{site}: {paper:.1f} on the means, {rebuilt:.1f} by a mean day")
    assert rebuilt < 0.7 * paper


def test_the_plateaus_soil_stores_no_heat_over_the_years(china):
    plateau = china.grid["air_pressure"].mean("time") < 65_000
    paper, rebuilt = (solve(china.grid, scheme).where(plateau) for scheme in ("zhong2019", "zhong2019+mean-day"))
    print(*(f"{name} {float(each[name].mean()):.1f}" for name in BALANCE for each in (paper, rebuilt)))
    assert abs(rebuilt["ground_heat"].mean()) < 5 < paper["ground_heat"].mean()
    assert abs(rebuilt["net_radiation"] - sum(rebuilt[name] for name in BALANCE[1:])).max() < 0.01


def test_gldas_trends_match_an_independent_library(china):
    found = monthly_trends.trend_maps(monthly_trends.TrendMapRequest(china, Scenario(), "sensible_heat", "year")).fields
    values = solve(china.grid)["sensible_heat"].values.reshape(11, 12, *found["trend"].shape)
    for row, column in [(2, 3), (7, 15), (12, 25)]:
        assert_as_the_library(
            values[..., row, column], found["trend"].values[row, column] / 10, found["p_value"].values[row, column]
        )


def test_the_imposed_trend_is_recovered(decade):
    asked = decade, Scenario(), "shortwave_down", "year"
    found = monthly_trends.trend_maps(monthly_trends.TrendMapRequest(*asked)).fields
    series = monthly_trends.trend_series(monthly_trends.TrendSeriesRequest(*asked, (30.25, 100.25), "grid"))
    np.testing.assert_allclose(found["trend"].mean("lat"), -12 * (found["lon"] - 73) / 32, atol=0.9)
    assert found["significant"][:, :2].mean() < 0.15 < 0.95 < found["significant"][:, -20:].mean()
    assert 10 * series.trend.slope == pytest.approx(found["trend"].sel(lat=30.25, lon=100.25))


def test_evapotranspiration_sums_over_its_period(decade):
    def shown(name, period):
        *_, result = flux_maps(MapRequest(decade, When(period, dt.date(2004, 2, 10)), Scenario(), name))
        return result.values

    for period, days in [("month", 29), ("year", 366)]:
        np.testing.assert_allclose(
            shown("total_evapotranspiration", period), days * shown("evapotranspiration", period), 1e-5
        )


def test_one_overpass_gives_the_days_evapotranspiration(data):
    scene = open_dataset("landsat-sudan").compute()
    daily = 86400 * solve(scene)["daily_evapotranspiration"]
    assert 3 < daily.where(scene["ndvi"] > 0.55).median() < 8  # mm, as from a watered crop in March
    assert daily.where(scene["ndvi"] < 0.15).median() < 2.5


def test_chens_recipe(tmp_path):
    days = pd.date_range("2008-06-01", "2008-07-31")
    gappy = np.where(days < "2008-07-12", 310, np.nan)
    fields = {"LST_Day_CMG": gappy, "LST_Night_CMG": np.full(61, 280.0), "NDVI": np.linspace(0.2, 0.8, 61)}
    place = {"time": days, "lat": [31.0], "lon": [91.0]}
    xr.Dataset({name: (tuple(place), values[:, None, None]) for name, values in fields.items()}, place).to_netcdf(
        tmp_path / "a.nc"
    )
    months = open_dataset(tmp_path / "a.nc", monthly=True).squeeze()
    np.testing.assert_allclose(months["surface_temperature"], [295, np.nan], atol=0.01)
    np.testing.assert_allclose(months["ndvi"], [0.49, 0.8], atol=1e-6)

    cells = base_cell(
        canopy_height=[4.0, 15.0], ndvi=0.4, ndvi_min=0.2, ndvi_max=0.6, wind_height=30.0, temperature_height=30.0
    )
    expected = solve(cells.assign(canopy_height=("cell", [1.251, 15.0])), "chen2014")
    np.testing.assert_allclose(solve(cells, "chen2014+ndvi-height")["sensible_heat"], expected["sensible_heat"], 1e-4)
