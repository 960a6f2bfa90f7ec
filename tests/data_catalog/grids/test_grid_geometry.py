"""Cell areas, and the world's terrain."""

import pytest
import xarray as xr

from data_catalog.grids import geometry, world_terrain


def test_area_weights_shrink_towards_the_pole():
    weights = geometry.area_weights(xr.Dataset(coords={"lat": [0.0, 30, 60], "lon": [0.0, 10]}))
    assert weights[2, 0] / weights[0, 0] == pytest.approx(0.5)


def test_terrain_agrees_with_pvlib():
    from pvlib.location import lookup_altitude

    latitude, longitude = 30 + 1 / 24, 90 + 1 / 24  # a cell's centre
    assert world_terrain.world_elevation([latitude], [longitude]).item() == pytest.approx(
        lookup_altitude(latitude, longitude), abs=0.5
    )
