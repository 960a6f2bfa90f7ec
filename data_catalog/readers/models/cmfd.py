"""The China Meteorological Forcing Dataset. Each file has one variable in SI units, centred on its stamp."""

from collections.abc import Sequence

import pandas as pd
import xarray as xr

from data_catalog.parts import Part, Provenance
from data_catalog.readers.data_file import DataFile
from data_catalog.readers.models.model_output import Product, by_canonical_name, model_part, renamed, stamps_of
from data_catalog.readers.models.model_units import fields_of, merged_in_si
from data_catalog.readers.protocol import Reader, ReadOptions
from sebs_core import timestep

NAMES = {
    "srad": "shortwave_down",
    "lrad": "longwave_down",
    "wind": "wind_speed",
    "temp": "air_temperature",
    "shum": "specific_humidity",
    "pres": "air_pressure",
}
CMFD = Product("CMFD", "CMFD: National Tibetan Plateau Data Center (He et al. 2020).", by_canonical_name(NAMES))

_TITLES = ("CMFD", "ITPCAS", "China Meteorological Forcing")
_STEPS = {"_03hr_": 3 * timestep.HOUR, "_01dy_": timestep.DAY, "_01mo_": timestep.MONTH}
"""The time step that each tag in a file's name stands for."""


def recognises(file: DataFile) -> bool:
    """Tell CMFD by its file name, its title or the names of its radiation."""
    data = file.dataset
    description = f"{file.name} {data.attrs.get('title')}"
    is_named = any(title in description for title in _TITLES)
    return {"lat", "lon"} <= set(data.coords) and (is_named or "srad" in data or "lrad" in data)


def read(files: Sequence[DataFile], options: ReadOptions) -> list[Part]:
    """Return the forcing as one series, and any map of elevation."""
    terrain = [_terrain(file) for file in files if "elev" in file.dataset]
    forcing = [file for file in files if "time" in file.dataset.dims and "elev" not in file.dataset]
    if not forcing:
        return terrain
    return [_series(forcing), *terrain]


def _terrain(file: DataFile) -> Part:
    data = xr.Dataset({"elevation": file.dataset["elev"].squeeze(drop=True)}, attrs={"source": file.name})
    return Part(data, Provenance(CMFD.name))


def _series(files: Sequence[DataFile]) -> Part:
    datasets = [file.dataset for file in files]
    stated_steps = [step for tag, step in _STEPS.items() if tag in files[0].name]
    step = stated_steps[0] if stated_steps else timestep.infer(stamps_of(datasets).round("min").values)
    raw = merged_in_si(datasets, fields_of(NAMES), step)
    times = pd.DatetimeIndex(raw["time"].values).round("min").as_unit("ns")
    if step >= timestep.DAY:
        times = timestep.middles(times.normalize(), step)
    return model_part(renamed(raw, NAMES).assign_coords(time=times), CMFD, step)


READER = Reader(recognises, read)
