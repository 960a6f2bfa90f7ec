"""Surface fields in GRIB from NCEP's global models, such as the GFS and the CFS.

Turbulent fluxes are positive upward. A flux is the mean since its last reset, which comes every six hours.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr

from data_catalog.files import GRIB_SPANS, GRIB_SUFFIXES
from data_catalog.parts import Part, has_variables
from data_catalog.readers.data_file import DataFile
from data_catalog.readers.models import running_sums
from data_catalog.readers.models.ground_heat_sign import with_ground_heat_downward
from data_catalog.readers.models.model_output import (
    CENTRED_INSTANTS,
    Product,
    by_canonical_name,
    centred,
    is_map_series,
    model_part,
    renamed,
    stamps_of,
    with_present_names,
)
from data_catalog.readers.models.model_units import WIND, fields_of, merged_in_si
from data_catalog.readers.protocol import Reader, ReadOptions
from sebs_core import physics, timestep
from sebs_core.assumptions import with_assumptions
from sebs_core.errors import InputError

INSTANTS = {
    "t2m": "air_temperature",
    "sh2": "specific_humidity",
    "d2m": "dew_point",
    "sp": "air_pressure",
    "t": "surface_temperature",
    "si10": "wind_speed",
    "orog": "elevation",
}
FLUXES = {
    "sdswrf": "shortwave_down",
    "sdlwrf": "longwave_down",
    "suswrf": "reference_shortwave_up",
    "sulwrf": "reference_longwave_up",
    "avg_ishf": "reference_sensible_heat",
    "avg_slhtf": "reference_latent_heat",
    "gflux": "reference_ground_heat",
}
NCEP = Product(
    "NCEP",
    "NCEP: NOAA's National Centers for Environmental Prediction.",
    by_canonical_name(INSTANTS | FLUXES) | {"wind_speed": "u10 and v10"},
)

_OTHER_NAMES = {
    "avg_sdswrf": "sdswrf",
    "avg_sdlwrf": "sdlwrf",
    "avg_suswrf": "suswrf",
    "avg_sulwrf": "sulwrf",
    "dswrf": "sdswrf",
    "dlwrf": "sdlwrf",
    "uswrf": "suswrf",
    "ulwrf": "sulwrf",
    "msshf": "avg_ishf",
    "mslhf": "avg_slhtf",
    "ishf": "avg_ishf",
    "slhtf": "avg_slhtf",
}
"""What ecCodes calls the same fluxes in other versions, or as instants."""
_FIELDS = fields_of(INSTANTS | FLUXES) | {"u10": WIND, "v10": WIND}
_RADIATION_TERMS = ("shortwave_down", "reference_shortwave_up", "longwave_down", "reference_longwave_up")
_CENTRE = "kwbc"


def recognises(file: DataFile) -> bool:
    """Tell NCEP's files by the centre that made them."""
    return is_map_series(file.dataset) and file.dataset.attrs.get("GRIB_centre") == _CENTRE


def read(files: Sequence[DataFile], options: ReadOptions) -> list[Part]:
    """Return the files as one series."""
    datasets = [with_present_names(file.dataset, _OTHER_NAMES) for file in files]
    step = timestep.infer(stamps_of(datasets).values)
    raw = merged_in_si(datasets, _FIELDS, step)
    if "si10" not in raw and has_variables(raw, "u10", "v10"):
        raw["si10"] = np.hypot(raw["u10"], raw["v10"])

    stamps = raw.indexes["time"]
    spans = _averaging_times(datasets, step).reindex(stamps, fill_value=pd.Timedelta(0))
    resets = stamps - pd.TimedeltaIndex(spans)
    if (resets == stamps).all():
        return [model_part(_canonical(raw), NCEP, step, ["Values are instantaneous."])]
    return [_interval_means(raw, resets)]


def _averaging_times(files: Sequence[xr.Dataset], step: pd.Timedelta) -> pd.Series:
    """Return by stamp the time over which the fluxes are averaged. Stamps without a mean are left out."""
    found: dict[pd.Timestamp, pd.Timedelta] = {}
    for file in files:
        stamps = file.indexes["time"]
        for name in FLUXES.keys() & set(file):
            for stamp, span in zip(stamps, _spans_of(file[name], step), strict=True):
                if span > pd.Timedelta(0) and found.setdefault(stamp, span) != span:
                    raise InputError(
                        f"{file.attrs['source']} has fluxes that are averaged over different times up to {stamp}. "
                        "Give the files of one forecast alone."
                    )
    return pd.Series(found, dtype="timedelta64[ns]")


def _spans_of(flux: xr.DataArray, step: pd.Timedelta) -> pd.TimedeltaIndex:
    """Return the time that each value covers. A copy in NetCDF does not say, so its means are taken to cover a step."""
    is_mean = flux.attrs.get("GRIB_stepType") == "avg"
    usual_seconds = step.total_seconds() if is_mean else 0
    seconds = np.broadcast_to(flux.attrs.get(GRIB_SPANS, usual_seconds), flux.sizes["time"])
    return pd.to_timedelta(seconds, "s")


def _interval_means(raw: xr.Dataset, resets: pd.DatetimeIndex) -> Part:
    """Give each stamp the means since the one before. A stamp without means, such as the analysis, is dropped."""
    stamps = raw.indexes["time"]
    has_means = resets < stamps
    spans = stamps - running_sums.interval_starts(stamps, resets)
    raw = raw.assign({name: centred(raw[name], spans) for name in INSTANTS if name in raw})

    raw = raw.isel(time=has_means)
    stamps = stamps[has_means]
    resets = resets[has_means]
    spans = spans[has_means]
    seconds_since_reset = running_sums.seconds_of(stamps - resets)
    for name in FLUXES.keys() & set(raw):
        raw[name] = running_sums.mean_fluxes(raw[name] * seconds_since_reset, stamps - spans, resets)

    raw = with_assumptions(raw, "Each flux is the mean since the last stamp or the last reset, whichever is later.")
    data = _canonical(raw).assign_coords(time=(stamps - spans / 2).as_unit("ns"))
    return model_part(data, NCEP, running_sums.commonest(spans), [CENTRED_INSTANTS])


def _canonical(raw: xr.Dataset) -> xr.Dataset:
    data = renamed(raw, INSTANTS | FLUXES)
    if "elevation" in data:
        data["elevation"] = data["elevation"].isel(time=0, drop=True)
    if "shortwave_down" in data:
        data["shortwave_down"] = data["shortwave_down"].clip(min=0)  # Differencing rounded means leaves noise.
    if has_variables(data, *_RADIATION_TERMS):
        data["reference_net_radiation"] = physics.net_radiation(*(data[name] for name in _RADIATION_TERMS))
    return with_ground_heat_downward(data, "gflux", known_direction=None)


READER = Reader(recognises, read, suffixes=GRIB_SUFFIXES)
