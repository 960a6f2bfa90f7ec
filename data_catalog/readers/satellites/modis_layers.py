"""The layers of a MODIS product that were saved one to a raster, as AppEEARS and GIS programs do.

Layers that belong together lie in one folder, and their names differ only in the name of the layer.
"""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from data_catalog import files, grids
from data_catalog.readers.satellites.modis_overpass import MEDIAN_TIME, NOMINAL_SOLAR_HOURS, overpass_time
from sebs_core import timestep
from sebs_core.assumptions import warning, with_assumptions

CREDIT = "MODIS: NASA LP DAAC."
CLOUDY_RELIABILITY = 3
"""MOD13's pixel reliability under cloud. Lower values are good, marginal, or snow."""

_PRODUCT = re.compile(r"(?<![A-Z])(?P<satellite>MOD|MYD|MCD)(?P<code>\d\d[A-Z]\d)", re.IGNORECASE)
_TEMPERATURE = re.compile(r"LST_(?P<half>Day|Night)(_\dkm|_CMG)?", re.IGNORECASE)
_ABOUT_TEMPERATURE = re.compile(r"(Day|Night)_view_(time|angl)|QC_(Day|Night)|Clear_(day|night|sky)_", re.IGNORECASE)
_ABOUT_OTHER_LAYERS = re.compile(r"_QC|Quality|pixel_reliability|composite_day|_angle|StdDev|Emis_3|_EVI|_Fpar_")
_APPEEARS_REPORT = re.compile(r"-(Statistics(-QA)?|lookup)\.csv$|-granule-list\.txt$")

_DAILY_CODES = ("11A1", "11B1")
_COMPOSITE_STEPS = {
    **dict.fromkeys(("11A2", "11B2", "11C2"), 8 * timestep.DAY),
    **dict.fromkeys(("11B3", "11C3"), timestep.MONTH),
}
_VIEW_TIME_HOURS = 0.1
"""The hours in one count of a view time."""
_LAST_VIEW_COUNT = 240
_HOURS_IN_DAY = 24


def product_in(file_name: str) -> str:
    """Return the MODIS product that a file's name mentions, such as MYD11A1. It is empty if there is none."""
    product = _PRODUCT.search(file_name)
    return product[0].upper() if product else ""


def is_temperature_layer(file_name: str) -> bool:
    """Say whether a raster is named as MODIS' temperature by day or by night."""
    return bool(_TEMPERATURE.search(file_name))


def is_supporting_layer(file_name: str) -> bool:
    """Say whether a raster is named as a layer that holds no input, such as a view time or a quality layer."""
    if _ABOUT_TEMPERATURE.search(file_name):
        return True
    return bool(product_in(file_name) and _ABOUT_OTHER_LAYERS.search(file_name))


def is_appeears_report(file_name: str) -> bool:
    """Say whether a file is one of the lists and tables of statistics that AppEEARS delivers beside its maps."""
    return bool(_APPEEARS_REPORT.search(file_name))


def without_cloudy_ndvi(data: xr.Dataset, path: Path) -> xr.Dataset:
    """Mask the NDVI of the raster at `path` under cloud, if its layer of pixel reliability lies beside it."""
    reliability_path = path.with_name(path.name.replace("NDVI", "pixel_reliability"))
    if reliability_path == path or not reliability_path.is_file():
        return data
    reliability = files.raster_band(reliability_path)
    if reliability.shape != data["ndvi"].shape:
        return data
    ndvi = data["ndvi"].where(reliability.variable != CLOUDY_RELIABILITY)
    return with_assumptions(data.assign(ndvi=ndvi), "Cloudy NDVI is masked.")


def with_modis_time(data: xr.Dataset, path: Path, day: pd.Timestamp) -> xr.Dataset | None:
    """Give a time to the surface temperature of the raster at `path`, whose name has a date but no time of day.

    The result is None if neither the name nor a layer of view times tells when it was taken.
    """
    layer = _TEMPERATURE.search(path.name)
    if layer is None:
        return None
    half = layer["half"].lower()
    product = product_in(path.name)
    step = composite_step(product)
    if step is not None:
        composite = data.rename(surface_temperature=f"surface_temperature_{half}")
        return as_composites(composite.expand_dims(time=[day]), step)

    view_path = path.with_name(path.name.replace(layer[0], f"{layer['half']}_view_time"))
    if view_path.is_file() and (is_daily(product) or not product):
        return as_pass(data, files.raster_band(view_path), day, product, half)
    return as_pass(data, None, day, product, half) if is_daily(product) else None


def is_daily(product: str) -> bool:
    """Say whether a product has one day's passes, with view times in local solar time."""
    return product[:3] in NOMINAL_SOLAR_HOURS and product[3:] in _DAILY_CODES


def composite_step(product: str) -> pd.Timedelta | None:
    """Return the period over which a product averages surface temperature. It is None for any other product."""
    return _COMPOSITE_STEPS.get(product[3:])


def as_composites(data: xr.Dataset, step: pd.Timedelta) -> xr.Dataset:
    """Move the times of composites from the start of their periods to the middle."""
    middles = timestep.middles(data.indexes["time"].as_unit("ns"), step)
    return data.assign_coords(time=middles).assign_attrs(time_step=timestep.encode(step))


def as_pass(
    data: xr.Dataset, view_times: xr.DataArray | None, day: pd.Timestamp, product: str, half: str
) -> xr.Dataset | None:
    """Give one map of surface temperature the time of its pass.

    Parameters
    ----------
    data
        It holds `surface_temperature`, without a time.
    view_times
        The layer of view times, in hours or in counts of a tenth of an hour, if there is one.
    day
        The start of the map's date, in UTC.
    product
        Its name, such as MYD11A1, or nothing if that is unknown.
    half : {"day", "night"}
        Which of the day's two passes it is.

    Returns
    -------
    The map with a time axis, or None if it has no view times and the satellite is unknown.
    """
    solar_hours = None if view_times is None else _solar_hours(view_times, data["surface_temperature"], half)
    if solar_hours is not None:
        time = overpass_time(day, solar_hours.values, _longitudes(solar_hours))
        assumption = MEDIAN_TIME
    elif is_daily(product):
        temperature = grids.thinned(data["surface_temperature"])
        time = overpass_time(day, NOMINAL_SOLAR_HOURS[product[:3]][half], _longitudes(temperature))
        assumption = warning(
            f"Where {product} has no view time, a pass is put at the satellite's usual local time, which can be an "
            f"hour off. Put the {half.title()}_view_time layer beside the temperature."
        )
    else:
        return None
    data = data.expand_dims(time=pd.DatetimeIndex([time]).as_unit("ns"))
    data = data.assign_attrs(clear_sky="true", time_step=timestep.encode(timestep.HOUR))
    return with_assumptions(data, assumption)


def _solar_hours(view_times: xr.DataArray, temperature: xr.DataArray, half: str) -> xr.DataArray | None:
    """Return a sample of the view times in hours, or None if it has none."""
    sample = grids.thinned(view_times).compute()
    sample = sample.where((sample >= 0) & (sample <= _LAST_VIEW_COUNT))
    if view_times.shape == temperature.shape:
        has_temperature = grids.thinned(temperature).values > 0
        if has_temperature.any():  # A clipped map may be filled with zeros, which would read as midnight.
            sample = sample.where(has_temperature)
    known = sample.values[sample.notnull().values]
    if not known.size:
        return None

    has_fractions = (known != np.round(known)).any()
    was_scaled = has_fractions or "scale_factor" in view_times.encoding
    # By night, a count of 15 is half past one. By day, no count is so small.
    is_in_hours = known.max() <= _HOURS_IN_DAY and (was_scaled or half == "day")
    return sample if is_in_hours else sample * _VIEW_TIME_HOURS


def _longitudes(values: xr.DataArray) -> np.ndarray:
    """Return the longitude of every pixel of a map, in degrees east."""
    _, longitude = grids.centres(grids.with_lat_lon(values.to_dataset(name="values")))
    return longitude
