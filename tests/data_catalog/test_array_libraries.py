import subprocess
import sys

SCRIPT = """
import sys
import numpy as np, xarray as xr
from data_catalog.array_libraries import postpone_array_libraries

postpone_array_libraries()
plain = xr.DataArray(np.ones(3), {"x": [1, 2, 3]})
assert plain.to_numpy().sum() == 3
assert not {"dask.array", "pint"} & set(sys.modules)

import dask.array, pint
lazy = dask.array.ma.masked_equal(dask.array.arange(3.0), 1)
assert "dask.array<" in repr(plain.chunk())
assert np.isnan(xr.DataArray(lazy).to_numpy()).tolist() == [False, True, False]
assert type(plain.copy(data=pint.Quantity(np.ones(3), "m")).to_numpy()) is np.ndarray
"""


def test_xarray_imports_neither_library_for_plain_arrays_and_knows_their_arrays_later():
    process = subprocess.run([sys.executable, "-W", "error::UserWarning", "-c", SCRIPT], capture_output=True, text=True)
    assert process.returncode == 0, process.stderr
