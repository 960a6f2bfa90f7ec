"""A finer grid is averaged, a coarser one is interpolated, and land cover is never blended."""

import pickle

import numpy as np
import pytest
import xarray as xr

from data_catalog.resample import at_places, on_cells
from sebs_core import InputError


def grid(step, size, west=0, **fields):
    axis = step * (np.arange(size) + 0.5)
    variables = {name: (("lat", "lon"), values) for name, values in fields.items()}
    return xr.Dataset(variables, {"lat": axis, "lon": west + axis})


def test_a_mean_needs_half_of_its_cell_and_can_be_pickled():
    values = np.arange(16.0).reshape(4, 4)
    values[0, :] = np.nan
    values[1, 2] = np.nan
    fields, method = on_cells(grid(0.5, 4, albedo=values), grid(1, 2))
    assert method == "averaged over its cells"
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(fields["albedo"])), [[4.5, np.nan], [10.5, 12.5]])


def test_a_plane_is_interpolated_exactly_whether_lazily_or_at_once():
    source = grid(1, 4)
    source["elevation"] = 10 * source["lat"] + source["lon"]
    target = grid(0.5, 8).isel(lat=slice(1, -1), lon=slice(1, -1))
    expected = 10 * target["lat"] + target["lon"]
    fields, method = on_cells(source, target)
    assert method == "interpolated to its cells"
    np.testing.assert_allclose(fields["elevation"], expected)
    np.testing.assert_allclose(at_places(source, target)["elevation"], expected)


def test_a_cell_takes_its_commonest_land_and_is_water_only_without_any():
    cover = np.array([[10, 10, 17, 17], [10, 12, 17, 5], [17, 17, 1, 1], [17, 17, 1, 1]])
    fields, _ = on_cells(grid(0.5, 4, land_cover=cover), grid(1, 2))
    np.testing.assert_array_equal(fields["land_cover"], [[10, 5], [17, 1]])


def test_a_grid_of_another_place_is_named():
    source = grid(1, 2, west=100, albedo=np.ones((2, 2))).assign_attrs(source="far.nc")
    with pytest.raises(InputError, match=r"far\.nc covers none of near\.nc"):
        on_cells(source, grid(0.5, 2).assign_attrs(source="near.nc"))
