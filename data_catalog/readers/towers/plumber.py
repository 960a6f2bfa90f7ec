"""PLUMBER2 towers: Met and Flux NetCDF files with ALMA names, on local time, stamped at the start of each interval."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from data_catalog import checks
from data_catalog.conventions import checked_settings, solar_hours_ahead, to_si
from data_catalog.parts import Provenance
from data_catalog.readers.data_file import DataFile
from data_catalog.readers.protocol import Reader, ReadOptions, TowerRecord
from sebs_core import timestep
from sebs_core.errors import InputError
from sebs_core.variables import GAP_FILLED

NAMES = {
    "SWdown": "shortwave_down",
    "LWdown": "longwave_down",
    "Wind": "wind_speed",
    "Tair": "air_temperature",
    "Qair": "specific_humidity",
    "Psurf": "air_pressure",
    "LAI": "leaf_area_index",
    "SWup": "observed_shortwave_up",
    "LWup": "observed_longwave_up",
    "Rnet": "observed_net_radiation",
    "Qh": "observed_sensible_heat",
    "Qle": "observed_latent_heat",
    "Qg": "observed_ground_heat",
    "Ustar": "observed_friction_velocity",
    "Qh_cor": "corrected_sensible_heat",
    "Qle_cor": "corrected_latent_heat",
}
CREDIT = "PLUMBER2 (Ukkola 2020, CC BY 4.0)."
_FACTS = {
    "lat": "latitude",
    "lon": "longitude",
    "elevation": "elevation",
    "canopy_height": "canopy_height",
    "reference_height": "measurement_height",
    "reference_height_v": "wind_height",
    "reference_height_t": "temperature_height",
    "IGBP_classification": "land_cover",
    "IGBP_veg_short": "land_cover",
}
_WESTERNMOST_ZONE = -11
"""Time zones are counted from here round the 24 hours, to 13 hours ahead of UTC."""


def recognises(file: DataFile) -> bool:
    """Say whether a file is of a single place, and has ALMA's names."""
    data = file.dataset
    is_one_place = all(name in data.variables and data[name].size == 1 for name in ("lat", "lon"))
    return is_one_place and any(name in data for name in ("Tair", "Qh", "Qle", "LAI_monthly"))


def site_file_of(file: DataFile) -> Path:
    """Return the site file that the Met, Flux and site files of one tower share."""
    stem = re.sub(r"_(Met|Flux|site)$", "", file.path.stem, flags=re.IGNORECASE)
    return file.site_file.with_name(f"{stem}.toml")


def read(files: Sequence[DataFile], options: ReadOptions) -> list[TowerRecord]:
    """Return the one record that the files of a tower make together."""
    # The Met file comes last, so that its facts win.
    datasets = sorted((file.dataset for file in files), key=lambda data: ("Tair" in data, "time" in data.dims))
    columns: dict[str, pd.Series] = {}
    facts: dict[str, Any] = {}
    for data in datasets:
        columns |= _columns(data)
        facts |= _facts(data)
    if not columns:
        raise InputError(f"{files[0].name} has site facts alone. Give it with its Met and Flux files.")

    series = pd.DataFrame(columns)
    step = timestep.infer(series.index.to_numpy())
    series.index += step / 2
    read_as = {name: own_name for own_name, name in NAMES.items() if name in series}
    for data in datasets:
        if "LAI_monthly" in data and "leaf_area_index" not in series:
            series["leaf_area_index"] = _monthly_leaf_area(data, series.index)
            read_as["leaf_area_index"] = "LAI_monthly"

    assumptions = []
    if "longitude" in facts:
        zone = facts["utc_offset"] = _evident_time_zone(series, step, facts["longitude"])
        assumptions.append(f"The files name no time zone. Unless utc_offset is set, it is taken as UTC{zone:+g}.")

    site_file = site_file_of(files[0])
    facts |= {"name": site_file.stem.partition("_")[0], "credit": CREDIT}
    site = options.site_of(site_file.name, site_file).over(checked_settings(facts, site_file.stem))
    return [TowerRecord(f"{site_file.stem}.nc", series, step, site, Provenance("PLUMBER2", read_as), assumptions)]


def _facts(data: xr.Dataset) -> dict[str, Any]:
    facts = {}
    for own_name, name in _FACTS.items():
        if own_name not in data.variables or data[own_name].size != 1:
            continue
        value = data[own_name].values.item()
        if isinstance(value, bytes):
            facts[name] = value.decode(errors="replace").strip()
        elif pd.notna(value):
            facts[name] = value
    return facts


def _columns(data: xr.Dataset) -> dict[str, pd.Series]:
    """Return a file's series in SI units, with a grade for each observation that has a quality flag."""
    if "time" not in data.indexes:
        return {}
    stamps = data.indexes["time"].round("s")
    columns = {}
    for own_name, name in NAMES.items():
        if own_name not in data:
            continue
        values = pd.Series(data[own_name].values.ravel(), stamps, float)
        unit = str(data[own_name].attrs.get("units", ""))
        columns[name] = to_si(values, unit, name, data.attrs["source"]) if unit else values
        if name.startswith("observed_") and f"{own_name}_qc" in data:
            is_filled = data[f"{own_name}_qc"].values.ravel() != 0
            columns[name.replace("observed_", "quality_")] = pd.Series(np.where(is_filled, GAP_FILLED, 0), stamps)
    return columns


def _monthly_leaf_area(data: xr.Dataset, times: pd.DatetimeIndex) -> np.ndarray:
    """Interpolate between the middles of the months."""
    middles = [pd.Timestamp(int(year), month, 15).value for year in data["LAI_year"].values for month in range(1, 13)]
    values = data["LAI_monthly"].transpose("LAI_year", ...).values.ravel()
    return np.interp(times.as_unit("ns").asi8, middles, values)


def _evident_time_zone(series: pd.DataFrame, step: pd.Timedelta, longitude: float) -> float:
    """Return the whole hours ahead of UTC that put the sunlight around solar noon, or else the longitude's own."""
    hours = solar_hours_ahead(longitude)
    if "shortwave_down" in series:
        hours += np.nan_to_num(checks.noon_lags(series["shortwave_down"], step, 0.0).median())
    return float(round((hours - _WESTERNMOST_ZONE) % 24 + _WESTERNMOST_ZONE))


READER = Reader(recognises, read, group_of=site_file_of, reads_towers=True)
