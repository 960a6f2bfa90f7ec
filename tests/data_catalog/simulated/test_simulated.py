"""The simulated Plateau looks like the real one, and has the errors that the paper reports."""

import subprocess
import sys

import numpy as np
import pytest
import xarray as xr

from data_catalog import open_dataset
from data_catalog.opening import open_sources
from sebs_core import solve
from sebs_core.perturbation import FORCING_RMSE
from sebs_core.variables import BALANCE

# Monthly GLDAS over the Plateau, 2012-2022, and how near the simulation must come.
NAMES = ("air_temperature", "specific_humidity", "wind_speed", "shortwave_down", "longwave_down", "albedo")
TOLERANCE = (2, 0.0006, 0.3, 18, 8, 0.03, 18, 12)
REAL = {
    1: (257.8, 0.0010, 3.6, 143, 193, 0.29, 46, 8),
    4: (270.0, 0.0024, 3.7, 254, 243, 0.28, 88, 20),
    7: (282.2, 0.0067, 2.9, 262, 302, 0.17, 80, 59),
    10: (271.6, 0.0029, 3.0, 185, 240, 0.19, 60, 23),
}


@pytest.fixture(scope="module")
def plateau():
    return open_sources(["plateau-simulated"])


def test_it_is_the_papers_set_up_and_says_simulated():
    inputs = open_dataset("plateau-simulated")
    assert dict(inputs.sizes) == {"time": 8784, "lat": 150, "lon": 320, "station": 6}
    assert "QOMS (simulated)" in inputs["station"]
    fluxes = solve(inputs)
    assert fluxes["sensible_heat"].chunks
    assert fluxes.attrs["simulated"] == "true"
    assert not any(product in str(inputs.attrs) for product in ("GLDAS", "FY-2", "ITPCAS"))


def test_importing_the_catalog_simulates_nothing():
    script = """
import sys
import data_catalog.catalog
from data_catalog.simulated import landscape, patterns
assert landscape.landscape.cache_info().misses == patterns.texture.cache_info().misses == 0
assert "numba" not in sys.modules
assert "dask" not in sys.modules
"""
    process = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert process.returncode == 0, process.stderr


@pytest.mark.parametrize("month", REAL)
def test_monthly_means_are_near_the_real_ones(plateau, month):
    cells = plateau.grid.sel(time=f"2008-{month:02d}", lat=slice(26, 40), lon=slice(75, 104))
    means = cells.isel(lat=slice(2, None, 10), lon=slice(2, None, 10)).compute().mean("time")
    means = means.where(means["air_pressure"] < 65e3).mean()
    found = [float(means[name]) for name in (*NAMES, "reference_sensible_heat", "reference_latent_heat")]
    assert (np.abs(np.subtract(found, REAL[month])) <= TOLERANCE).all(), found


def test_any_hour_or_cell_comes_alone_and_the_same(plateau):
    grid = plateau.grid.isel(lon=slice(100, 140))
    block = grid.isel(time=slice(4990, 5030)).compute()
    xr.testing.assert_allclose(grid.isel(time=5000).compute(), block.isel(time=10), atol=1e-3)
    xr.testing.assert_allclose(
        grid.isel(lat=7, lon=9).compute().isel(time=slice(4990, 5030)), block.isel(lat=7, lon=9), atol=1e-3
    )


def test_forcing_errors_at_the_stations_are_those_of_table_3(plateau):
    for tower in plateau.towers:
        cell = plateau.grid.sel(lat=tower["lat"], lon=tower["lon"], method="nearest").compute()
        for name, rmse in FORCING_RMSE.items():
            errors = cell[name].values - tower[name].values
            assert np.sqrt(np.mean(errors**2)) == pytest.approx(rmse, rel=0.1)


def test_the_monsoon_advances_from_the_south_east_and_the_north_west_stays_dry(plateau):
    def evaporation(lat, lon):
        latent = solve(plateau.grid.sel(lat=lat, lon=lon, method="nearest").compute())["latent_heat"]
        return latent.groupby("time.month").mean()

    east, middle, west = evaporation(30, 98), evaporation(32, 91), evaporation(35, 80)
    assert east.sel(month=7) > middle.sel(month=7) > west.sel(month=7)
    assert middle.sel(month=7) > 3 * middle.sel(month=1)
    ndvi = plateau.grid["ndvi"].isel(time=slice(None, None, 24))
    green_up = [
        int(np.diff(ndvi.sel(lat=lat, lon=lon, method="nearest")[120:220]).argmax())
        for lat, lon in [(30, 100), (33, 88)]
    ]
    assert green_up[0] < green_up[1]


def test_the_land_model_closes_and_is_not_sebs(plateau):
    hour = plateau.grid.sel(time="2008-07-15 06:00").compute()
    net, *others = (hour[f"reference_{name}"] for name in BALANCE)
    assert abs(net - sum(others)).max() < 0.01
    tower = plateau.towers[0]
    assert abs(solve(tower)["ground_heat"] - tower["observed_ground_heat"]).mean() > 10
