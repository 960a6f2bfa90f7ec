"""Prepares results for NetCDF and Zarr, so that the files follow the CF (Climate and Forecast) conventions."""

import xarray as xr

_TIME_ENCODING = {
    "units": "seconds since 1970-01-01",
    "calendar": "standard",
    "dtype": "float64",
}


def with_cf_encoding(results: xr.Dataset) -> xr.Dataset:
    """Return the results without the packing of the files that they came from, and with coordinates as CF wants."""
    results = results.drop_encoding()
    for name, coordinate in results.coords.items():
        encoding: dict[str, str | None] = {"_FillValue": None}  # a coordinate may have no missing values
        is_time = coordinate.dtype.kind == "M"
        if is_time:
            encoding |= _TIME_ENCODING
            results[name].attrs = coordinate.attrs | {"units_metadata": "leap_seconds: none"}
        results[name].encoding = encoding

    if "crs" in results.coords:
        results = _with_grid_mapping(results)
    return results


def _with_grid_mapping(results: xr.Dataset) -> xr.Dataset:
    """Turn the map projection from a coordinate into a variable, which every array names as its grid mapping."""
    results = results.reset_coords("crs")
    for variable in results.values():
        if variable.ndim > 0:
            variable.attrs = variable.attrs | {"grid_mapping": "crs"}
    return results
