import numpy as np
import pandas as pd
import pytest
import xarray as xr

from sebs_core import PRESETS, Scheme, solve
from sebs_core.surface import properties
from tests.cells import base_cell


def completed(scheme="zhong2019", **given):
    given = {
        name: np.array(value, float) for name, value in ({"albedo": 0.2, "surface_temperature": 290} | given).items()
    }
    return properties.complete_surface(given, PRESETS.get(scheme, scheme))


@pytest.mark.parametrize(
    ("scheme", "cover"), [("zhong2019", 0.25), ("ge2019", 0.25), ("chen2014", 0.5), ("chen2013", 5 / 6)]
)
def test_cover_from_ndvi(scheme, cover):
    assert completed(scheme, ndvi=0.45)["cover_fraction"] == pytest.approx(cover)


def test_what_is_given_wins():
    assert completed(ndvi=0.45, leaf_area_index=2)["cover_fraction"] == pytest.approx(1 - np.exp(-1))
    assert completed(leaf_area_index=2, cover_fraction=0.1)["cover_fraction"] == 0.1
    assert completed(land_cover=2)["leaf_area_index"] == 5


def test_grass_grows_and_forest_stands():
    assert completed(ndvi=0.45, land_cover=[10, 1, 17])["canopy_height"] == pytest.approx([0.251, 17, 0])
    tall = completed(Scheme(short_canopy_height=2.5), ndvi=0.85, land_cover=[16, 7, 17])
    assert tall["canopy_height"] == pytest.approx([2.5, 0.5, 0])


@pytest.mark.parametrize(
    ("scheme", "ratios"), [("zhong2019", [0.315, 0.315]), ("ge2019", [0.5, 0.315]), ("chen2013", [0.5, 0.05])]
)
def test_ground_heat_over_water_and_ice(scheme, ratios):
    inputs = base_cell(leaf_area_index=None, ndvi=-0.1, albedo=[0.06, 0.7], surface_temperature=[285, 265])
    fluxes = solve(inputs, scheme)
    assert (fluxes["ground_heat"] / fluxes["net_radiation"]).values == pytest.approx(ratios, abs=1e-5)


def test_own_ndvi_range_needs_a_year():
    months = pd.date_range("2020-01-16", periods=12, freq="31D")
    inputs = base_cell(leaf_area_index=None).assign(ndvi=xr.DataArray(np.linspace(0.2, 0.4, 12), {"time": months}))

    def last_ratio(record):
        fluxes = solve(record, "chen2014")
        return float(fluxes["ground_heat"][-1] / fluxes["net_radiation"][-1])

    assert last_ratio(inputs) == pytest.approx(0.05, abs=1e-5)
    assert last_ratio(inputs.isel(time=slice(6, None))) == pytest.approx(0.315 - 0.265 * 0.35 / 0.8, abs=1e-5)
