"""Opens a result that was saved as CSV as the Dataset that it was.

The first cell of its column `about` holds, as JSON, what the rows do not say: attributes, units and dimensions.
"""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from data_catalog.files import read_text
from sebs_core.errors import InputError

MAX_CELLS = 20_000_000
"""The largest grid that the rows may span. Rows that were changed could otherwise ask for any amount of memory."""
_HEAD_BYTES = 4096
_GUARD_AGAINST_FORMULAS = r"^'(?=\s*[-=+@])"
"""The apostrophe that was put before a name that a spreadsheet would have run as a formula."""


def is_saved_csv(path: Path) -> bool:
    """Say whether a text file is a saved result, from its first lines."""
    with path.open("rb") as file:
        return b"sebs_format" in file.read(_HEAD_BYTES)


def open_saved_csv(path: Path) -> xr.Dataset:
    """Open a saved result. Its attribute `source` is the file's name, and `origin` names what it was solved from."""
    text = read_text(path)
    try:
        data = _parse(text)
    except (ValueError, KeyError, IndexError, TypeError, AttributeError) as error:
        raise InputError(f"{path.name} is a saved result that has been changed ({error}). Use the original.") from error
    return data.assign_attrs(origin=data.attrs.get("source"), source=path.name)


def _parse(text: str) -> xr.Dataset:
    rows = pd.read_csv(io.StringIO(text), dtype={"station": str, "about": str}, keep_default_na=False, na_values="")
    about = json.loads(rows.pop("about").dropna().iloc[0])
    rows = rows.drop(columns="origin", errors="ignore")
    if "time" in rows:
        rows["time"] = pd.to_datetime(rows["time"], format="ISO8601", utc=True).dt.tz_localize(None)
    if "station" in rows:
        rows["station"] = rows["station"].str.replace(_GUARD_AGAINST_FORMULAS, "", regex=True)

    data = _as_grid(rows, about.pop("dims"))
    data = data.assign_coords({name: xr.Variable(**stored) for name, stored in about.pop("coordinates").items()})
    for name, unit in about.pop("units").items():
        data[name].attrs["units"] = unit
    return data.assign_attrs(about)


def _as_grid(rows: pd.DataFrame, dims: list[str]) -> xr.Dataset:
    """Fold the rows back into arrays along the dimensions."""
    if np.prod([rows[dim].nunique() for dim in dims], dtype=float) > MAX_CELLS:
        raise ValueError("its rows do not form a grid")
    data = rows.set_index(dims).to_xarray() if dims else rows.to_xarray().isel(index=0, drop=True)
    if "station" in dims:
        data = data.reindex(station=rows["station"].unique())  # They were sorted by name.
    for name in ("lat", "lon"):
        if name in data.data_vars:  # A projected grid's positions were repeated for every time.
            data = data.assign_coords({name: data[name].isel(time=0, drop=True, missing_dims="ignore")})
    return data
