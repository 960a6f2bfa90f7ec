"""Series for places, from the simulated mirror."""

import numpy as np
import pytest

from data_catalog.catalog import OfflineError, Transfer
from data_catalog.catalog.era5_mirror import points_size, read_points
from data_catalog.catalog.era5_mirror.remote_file import HEAD_BYTES
from data_catalog.conventions import Settings
from data_catalog.grid_steps import check_grid
from data_catalog.grids import great_circle_distance
from sebs_core.errors import InputError
from tests.data_catalog.catalog.era5_mirror.orders import Listener, assert_is_simulated_weather, hours
from tests.mirror_weather import LATITUDES, LONGITUDES, ground

QOMS = (28.36, 86.95)
ARIZONA = (31.74, -109.94)


def test_a_point_asks_only_for_its_own_cell(mirror):
    days = hours("2008-01-14 16:00", 24).append(hours("2008-07-14 16:00", 24))
    estimate = points_size([QOMS], [days])
    transfer = Listener(mirror)
    (part,) = read_points([QOMS], [days], transfer)
    series = part.data

    assert_is_simulated_weather(series, days)
    assert (float(series["lat"]), float(series["lon"]), set(series.dims)) == (28.25, 87, {"time"})
    assert series.attrs["stand_in"] == ""
    assert check_grid(part, Settings())[1] == []
    used = series["reference_sensible_heat"] + series["reference_latent_heat"] + series["reference_ground_heat"]
    np.testing.assert_allclose(used, series["reference_net_radiation"], atol=0.01)

    sizes = {request.stop - request.start for request in mirror.log if "land_sea_mask" not in request.path}
    assert sizes == {2, HEAD_BYTES}
    assert transfer.announced == [(estimate, 0)]
    assert estimate.request_count == mirror.requests
    assert estimate.byte_count == pytest.approx(mirror.bytes_sent, rel=0.05)
    assert mirror.connections <= 32

    mirror.stop()
    assert not points_size([QOMS], [days])
    (again,) = read_points([QOMS], [days[30:40]], Transfer(limit=0))
    assert_is_simulated_weather(again.data, days[30:40])
    with pytest.raises(OfflineError, match="has 50% of the hours"):
        read_points([QOMS], [hours("2008-07-15 13:00", 7)], Transfer())


def test_places_share_headers_and_cells(mirror):
    places = [QOMS, ARIZONA, (28.3, 87.05), (ARIZONA[0], ARIZONA[1] + 360)]
    hours_of_each = [hours(), hours(count=2), hours(), hours("2008-07-15 05:00", 4)]
    estimate = points_size(places, hours_of_each)
    parts = read_points(places, hours_of_each, Transfer())
    for part, times in zip(parts, hours_of_each, strict=True):
        assert_is_simulated_weather(part.data, times)
    assert [float(part.data["lon"]) for part in parts] == [87, -110, 87, -110]
    assert len(set(mirror.log)) == len(mirror.log) - 1  # Only the mask's header is needed twice.
    assert estimate.request_count == mirror.requests


def test_a_place_in_the_water_takes_the_nearest_land(mirror):
    is_land = ground()["lsm"] > 0.5
    row = 220  # 35°N, where the coast of California is searched for from the sea.
    column = 920 + int(is_land[row, 920:].argmax()) - 1
    place = (35.02, LONGITUDES[column] - 360)
    distances = great_circle_distance(LATITUDES[:, np.newaxis], LONGITUDES, *place)

    (part,) = read_points([place], [hours()], Transfer())
    distance = great_circle_distance(float(part.data["lat"]), float(part.data["lon"]), *place)
    assert distance == pytest.approx(distances[is_land].min())
    assert part.data.attrs["stand_in"].endswith(f"the nearest land cell stands in, {distance:.0f} km away.")
    assert part.data["land_cover"] != 17
    assert_is_simulated_weather(part.data, hours())
    assert not points_size([place], [hours()])


@pytest.mark.parametrize(
    ("place", "message"),
    [((0, -150), "only water within 2 cells of 0°N 150°W"), ((91, 0), "not a place"), ((np.nan, 0), "not a place")],
)
def test_a_place_without_land_is_refused(mirror, place, message):
    with pytest.raises(InputError, match=message):
        read_points([place], [hours()], Transfer())
    assert mirror.requests <= 2


def test_making_room_for_one_place_spares_the_other(mirror, cache, monkeypatch):
    read_points([QOMS], [hours()], Transfer())
    read_points([QOMS], [hours("2009-01-01")], Transfer())
    read_points([QOMS], [hours("2010-01-01")], Transfer())
    monkeypatch.setenv("SEBS_CACHE_LIMIT", str(len(list(cache.glob("*/*"))) * 4096 / 1e9))
    estimate, before = points_size([QOMS, ARIZONA], [hours(), hours()]), mirror.requests
    read_points([QOMS, ARIZONA], [hours(), hours()], Transfer())
    assert mirror.requests - before == estimate.request_count


def test_decades_at_a_point_are_refused_at_once(mirror):
    with pytest.raises(InputError, match="at most 500,000"):
        read_points([QOMS], [hours(count=24 * 3650)], Transfer())
    assert mirror.requests == 0
