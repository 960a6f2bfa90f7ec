"""A tower beside a grid."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from data_catalog import align, open_dataset
from tests.samples import write_gldas, write_tower


def test_a_tower_in_a_lake_cell_takes_the_nearest_land(data):
    joined = open_dataset(data / "tower_vs_gldas")
    assert "nearest land cell stands in, 88 km away" in joined.attrs["assumptions"]
    assert joined["reference_latent_heat"].notnull().mean() > 0.99


def test_a_grid_in_utc_meets_a_tower_in_local_time(tmp_path):
    sources = [write_tower(tmp_path), write_gldas(tmp_path, pd.date_range("2020-07-01 09:00", periods=12, freq="3h"))]
    noon = open_dataset(sources).sel(time="2020-07-01 19:15")
    assert noon["shortwave_down"] > 1040
    assert noon["reference_sensible_heat"] == 21  # the granule that averages 18 to 21 UTC
    observed = open_dataset(sources, inputs="grid")["observed_sensible_heat"].sel(station="Meadow")
    expected = open_dataset(sources[0])["observed_sensible_heat"].sel(
        time=slice("2020-07-01 18:00", "2020-07-01 21:00")
    )
    assert observed.sel(time="2020-07-01 19:30") == pytest.approx(float(expected.mean()))


def test_an_hourly_tower_in_a_half_hour_zone_is_not_shifted():
    hours = pd.date_range("2020-07-01", periods=6, freq="h")
    tower = xr.Dataset({"observed_sensible_heat": ("time", 10.0 * np.arange(6))}, {"time": hours})
    cell = xr.Dataset(coords={"time": hours[1:4] + pd.Timedelta(minutes=30)})
    assert align.observations_on(tower, cell)["observed_sensible_heat"].values == pytest.approx([15, 25, 35])
