"""What the readers of models share: renaming, centring instants, and the facts that hold for any model's output."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from data_catalog import grids
from data_catalog.parts import Part, Provenance, Traits, has_variables
from sebs_core import timestep
from sebs_core.assumptions import assumptions_of, with_assumptions

WIND_HEIGHT = 10.0
"""The metres above the canopy at which weather models give the wind."""
TEMPERATURE_HEIGHT = 2.0
"""The metres above the canopy at which they give temperature and humidity."""
CENTRED_INSTANTS = "Instantaneous fields are averaged over the two ends of each interval, where both are there."
"""The assumption that records the use of `centred`."""

_DARK = 1.0
"""The shortwave in W/m2 up to which a missing albedo is the night's, and not a gap."""
_ONE_MODEL = "Its surface temperature and fluxes come from one model, so comparing SEBS with them validates neither."


class Product(NamedTuple):
    """The facts about a model's product that do not depend on the files."""

    name: str
    credit: str
    provider_names: Mapping[str, str]
    """The provider's name for each variable, by canonical name."""


def is_map_series(data: xr.Dataset) -> bool:
    """Say whether a Dataset has times, latitudes and longitudes."""
    return {"time", "lat", "lon"} <= set(data.coords)


def renamed(raw: xr.Dataset, names: Mapping[str, str]) -> xr.Dataset:
    """Return just the variables that `names` lists by the provider's name, under their canonical names."""
    variables = {name: raw[own_name] for own_name, name in names.items() if own_name in raw}
    return with_assumptions(xr.Dataset(variables, raw.coords), *assumptions_of(raw))


def with_present_names(file: xr.Dataset, other_names: Mapping[str, str]) -> xr.Dataset:
    """Rename each variable that a provider also gives under another name, unless the file has that one too."""
    for other_name, name in other_names.items():
        if other_name in file and name not in file:
            file = file.rename({other_name: name})
    return file


def stamps_of(files: Sequence[xr.Dataset]) -> pd.DatetimeIndex:
    """Return every time that any of the files has, in order."""
    times = np.concatenate([file["time"].values.ravel() for file in files])
    return pd.DatetimeIndex(np.unique(times))


def at_month_starts(file: xr.Dataset) -> xr.Dataset:
    """Move each stamp to the start of its month, so that monthly files agree however they are stamped."""
    return file.assign_coords(time=timestep.interval_start(file.indexes["time"], timestep.MONTH))


def merged(files: Sequence[xr.Dataset], names: Sequence[str]) -> xr.Dataset:
    """Gather the named variables of a product's files, with what was assumed about any of them."""
    assumptions = [sentence for file in files for sentence in assumptions_of(file)]
    series = grids.merge_product_files(files, names)
    return with_assumptions(series.drop_attrs(deep=False), *assumptions)


def with_dark_albedo(data: xr.Dataset) -> xr.Dataset:
    """Give the night an albedo, where a model leaves it missing or marks it with a negative number."""
    if not has_variables(data, "albedo", "shortwave_down"):
        return data
    is_kept = (data["albedo"] >= 0) | (data["shortwave_down"] > _DARK)
    data = data.assign(albedo=data["albedo"].where(is_kept, 0))
    return with_assumptions(data, "Albedo, which is undefined in the dark, is zero there.")


def by_canonical_name(names: Mapping[str, str]) -> dict[str, str]:
    """Turn a table of canonical names by the provider's names into one of the provider's by canonical names."""
    return {name: own_name for own_name, name in names.items()}


def centred(instants: xr.DataArray, step: pd.Timedelta | pd.TimedeltaIndex) -> xr.Variable:
    """Average each instant with the one a step before it, to stand for the interval between them.

    An instant that has none before it stands for the interval alone.
    """
    stamps = instants.indexes["time"]
    earlier = stamps.get_indexer(stamps - step)
    earlier = np.where(earlier < 0, np.arange(len(stamps)), earlier)
    return (instants.variable + instants.variable.isel(time=earlier)) / 2


def with_model_heights(data: xr.Dataset) -> xr.Dataset:
    """Add the usual heights of wind and air, if lacking. They count from the canopy, so the traits must say so."""
    usual_heights = {"wind_height": WIND_HEIGHT, "temperature_height": TEMPERATURE_HEIGHT}
    return data.assign({name: height for name, height in usual_heights.items() if name not in data})


def model_part(data: xr.Dataset, product: Product, step: pd.Timedelta, assumptions: Sequence[str] = ()) -> Part:
    """Describe a model's output, which has canonical names in SI units and times at the middle of each step."""
    assumptions = [*assumptions_of(data), *assumptions]
    if "reference_sensible_heat" in data:
        assumptions = [_ONE_MODEL, *assumptions]
    data = with_model_heights(data)
    if data["lat"].ndim == 0:
        place = grids.place_name(float(data["lat"]), float(data["lon"]))
        data = data.assign_coords(station=f"{product.name} at {place}")
    data.attrs = {
        "source": f"{product.name}, {timestep.describe(step)}",
        "credit": product.credit,
        "reference": product.name.split()[0],
        "time_step": timestep.encode(step),
        "assumptions": "\n".join(assumptions),
    }
    read_as = {name: own_name for name, own_name in product.provider_names.items() if name in data}
    traits = Traits(heights_above_canopy=True, provider_names=product.provider_names)
    return Part(data, Provenance(product.name, read_as), traits)
