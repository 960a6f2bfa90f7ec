"""Turns the numbers that a raster stores into values: by its scale and offset, and without its fill."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from data_catalog.readers.raster_packings import UNPACKED, USUAL_PACKINGS, Packing, evident_packing, known_sample
from sebs_core.assumptions import with_assumptions
from sebs_core.variables import Variable

_FILL_IN_ANY_UNIT = (-32768, -32767, -9999, -3000, -999, -99, 9999, 32767, 65535, 99999)
_LARGEST_IN_ANY_UNIT = 1e10
_BYTE_FLAGS = tuple(range(248, 256))
"""What maps of vegetation in one byte put for water, towns and gaps."""
_VEGETATION = ("leaf_area_index", "cover_fraction", "canopy_height")
_LEAST_SHARE_IN_RANGE = 0.99
"""With this share of its values possible in SI units, a map is in them, and its other values are fill."""


class Storage(NamedTuple):
    """What is stated about the numbers of a raster."""

    packing: Packing
    unit: str | None
    number_type: str
    """Such as int16."""
    is_said_to_be_si: bool
    """Whether the user gives its SI unit as its unit."""


def unpacked(data: xr.Dataset, variable: Variable, storage: Storage) -> xr.Dataset:
    """Apply the scale and offset to a Dataset's only map, and mask fill that the file does not declare.

    Values that seem to be in another unit than SI are left as they are, without a unit, for the checks to settle.
    """
    (name,) = map(str, data)
    packing = storage.packing
    unit = storage.unit
    if packing == UNPACKED and name in USUAL_PACKINGS:
        evident = evident_packing(data, storage.number_type, storage.is_said_to_be_si)
        packing = evident.packing
        unit = None
        if evident.assumptions:
            data = with_assumptions(data, *evident.assumptions)
    if name == "ndvi":
        unit = None
        if packing.scale > 1:
            packing = Packing(1 / packing.scale, 0)  # MOD13 states a scale to divide by.

    values = data[name] * np.float32(packing.scale) + np.float32(packing.offset)
    if unit:
        values = values.where(variable.is_valid(values) | ~_is_usual_fill(data[name], name))
    elif name in USUAL_PACKINGS or name == "elevation":
        values = values.where(variable.is_valid(values))
        unit = variable.units
    else:
        values = _without_fill(values, data[name], variable)
    values.attrs = {"units": unit} if unit else {}
    return data.assign({name: values})


def _is_usual_fill(stored: xr.DataArray, name: str) -> xr.DataArray:
    is_fill = stored.isin(_FILL_IN_ANY_UNIT) | (abs(stored) > _LARGEST_IN_ANY_UNIT)
    if name in _VEGETATION:
        return is_fill | stored.isin(_BYTE_FLAGS)
    return is_fill


def _without_fill(values: xr.DataArray, stored: xr.DataArray, variable: Variable) -> xr.DataArray:
    """Mask every impossible value of a map in SI units, but only the usual fill values of a map in any other."""
    is_possible = variable.is_valid(values)
    values = values.where(is_possible | ~_is_usual_fill(stored, str(stored.name)))
    sample = known_sample(values)
    sample = sample[sample != 0]
    if not sample.size or variable.is_valid(sample).mean() >= _LEAST_SHARE_IN_RANGE:
        return values.where(is_possible)
    if variable.units == "K":  # Zero is a temperature in degrees Celsius.
        return values
    return values.where(is_possible | (values != 0))
