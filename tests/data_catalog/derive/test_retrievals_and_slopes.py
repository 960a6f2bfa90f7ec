"""Surface fields from bands, and sunlight on slopes, for grids that are no scene."""

import numpy as np
import pytest
import xarray as xr

from data_catalog import open_dataset
from sebs_core import InputError, solve
from sebs_core.surface import thermal
from tests.samples import canonical_grid

WEATHER = {"air_temperature": "26degC", "relative_humidity": "44%", "wind_speed": 2, "measurement_height": 2}


def test_bands_go_through_the_retrievals_by_themselves(tmp_path):
    bands = {"reflectance_blue": 0.05, "reflectance_red": 0.1, "reflectance_nir": 0.3, "reflectance_swir1": 0.25}
    grid = canonical_grid().assign(**bands, brightness_temperature_11=300.0, brightness_temperature_12=298.0)
    grid.drop_vars(["albedo", "surface_temperature"]).to_netcdf(path := tmp_path / "bands.nc")
    with pytest.raises(InputError, match="sensor=NAME"):
        open_dataset(path)
    with pytest.raises(InputError, match="split_window=NAME"):
        open_dataset(path, settings={"sensor": "spot-vgt"})
    found = open_dataset(path, settings={"sensor": "SPOT-VGT", "split_window": "1,2,0.5,0,0,0,0"})
    assert (found["ndvi"], found["surface_temperature"]) == pytest.approx((0.5, 307))
    assert found["albedo"] == pytest.approx(-0.8141 * 0.05 + 0.4254 * 0.1 + 1.2605 * 0.3 - 0.2902 * 0.25 + 0.1819)
    assert solve(found)["sensible_heat"].notnull().all()


def test_the_mono_window_inverts_radiative_transfer():
    def planck(temperature):
        return 666.09 / (np.exp(1282.71 / temperature) - 1)

    clear, air = 0.974290 - 0.08007, planck(16.011 + 0.9262 * 295)
    seen = 0.97 * clear * planck(310) + (1 - clear) * (1 + 0.03 * clear) * air
    assert thermal.mono_window(thermal.brightness_temperature(seen, 666.09, 1282.71), 0.97, 1, 295) == pytest.approx(
        310, abs=0.3
    )


def test_slopes_matter_only_to_a_scheme_that_has_them():
    valley = open_dataset("valley-simulated", start="2008-10-15T03:00", end="2008-10-15T03:00").compute()
    flat = valley.drop_vars(["sunlight_gain", "sky_view"])
    xr.testing.assert_equal(solve(valley), solve(flat))
    shaded = valley["sunlight_gain"] < 0.2
    assert shaded.any()
    assert (solve(valley, "chen2013")["net_radiation"] - solve(flat, "chen2013")["net_radiation"]).where(
        shaded
    ).max() < -200


def test_any_fine_grid_gets_its_slopes(tmp_path):
    valley = open_dataset("valley-simulated", start="2008-10-15T03:00", end="2008-10-15T04:00").compute()
    valley.drop_vars(["sunlight_gain", "sky_view", "slope", "aspect"]).to_netcdf(tmp_path / "valley.nc")
    np.testing.assert_allclose(
        open_dataset(tmp_path / "valley.nc")["sunlight_gain"], valley["sunlight_gain"], atol=1e-3
    )
