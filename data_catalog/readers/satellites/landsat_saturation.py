"""Finds and counts the pixels of a Landsat scene that were too bright or too hot for the sensor."""

from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

import numpy as np
import xarray as xr

from data_catalog.readers.satellites.landsat_calibration import FIRST_WITH_OLI, Band

_FLAG_FILES = {"QA_RADSAT": 0, "RADSAT_QA": 1}
"""By the end of its name, the bit that a file of flags gives to band 1: in Collection 2, and from ESPA before."""
_TM_BANDS = 0b1111111
"""Bands 1 to 7, from the lowest bit up. Landsat 7's band 6 is that of low gain."""
_OLI_BANDS = 0b1111110
"""Bands 2 to 7."""

_MOST_PIXELS_COUNTED = 4_000_000
"""Counting reads every band, so in a larger scene it is done in a few strips of rows."""
_STRIPS = 5
_STRIP_ROWS = 32


class SaturationFlags(NamedTuple):
    """A scene's file that says which bands are saturated at each pixel."""

    file: str
    """The end of its name."""
    bits: int
    """The bits of the bands that are used."""


def saturation_flags(files: Collection[str], satellite: int) -> SaturationFlags | None:
    """Find the flags among a scene's files, which are given by the ends of their names."""
    bands = _OLI_BANDS if satellite >= FIRST_WITH_OLI else _TM_BANDS
    for ending, first_bit in _FLAG_FILES.items():
        if ending in files:
            return SaturationFlags(ending, bands << first_bit)
    return None


def is_saturated(counts: xr.Dataset, bands: Mapping[str, Band], flags: SaturationFlags | None) -> np.ndarray:
    """Say where any band has its top count, or is flagged in the variable `saturation`."""
    found = np.logical_or.reduce([counts[name].values >= band.saturated_count for name, band in bands.items()])
    if flags is not None and "saturation" in counts:
        bits = np.nan_to_num(counts["saturation"].values).astype(np.int32)
        found |= (bits & flags.bits) > 0
    return found


def saturation_assumptions(counts: xr.Dataset, is_lost: Callable[[xr.Dataset], np.ndarray]) -> list[str]:
    """Say how many pixels are masked for saturation alone. `is_lost` finds them in a piece of the scene's counts."""
    band = counts["reflectance_red"]
    if band.size <= _MOST_PIXELS_COUNTED:
        count = int(is_lost(counts.compute()).sum())
        return [f"Saturated pixels are masked: {count:,} of {band.size:,}."] if count else []

    row_dim, _ = band.dims
    starts = np.linspace(0, band.sizes[row_dim], _STRIPS + 2, dtype=int)[1:-1]
    strips = [counts.isel({row_dim: slice(start, start + _STRIP_ROWS)}).compute() for start in starts]
    share = np.concatenate([is_lost(strip) for strip in strips]).mean()
    return [f"Saturated pixels are masked: {share:.2%} of a sample of the rows."]
