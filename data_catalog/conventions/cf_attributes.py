"""The attributes by which the CF conventions describe variables and coordinates: their names in words, and units."""

import xarray as xr

from data_catalog.conventions.units import PREFIXES, variable_of

COORDINATES = {
    "time": {"standard_name": "time", "long_name": "Middle of the interval, UTC"},
    "lat": {"standard_name": "latitude", "units": "degrees_north"},
    "lon": {"standard_name": "longitude", "units": "degrees_east"},
    "utc_offset": {"long_name": "Local standard time less UTC", "units": "hour"},
    "station": {"long_name": "Station"},
}
"""The attributes of each coordinate."""


def labelled_variables(data: xr.Dataset) -> xr.Dataset:
    """Return the data with CF attributes on every variable and coordinate that has a canonical name.

    A prefix joins the long name, so `observed_latent_heat` is "Latent heat, observed". Flags keep the attributes that
    they have, which give the meaning of each bit.
    """
    data = data.copy()
    for name in map(str, data.data_vars):
        variable = variable_of(name)
        if variable is None or name.endswith("flag"):
            continue
        data[name].attrs = variable.attrs
        prefix = name.partition("_")[0]
        if prefix in PREFIXES:
            data[name].attrs["long_name"] = f"{variable.title}, {prefix}"
    for name, attributes in COORDINATES.items():
        if name in data.coords:
            data[name].attrs = attributes
    return data
