"""The ground's own clock gives a step the same fluxes, however that step was asked for."""

import numpy as np
import xarray as xr

from data_catalog import open_dataset
from sebs_core import solve
from sebs_core.variables import COURSE

BOX = (90, 31, 90.5, 31.5)


def fluxes_of(inputs):
    return solve(inputs, "constrained")[["ground_heat", "latent_heat", "canopy_storage"]].compute()


def test_an_hour_of_a_grid_is_solved_as_in_the_whole_record():
    week = open_dataset("plateau-simulated", bbox=BOX, start="2008-07-01", end="2008-07-07")
    hour = {"time": ["2008-07-04T06:00"]}
    expected = fluxes_of(week.drop_vars(list(COURSE)).compute()).sel(hour)
    alone = open_dataset("plateau-simulated", bbox=BOX, start="2008-07-04T06:00", end="2008-07-04T06:00")
    xr.testing.assert_allclose(fluxes_of(alone), expected, atol=1e-3)
    xr.testing.assert_allclose(fluxes_of(week.sel(hour)), expected, atol=1e-3)
    assert abs(fluxes_of(alone.drop_vars(list(COURSE))) - expected)["ground_heat"].max() > 5


def test_a_day_of_a_tower_is_solved_as_in_the_whole_record(data):
    path = data / "towers" / "US-MMS.csv"
    whole = open_dataset(path)
    day = str(whole["time"].values[4000])[:10]
    part = fluxes_of(open_dataset(path, start=day, end=day))
    assert part["canopy_storage"].max() > 10
    xr.testing.assert_allclose(part, fluxes_of(whole).sel(time=day))


def test_towers_of_different_steps_are_solved_together_as_each_is_alone(data):
    paths = [data / "towers" / name for name in ("US-MMS.csv", "QOMS.csv")]
    together = fluxes_of(open_dataset(paths))
    alone = fluxes_of(open_dataset(paths[0]))
    np.testing.assert_allclose(
        together["ground_heat"].sel(station="US-MMS", time=alone["time"]), alone["ground_heat"], atol=1e-3
    )


def test_saved_inputs_get_their_course_anew(tmp_path):
    days = open_dataset("plateau-simulated", bbox=BOX, start="2008-07-01", end="2008-07-03")
    days.assign(surface_warming=days["surface_warming"] * 0).to_netcdf(tmp_path / "inputs.nc")
    noon = {"time": "2008-07-02T04:00"}
    reopened = open_dataset(tmp_path / "inputs.nc")
    np.testing.assert_allclose(reopened["surface_warming"].sel(noon), days["surface_warming"].sel(noon), atol=1e-4)
