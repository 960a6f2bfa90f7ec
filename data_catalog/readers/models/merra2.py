"""MERRA-2's collections of surface fields, which have the canonical signs.

A `tavg` collection holds means, stamped at their centre. An `inst` collection holds instants, on the hour.
"""

import re
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from data_catalog.parts import Part, has_variables
from data_catalog.readers.data_file import DataFile
from data_catalog.readers.models.model_output import (
    TEMPERATURE_HEIGHT,
    WIND_HEIGHT,
    Product,
    at_month_starts,
    by_canonical_name,
    is_map_series,
    merged,
    model_part,
    renamed,
    stamps_of,
    with_dark_albedo,
)
from data_catalog.readers.models.model_units import FLUX, Field, fields_of, merged_in_si
from data_catalog.readers.protocol import Reader, ReadOptions
from sebs_core import timestep
from sebs_core.assumptions import with_assumptions

NAMES = {
    "SWGDN": "shortwave_down",
    "PS": "air_pressure",
    "TSH": "surface_temperature",
    "TS": "surface_temperature",
    "ALBEDO": "albedo",
    "EMIS": "emissivity",
    "LAI": "leaf_area_index",
    "HFLUX": "reference_sensible_heat",
    "EFLUX": "reference_latent_heat",
    "GHLAND": "reference_ground_heat",
}
"""Of two names for one variable, the later is preferred."""
MERRA2 = Product(
    "MERRA-2",
    "MERRA-2: NASA GMAO (Gelaro et al. 2017).",
    by_canonical_name(NAMES)
    | {
        "air_temperature": "T2M",
        "specific_humidity": "QV2M",
        "wind_speed": "U10M and V10M",
        "longwave_down": "LWGAB and EMIS",
    },
)


class _Level(NamedTuple):
    """The variables that give one input at one height."""

    names: tuple[str, ...]
    height: float | None
    """In metres. It is None for the lowest model level, whose height varies."""


_LEVELS = {
    "wind_speed": (
        _Level(("U10M", "V10M"), WIND_HEIGHT),
        _Level(("U2M", "V2M"), TEMPERATURE_HEIGHT),
        _Level(("SPEEDLML",), None),
        _Level(("SPEED",), None),
        _Level(("ULML", "VLML"), None),
    ),
    "air_temperature": (_Level(("T2M",), TEMPERATURE_HEIGHT), _Level(("T10M",), WIND_HEIGHT), _Level(("TLML",), None)),
    "specific_humidity": (
        _Level(("QV2M",), TEMPERATURE_HEIGHT),
        _Level(("QV10M",), WIND_HEIGHT),
        _Level(("QLML",), None),
    ),
}
"""The levels at which each input may come, with the preferred one first."""
_HEIGHT_NAMES = {"wind_speed": "wind_height", "air_temperature": "temperature_height"}
_LOWEST_LEVEL_HEIGHT = 60.0
"""The usual metres to the middle of the lowest model layer, which HLML gives exactly."""
_USUAL_EMISSIVITY = 0.97

_FIELDS = (
    fields_of(NAMES)
    | {own_name: Field(name) for name, levels in _LEVELS.items() for level in levels for own_name in level.names}
    | dict.fromkeys(("LWGAB", "SWGNT", "LWGNT"), FLUX)
    | {"HLML": Field("wind_height")}
)
_TELLING_NAMES = ("SWGDN", "QV2M", "U10M", "LWGAB", "EFLUX", "GHLAND", "TLML", "QLML", "SPEEDLML", "ULML")
"""Names that no other product uses."""
_MONTHLY = re.compile("(tavg|inst)M")


def recognises(file: DataFile) -> bool:
    """Tell MERRA-2 by its file name, its title or the names of its variables."""
    data = file.dataset
    return is_map_series(data) and ("MERRA" in _description(data) or any(name in data for name in _TELLING_NAMES))


def read(files: Sequence[DataFile], options: ReadOptions) -> list[Part]:
    """Return the files of all the collections as one series."""
    granules = [file.dataset for file in files]
    is_monthly = (
        _MONTHLY.search(_description(granules[0])) or timestep.infer(stamps_of(granules).values) == timestep.MONTH
    )
    if is_monthly:
        step = timestep.MONTH
        raw = _joined([at_month_starts(granule) for granule in granules], step)
        times = timestep.middles(raw.indexes["time"], step)
    else:
        raw = _on_the_times_of_the_means(granules)
        times = raw.indexes["time"].as_unit("ns")
        step = timestep.infer(times.values)

    data = _with_longwave(with_dark_albedo(renamed(raw, NAMES)), raw)
    if has_variables(raw, "SWGNT", "LWGNT"):
        data["reference_net_radiation"] = raw["SWGNT"] + raw["LWGNT"]
    provider_names = dict(MERRA2.provider_names)
    for name, level in _levels_in(raw).items():
        data = _with_level(data, raw, name, level)
        provider_names[name] = " and ".join(level.names)
    return [model_part(data.assign_coords(time=times), MERRA2._replace(provider_names=provider_names), step)]


def _description(granule: xr.Dataset) -> str:
    return f"{granule.attrs['source']} {granule.attrs.get('Title')}"


def _joined(granules: Sequence[xr.Dataset], step: pd.Timedelta) -> xr.Dataset:
    """Merge collections. A variable that several of them have, such as TS or PS, is taken from the first."""
    first_holders: dict[Hashable, set[Hashable]] = {}
    kept = []
    for granule in granules:
        collection = set(granule)
        start = granule.indexes["time"][0]
        repeated = [name for name in collection if first_holders.setdefault((name, start), collection) != collection]
        kept.append(granule.drop_vars(repeated))
    return merged_in_si(kept, _FIELDS, step)


def _on_the_times_of_the_means(granules: Sequence[xr.Dataset]) -> xr.Dataset:
    """Merge the collections. Instants that come beside means are interpolated, and give what the means lack."""
    instants = [granule for granule in granules if _is_on_the_hour(granule)]
    means = [granule for granule in granules if not _is_on_the_hour(granule)]
    step = timestep.infer(stamps_of(means or instants).values)
    if not means or not instants:
        return _joined(granules, step)

    raw_means = _joined(means, step)
    raw_instants = _joined(instants, step).drop_vars(list(raw_means), errors="ignore")
    interpolated = _interpolated(raw_instants, raw_means.indexes["time"])
    interpolated = with_assumptions(interpolated, "Instantaneous fields are interpolated to the middle of each mean.")
    sources = [raw_means.assign_attrs(means[0].attrs), interpolated.assign_attrs(instants[0].attrs)]
    return merged(sources, list(_FIELDS))


def _is_on_the_hour(granule: xr.Dataset) -> bool:
    return bool((granule.indexes["time"].minute == 0).all())


def _interpolated(instants: xr.Dataset, times: pd.DatetimeIndex) -> xr.Dataset:
    """Interpolate between the instants within a step of each time. One of them stands alone if the other is lacking."""
    stamps = instants.indexes["time"]
    step = timestep.infer(stamps.values)
    earlier = instants.reindex(time=times, method="pad", tolerance=step)
    later = instants.reindex(time=times, method="backfill", tolerance=step)
    elapsed_share = (times - stamps[0]) % step / step
    weight = xr.DataArray(elapsed_share.to_numpy(np.float32), dims="time")
    between = earlier + weight * (later - earlier)
    return between.fillna(earlier).fillna(later).assign_attrs(instants.attrs)


def _with_longwave(data: xr.Dataset, raw: xr.Dataset) -> xr.Dataset:
    if "LWGAB" not in raw:
        return data
    if "EMIS" in raw:
        data = data.assign(longwave_down=raw["LWGAB"] / raw["EMIS"])
        return with_assumptions(data, "Downward longwave is the absorbed longwave over the emissivity.")
    data = data.assign(longwave_down=raw["LWGAB"] / _USUAL_EMISSIVITY)
    return with_assumptions(data, f"Without EMIS, downward longwave is the absorbed longwave over {_USUAL_EMISSIVITY}.")


def _levels_in(raw: xr.Dataset) -> dict[str, _Level]:
    """Choose the level of each input. Humidity is taken at the temperature's height, if it is given there."""
    chosen: dict[str, _Level] = {}
    for name, levels in _LEVELS.items():
        present = [level for level in levels if has_variables(raw, *level.names)]
        if name == "specific_humidity" and "air_temperature" in chosen:
            present.sort(key=lambda level: level.height != chosen["air_temperature"].height)
        if present:
            chosen[name] = present[0]
    return chosen


def _with_level(data: xr.Dataset, raw: xr.Dataset, name: str, level: _Level) -> xr.Dataset:
    """Add one input, with the height at which it is given."""
    components = [raw[own_name] for own_name in level.names]
    values = np.hypot(components[0], components[1]) if len(components) > 1 else components[0]
    data = data.assign({name: values})
    if name not in _HEIGHT_NAMES:
        return data
    if level.height is not None:
        return data.assign({_HEIGHT_NAMES[name]: level.height})

    height = raw.get("HLML", _LOWEST_LEVEL_HEIGHT)
    height_in_words = "HLML" if "HLML" in raw else f"about {_LOWEST_LEVEL_HEIGHT:g} m"
    assumption = f"{name} is that of the lowest model level, at {height_in_words}."
    return with_assumptions(data.assign({_HEIGHT_NAMES[name]: height}), assumption)


READER = Reader(recognises, read)
