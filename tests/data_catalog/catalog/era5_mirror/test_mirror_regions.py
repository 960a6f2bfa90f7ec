"""Maps from the simulated mirror: their values, their cost, and the layouts that they come in."""

from datetime import date
from urllib.parse import urlsplit

import netCDF4
import numpy as np
import pytest
import xarray as xr
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from data_catalog import align, files
from data_catalog.catalog import DownloadNeededError, Size, Transfer
from data_catalog.catalog.era5_mirror import (
    PLATEAU,
    cached_regions,
    checked_region,
    day_files,
    read_region,
    region_size,
)
from data_catalog.catalog.era5_mirror.bucket import MAP_WEATHER, POINT_WEATHER, Group, stamps_of_times
from data_catalog.catalog.era5_mirror.gathering import Gathering
from data_catalog.catalog.era5_mirror.pieces import Need
from data_catalog.catalog.era5_mirror.range_requests import Reply
from data_catalog.catalog.era5_mirror.remote_file import RemoteFile
from data_catalog.catalog.era5_mirror.windows import Window
from data_catalog.conventions import Settings
from data_catalog.grid_steps import check_grid, convert_grid
from data_catalog.grids import Box
from sebs_core import solve
from sebs_core.errors import InputError
from tests.data_catalog.catalog.era5_mirror.orders import EVEREST, Listener, assert_is_simulated_weather, hours, read
from tests.mirror_weather import simulated

ROWS_OF_A_DAY = 24 * 11 * 61 * 1440 * 2
DAY = date(2008, 7, 15)
PACKING = ("scale_factor", "add_offset", "_FillValue", "missing_value")


def served_file(mirror, folder, day, path):
    bucket = urlsplit(mirror.url).path
    file = mirror.file_at(f"{bucket}/raw/date-variable-single_level/{day:%Y/%m/%d}/{folder}/surface.nc")
    path.write_bytes(file.read(0, file.size))
    return path


@pytest.mark.parametrize("start", ["2008-07-15 00:00", "2008-07-14 16:00"], ids=["UTC", "Beijing"])
def test_a_plateau_day_costs_little_more_than_its_rows_and_opens_again_offline(mirror, start):
    day = hours(start, 24)
    estimate = region_size(PLATEAU, day)
    transfer = Listener(mirror)
    data = read(PLATEAU, day, transfer)

    assert_is_simulated_weather(data, day)
    assert dict(data.sizes) == {"time": 24, "lat": 61, "lon": 129}
    assert all(array.chunks for array in data.values() if array.ndim)
    assert ROWS_OF_A_DAY < mirror.bytes_sent <= 1.2 * ROWS_OF_A_DAY
    assert estimate.byte_count == pytest.approx(mirror.bytes_sent, rel=0.01)
    assert estimate.request_count == mirror.requests
    assert mirror.connections <= mirror.requests / 5
    assert transfer.announced == [(estimate, 0)]
    assert transfer.shares == sorted(transfer.shares)
    assert transfer.shares[-1] == 1
    assert any(0.4 < share < 0.6 for share in transfer.shares)

    mirror.stop()
    assert not region_size(PLATEAU, day)
    assert cached_regions()[PLATEAU].equals(day.as_unit("ns"))
    xr.testing.assert_identical(read(PLATEAU, day, Transfer(limit=0)), data)


@pytest.mark.parametrize(
    ("box", "start"),
    [(PLATEAU, "2008-07-14 16:00"), (Box(-10, 35, 5, 45), "2011-01-01"), (Box(140, -40, 155, -30), "1950-03-01")],
)
def test_a_day_passes_the_gate_and_is_solved(mirror, box, start):
    part, findings = check_grid(convert_grid(read_region(box, hours(start, 24), Transfer())), Settings())
    assert findings == []
    inputs = align.one_grid([part], [], None, "linear", Settings()).finished().compute()
    fluxes = solve(inputs)
    assert fluxes["sensible_heat"].notnull().all()
    on_land = inputs["land_cover"] != 17
    assert xr.corr(fluxes["sensible_heat"].where(on_land), inputs["reference_sensible_heat"]) > 0.7
    assert "come from one model" in inputs.attrs["assumptions"]
    assert "Warning" not in inputs.attrs["assumptions"]
    assert "modified Copernicus Climate Change Service information" in inputs.attrs["credit"]


@pytest.mark.parametrize("layout", ["classic", "records", "expver", "hdf5"])
def test_each_layout_gives_what_xarray_reads_from_the_whole_file(mirror, tmp_path, layout):
    """The hours straddle the change from final to preliminary data."""
    mirror.layouts[DAY] = layout
    data = read(times=hours("2008-07-15 05:00", 3))
    cost = mirror.bytes_sent

    path = served_file(mirror, "surface_latent_heat_flux", DAY, tmp_path / "surface.nc")
    with files.HDF_LOCK, xr.open_dataset(path) as whole:
        sums = whole["slhf"].sel(latitude=data["lat"].values, longitude=data["lon"].values)[6:9].load()
    if layout == "expver":
        assert sums.isnull().mean() == 0.5
        sums = sums.max("expver")
    np.testing.assert_allclose(data["reference_latent_heat"], -sums.values / 3600, rtol=1e-6)
    assert cost < (13 * 4.4e6 if layout == "hdf5" else 1e6)


def test_an_hdf5_day_is_announced_again_before_its_chunks_are_fetched(mirror):
    mirror.layouts[DAY] = "hdf5"
    estimate = region_size(EVEREST, hours())
    transfer = Listener(mirror, limit=2 * estimate.byte_count)
    with pytest.raises(DownloadNeededError, match=r"about 5[56] MB"):
        read(transfer=transfer)
    assert transfer.announced[0] == (estimate, 0)
    assert mirror.bytes_sent < 2e6


def test_a_day_that_is_known_to_be_hdf5_is_estimated_so(mirror):
    mirror.layouts[date(2023, 11, 9)] = "hdf5"
    times = hours("2023-11-09 13:00", 2)
    transfer = Listener(mirror)
    assert_is_simulated_weather(read(times=times, transfer=transfer), times, coarseness=25)
    ((estimate, _),) = transfer.announced
    assert estimate.byte_count == pytest.approx(mirror.bytes_sent, rel=0.05)


def test_a_window_is_put_together_from_four_chunks(mirror):
    mirror.layouts[DAY] = "hdf5"
    window = Window.of_box(Box(-1, -1, 1, 1))
    need = Need(Group("one", MAP_WEATHER.variables[:1]), window, tuple(stamps_of_times(hours(count=1)).tolist()))
    with Gathering("Skin temperature", Transfer()) as gathering:
        values = gathering.values_of([need])[need]
    expected = simulated("skt", hours()[0], np.ix_(range(356, 365), range(-4, 5)))
    np.testing.assert_allclose(values[0, 0], expected, atol=0.07)


def test_sample_days_are_centred_and_stay_hourly(mirror):
    times = hours("2008-01-31 22:00", 4).append(hours("2008-07-15 06:00", 1)).append(hours("2008-08-01 00:00", 1))
    data = read(times=times)
    assert_is_simulated_weather(data, times)
    assert data.attrs["time_step"] == "PT3600S"

    leaves = data["leaf_area_index"].mean(["lat", "lon"]).values
    assert leaves[0] == leaves[1] != leaves[2] == leaves[3]
    assert leaves[4] > 1.5 * leaves[0]


def test_a_local_day_shares_its_hours_with_the_utc_days(mirror):
    read(times=hours("2008-07-14", 48))
    mirror.stop()
    assert_is_simulated_weather(read(times=hours("2008-07-14 16:00", 24)), hours("2008-07-14 16:00", 24))


@pytest.mark.parametrize(
    ("outer", "inner"),
    [
        (Box(-3, 50, 3, 52), Box(-1, 50.5, 0.5, 51)),
        (Box(176, 65, 186, 67), Box(-179, 65, -176, 66)),
        (Box(-180, 10, 180, 11), Box(179, 10, 181, 11)),
    ],
)
def test_a_region_inside_a_cached_one_is_served_from_it(mirror, outer, inner):
    assert_is_simulated_weather(read(outer), hours())
    mirror.stop()
    assert region_size(inner, hours()) == Size()
    data = read(inner)
    assert_is_simulated_weather(data, hours())
    assert data["lon"].values[[0, -1]].tolist() == [inner.west, inner.east]
    assert region_size(inner._replace(north=outer.north + 0.25), hours())


@settings(max_examples=15, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(west=st.floats(-180, 359), south=st.floats(-90, 89), width=st.floats(1e-3, 360), height=st.floats(1e-3, 2))
@example(west=-0.1, south=-90, width=0.2, height=0.1)
@example(west=179.9, south=89, width=0.2, height=1)
@example(west=0, south=0, width=360, height=0.1)
def test_any_box_is_covered_by_its_own_cells(mirror, west, south, width, height):
    east, north = min(west + width, 360), min(south + height, 90)
    box = checked_region((west, south, east, north))
    assert checked_region(box) == box
    data = read(box, hours(count=1))
    assert_is_simulated_weather(data, hours(count=1))

    latitude, longitude = data["lat"].values, data["lon"].values
    assert -1e-6 < south - latitude.min() < 0.25
    assert -1e-6 < latitude.max() - north < 0.25
    assert (np.diff(longitude) == 0.25).all()
    to_west = (west - longitude[0] + 1e-6) % 360
    assert to_west < 0.2501
    assert len(longitude) == 1440 or -1e-5 < np.ptp(longitude) - to_west - (east - west) < 0.25


@pytest.mark.parametrize(
    "bbox", [(105, 25, 73, 40), (73, 40, 105, 25), (73, 25, 105), (0, 0, 1, 91), (0, 0, np.nan, 1), "abcd", None]
)
def test_what_is_no_box_is_refused(bbox):
    with pytest.raises(InputError, match="is not a region"):
        checked_region(bbox)


def test_the_served_headers_are_those_of_real_downloads(mirror, data, tmp_path):
    """What the product relies on is the same in the simulated files as in files from the Climate Data Store."""

    def facts(path, name):
        with files.HDF_LOCK, netCDF4.Dataset(path) as file:
            maps = file[name]
            axes = [(axis, file[axis].dtype, file[axis].units) for axis in maps.dimensions]
            packing = {key: type(maps.getncattr(key)) for key in maps.ncattrs() if key in PACKING}
            runs_south = bool(file["latitude"][0] > file["latitude"][1])
            return file.file_format, axes, maps.dtype, maps.units, packing, maps.filters(), runs_south

    old = data / "grids" / "era5_oldcds_london" / "51.5N0.125W-201310-sfc.nc"
    new = data / "grids" / "era5_newcds_spain" / "20210112_era5.nc"
    assert facts(served_file(mirror, "2m_temperature", DAY, tmp_path / "old.nc"), "t2m") == facts(old, "t2m")
    mirror.layouts[DAY] = "hdf5"
    assert facts(served_file(mirror, "2m_temperature", DAY, tmp_path / "new.nc"), "t2m") == facts(new, "t2m")


class WholeFile:
    """Stands in for the client, and answers from a file on this machine."""

    def __init__(self, path):
        self.content = path.read_bytes()

    def get(self, path, start, size):
        return Reply(self.content[start : start + size], len(self.content), "")


def test_the_headers_of_real_downloads_are_understood(data):
    for path in [*data.glob("grids/era5_oldcds_london/*.nc"), *data.glob("grids/era5_newcds_spain/*.nc")]:
        with files.HDF_LOCK, xr.open_dataset(path, decode_times=False) as file:
            real = file.load()
        variables = [variable for variable in POINT_WEATHER.variables if variable.name in real]
        assert len(variables) >= 7
        for variable in variables:
            header = day_files._read_header(RemoteFile(WholeFile(path), ""), variable.name)
            maps = real[variable.name]
            assert header.unit == (variable.unit or "(0 - 1)")
            assert header.shape == maps.shape
            assert header.first_and_last_time == real[maps.dims[0]].values[[0, -1]].tolist()
            np.testing.assert_array_equal(header.latitudes, real["latitude"])

            layout, first_map = header.layout, np.empty(maps.shape[1:])
            row = Window(0, 1, 0, maps.shape[2])  # The first row lies where it would in a global file.
            (span,) = layout.spans(5, row)
            layout.paste(layout.load(span), span, 5, row, first_map[:1])
            np.testing.assert_allclose(first_map[0], maps[5, 0], rtol=1e-6, atol=1e-6)
