"""Land cover in any known legend becomes IGBP's classes, and a doubtful legend is refused by name."""

import numpy as np
import pytest
import xarray as xr

from data_catalog import open_dataset
from sebs_core import InputError
from tests.data_catalog.files.small_rasters import write_map

PLACE = {"lat": [30.0, 31.0], "lon": [90.0, 91.0, 92.0, 93.0]}


def classes_of(path):
    return open_dataset(path)["land_cover"].values[0]


def write_netcdf(path, name, codes, **attributes):
    xr.Dataset({name: (("lat", "lon"), [codes, codes], attributes)}, PLACE).to_netcdf(path)
    return path


@pytest.mark.parametrize(
    ("name", "codes", "classes"),
    [
        ("land_cover", [10, 130, 210, 0], [12, 10, 17, np.nan]),
        ("ESACCI-LC-L4-LCCS-Map-300m-P1Y-2015-v2.0.7", [10, 20, 30, 50], [12, 12, 14, 2]),
        ("ESA_WorldCover_10m_2021_v200_N30E090_Map", [10, 20, 30, 50], [5, 7, 10, 13]),
        ("worldcover", [30, 30, 30, 30], [10, 10, 10, 10]),
        ("land_cover", [10, 30, 80, 95], [5, 10, 17, 11]),
        ("nlcd_2019_land_cover", [11, 11, 12, 12], [17, 17, 15, 15]),
        ("land_cover", [11, 42, 71, 82], [17, 1, 10, 12]),
        ("land_cover", [111, 211, 312, 512], [13, 12, 1, 17]),
        ("U2018_CLC2018_V2020_20u1", [1, 12, 24, 48], [13, 12, 1, np.nan]),
        ("MCD12Q1.061_LC_Type1_doy2020001_aid0001", [10, 12, 17, 255], [10, 12, 17, np.nan]),
        ("land_cover_igbp", [10, 12, 0, 21], [10, 12, 17, np.nan]),
    ],
)
def test_a_raster(tmp_path, name, codes, classes):
    np.testing.assert_array_equal(classes_of(write_map(tmp_path / f"{name}.tif", codes, "uint16")), classes)


@pytest.mark.parametrize("name", ["lccs_class", "land_cover"])
def test_netcdf_in_signed_bytes(tmp_path, name):
    path = write_netcdf(tmp_path / "map.nc", name, np.int8([10, 70, -126, -46]))
    assert classes_of(path).tolist() == [12, 1, 10, 17]
    assert "translated from the classes of ESA CCI" in open_dataset(path).attrs["assumptions"]


def test_attributes_tell_the_legend(tmp_path):
    path = write_netcdf(tmp_path / "map.nc", "land_cover", [10, 20, 30, 40], long_name="ESA WorldCover class")
    assert classes_of(path).tolist() == [5, 7, 10, 12]


@pytest.mark.parametrize(
    ("codes", "message"), [([10, 20, 30, 40], "cci for ESA CCI or worldcover for"), ([1, 19, 63, 7], "fit none")]
)
def test_a_doubtful_legend_is_refused(tmp_path, codes, message):
    for path in (write_map(tmp_path / "land_cover.tif", codes), write_netcdf(tmp_path / "a.nc", "land_cover", codes)):
        with pytest.raises(InputError, match=message):
            open_dataset(path)
