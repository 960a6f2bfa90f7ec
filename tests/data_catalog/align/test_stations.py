"""A tower beside a grid."""

import pandas as pd
import pytest

from data_catalog import open_dataset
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
