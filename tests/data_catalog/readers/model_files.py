"""Small files in the layouts of models' products."""

import numpy as np
import pandas as pd
import xarray as xr

NEW_CDS = ("valid_time", "latitude", "longitude")


def write(path, times, values, axes=("time", "lat", "lon"), encoding=None, spacing=0.1, units=None, attrs=None):
    """Each value is a number or a series, the same in four cells."""
    shape, times = (len(times), 2, 2), pd.DatetimeIndex(times)
    fields = {
        name: (axes, np.broadcast_to(np.reshape(value, (-1, 1, 1)), shape) + 0.0) for name, value in values.items()
    }
    coordinates = dict(zip(axes, (times, [31 + spacing, 31.0], [91.0, 91 + spacing]), strict=True))
    data = xr.Dataset(fields, coordinates, attrs)
    for name, unit in (units or {}).items():
        data[name].attrs["units"] = unit
    data.to_netcdf(path, encoding=encoding)
    return path


def series(data, name):
    return data[name].isel(lat=0, lon=0, missing_dims="ignore").to_series()


def clock_times(data):
    return data.indexes["time"].strftime("%d %H:%M").tolist()
