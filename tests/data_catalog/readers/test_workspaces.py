"""The ten published MATLAB workspaces read to the same records as the CSV files that were made from them."""

import numpy as np
import pytest
from scipy.io import savemat

from data_catalog import open_dataset
from data_catalog.opening import open_sources
from sebs_core import InputError
from sebs_core.variables import COURSE

SITES = ["QOMS", "Linzhi", "US-Aud", "US-Bkg", "US-SRM", "AU-Cpr", "US-Fmf", "US-GLE", "US-WCr", "US-MMS"]
# The CSV files took these two hours for night, though at their middle the sun is a quarter of a degree high at most.
DAWNS = {"US-MMS": np.array(["2010-09-10T11:30", "2010-09-11T11:30"], "datetime64[ns]")}


@pytest.fixture(scope="module")
def towers(data):
    return {tower["station"].item(): tower for tower in open_sources(["towers-ten"]).towers}


def test_the_ten_towers_are_credited_and_raise_no_alarm(towers):
    assert list(towers) == SITES
    assert not [name for name, tower in towers.items() if "Warning" in tower.attrs["assumptions"]]
    assert "OzFlux" in towers["AU-Cpr"].attrs["credit"]
    assert "AmeriFlux" in towers["US-MMS"].attrs["credit"]


@pytest.mark.parametrize("site", SITES)
def test_a_workspace_matches_its_csv_file(data, towers, site):
    (expected,) = open_sources([data / "towers" / f"{site}.csv"]).towers
    found = towers[site]
    assert found.coords.equals(expected.coords)
    assert found.attrs["time_step"] == expected.attrs["time_step"]
    assert set(found) == set(expected)

    found, expected = (each.drop_sel(time=DAWNS.get(site, [])) for each in (found, expected))
    for name in set(expected) - {"specific_humidity", *COURSE}:  # The CSV files are rounded.
        np.testing.assert_allclose(found[name], expected[name], rtol=0, atol=0.006, err_msg=name)

    # They hold relative humidity, which stops at 100% and cannot be converted without temperature and pressure.
    is_convertible = expected["air_temperature"].notnull() & expected["air_pressure"].notnull()
    humidity = found["specific_humidity"].where(is_convertible)
    np.testing.assert_allclose(humidity, expected["specific_humidity"], rtol=4e-4)


@pytest.mark.parametrize(("name", "cause"), [("mine.mat", "Export it as CSV"), ("GLEES.mat", "not the published")])
def test_another_matlab_file_is_refused(tmp_path, name, cause):
    savemat(tmp_path / name, {"simulated": np.ones(3)})
    with pytest.raises(InputError, match=cause):
        open_dataset(tmp_path / name)
