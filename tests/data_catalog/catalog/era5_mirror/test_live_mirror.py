"""Asks the real mirror. With a network, run `pytest -m live`. It downloads about 110 MB."""

import os

import pandas as pd
import pytest

from data_catalog.catalog import Transfer
from data_catalog.catalog.era5_mirror import FIRST_DAY, PLATEAU, last_day, read_points, read_region, region_size
from data_catalog.conventions import Settings
from data_catalog.grid_steps import check_grid, convert_grid
from tests.data_catalog.catalog.era5_mirror.orders import hours

pytestmark = pytest.mark.live

OWN_PROXIES = {name: os.environ.get(name) for name in ("https_proxy", "no_proxy")}
"""As they are when the tests are collected, which is before a fixture sets a proxy that refuses."""
QOMS = (28.36, 86.95)


@pytest.fixture(autouse=True)
def _with_network(cache, monkeypatch):
    monkeypatch.delenv("SEBS_ERA5_URL", raising=False)
    for name, value in OWN_PROXIES.items():
        if value is None:
            monkeypatch.delenv(name, raising=False)
        else:
            monkeypatch.setenv(name, value)


def test_a_monsoon_day_on_the_plateau():
    day = hours("2008-07-14 16:00", 24)
    estimate = region_size(PLATEAU, day)
    transfer = Transfer()
    part, findings = check_grid(convert_grid(read_region(PLATEAU, day, transfer)), Settings())
    grid = part.data.compute()
    assert findings == []
    assert transfer.size == estimate
    assert grid.notnull().all().to_array().all()

    nagqu = grid.sel(lat=31.5, lon=92)
    noon = nagqu.sel(time="2008-07-15 05:30")
    assert 4200 < nagqu["elevation"] < 5200
    assert 52_000 < noon["air_pressure"] < 62_000
    assert 275 < noon["air_temperature"] < 295
    assert noon["reference_sensible_heat"] + noon["reference_latent_heat"] > 50
    assert nagqu["shortwave_down"].sel(time="2008-07-14 18:30") < 1
    assert 0.1 < noon["leaf_area_index"] < 4
    assert grid["elevation"].sel(lat=26, lon=85) < 200

    (point,) = read_points([(31.5, 92)], [day], Transfer())
    assert point.data["reference_latent_heat"].values == pytest.approx(nagqu["reference_latent_heat"].values)


@pytest.mark.parametrize("day", [FIRST_DAY, last_day() - pd.Timedelta(days=14)], ids=["the first", "a recent one"])
def test_noon_at_a_tower_on_a_day(day):
    """A recent day is in the new layout, HDF5."""
    (part,) = read_points([QOMS], [hours(f"{day} 06:00", 1)], Transfer())
    assert 50 < part.data["shortwave_down"] < 1300
    assert 240 < part.data["air_temperature"] < 300
