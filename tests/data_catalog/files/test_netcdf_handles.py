"""A NetCDF file may be opened any number of times, and is read afresh when it has been replaced."""

import subprocess
import sys

import numpy as np
import xarray as xr

from data_catalog.files import open_netcdf
from tests.browser.harness import ROOT

# With a handle for each opening, HDF5 ends this process with a segmentation fault.
OPEN_DROP_AND_OPEN_AGAIN = """
import gc, pathlib, sys
from data_catalog.files import open_netcdf

path = pathlib.Path(sys.argv[1])
first = open_netcdf(path)
others = [open_netcdf(path) for _ in range(3)]
[each["expver"].values for each in others]
del others
gc.collect()
print(*open_netcdf(path)["expver"].values, *first["expver"].values)
"""


def write(path, *versions):
    coordinates = {"time": range(len(versions)), "expver": ("time", np.array(versions, object))}
    xr.Dataset({"heat": ("time", np.ones(len(versions)))}, coordinates).to_netcdf(path)
    return path


def test_a_file_with_text_is_opened_again_after_another_opening_was_dropped(tmp_path):
    path = write(tmp_path / "text.nc", "0001", "0005")
    printed = subprocess.check_output([sys.executable, "-c", OPEN_DROP_AND_OPEN_AGAIN, path], cwd=ROOT, text=True)
    assert printed.split() == ["0001", "0005"] * 2


def test_a_replaced_file_is_read_afresh(tmp_path):
    path = write(tmp_path / "text.nc", "0001")
    before = open_netcdf(path)
    write(tmp_path / "newer.nc", "0005").replace(path)
    assert (open_netcdf(path)["expver"].values[0], before["expver"].values[0]) == ("0005", "0001")
