"""The options of `open_dataset`, and what it says of a source that it cannot open."""

import pytest
import xarray as xr

from data_catalog import open_dataset
from sebs_core import InputError
from tests.samples import canonical_grid


def test_box_and_dates(tmp_path):
    canonical_grid(72).to_netcdf(tmp_path / "grid.nc")
    part = open_dataset(tmp_path, bbox=(-105.5, 39.5, -103.5, 42), start="2020-07-02", end="2020-07-02")
    assert dict(part.sizes) == {"time": 24, "lat": 2, "lon": 2}
    assert open_dataset(tmp_path, start="2020-07-04T06:00+08:00").sizes["time"] == 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bbox": (0, 0, 1, 1)}, "no cell in the box"),
        ({"bbox": (1, 0, 0, 1)}, "not a box"),
        ({"start": "2021"}, "from 2020-07-01 to 2020-07-01"),
        ({"start": "01/07/2020"}, "not a date"),
        ({"inputs": "tower"}, "no tower"),
        ({"settings": {"air_temperature": 25}}, "25degC"),
    ],
)
def test_bad_options_name_the_remedy(tmp_path, options, message):
    canonical_grid().to_netcdf(tmp_path / "grid.nc")
    with pytest.raises(InputError, match=message):
        open_dataset(tmp_path, **options)


def test_bad_sources_name_the_remedy(tmp_path):
    (tmp_path / "cut.nc").write_bytes(b"\x89HDF\r\n")
    (tmp_path / "packed.nc").write_bytes(b"PK\x03\x04")
    xr.Dataset({"t2m": ("x", [1.0])}).to_netcdf(tmp_path / "foreign.nc")
    canonical_grid().assign_attrs(sebs_format=2).to_netcdf(tmp_path / "future.nc")
    expected = {
        "cut.nc": "cut.nc cannot be opened",
        "foreign.nc": "among t2m",
        "future.nc": "newer",
        "packed.nc": "damaged or cannot be unpacked",
        "none.nc": "not a file",
    }
    for name, message in expected.items():
        with pytest.raises(InputError, match=message):
            open_dataset(tmp_path / name)
    with pytest.raises(InputError, match="Did you mean plateau-simulated"):
        open_dataset("plateau-simulate")
