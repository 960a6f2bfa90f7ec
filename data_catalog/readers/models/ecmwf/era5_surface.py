"""Terrain, water and vegetation, from the fields by which ERA5's land model describes a cell.

The model gives a share of each cell to low vegetation (`cvl`) and a share to high vegetation (`cvh`). Each has one type
(`tvl`, `tvh`), and the type says how densely its plants cover that share. The rest is bare. Each leaf area (`lai_lv`,
`lai_hv`) is that of the ground which those plants cover, and not of the whole cell.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from data_catalog import grids
from sebs_core.arithmetic import Real
from sebs_core.assumptions import with_assumptions
from sebs_core.physics import GRAVITY
from sebs_core.surface import LAND_COVER_CLASSES

_CONSTANT_NAMES = ("cvl", "cvh", "tvl", "tvh", "lsm")
_LEAF_NAMES = ("lai_lv", "lai_hv")
_VEGETATION_NAMES = ("cvl", "cvh", "tvl", "tvh", *_LEAF_NAMES)
_OLDEST_LEAVES = pd.Timedelta(days=31)
_MOMENT = pd.Timedelta(seconds=1)
_STEPS_WITH_CONSTANTS = 48
"""A field that never changes may be given at only some of the first steps."""


class _VegetationType(NamedTuple):
    density: float
    """The share of its ground that its plants cover. ECMWF calls it cveg, and RVCOV in the code of its land model."""
    land_cover: str
    """The IGBP class that is most like it, which is this project's choice."""


_TYPES = (
    _VegetationType(0.0, "BSV"),  # 0, none
    _VegetationType(0.9, "CRO"),  # 1, crops and mixed farming
    _VegetationType(0.85, "GRA"),  # 2, short grass
    _VegetationType(0.9, "ENF"),  # 3, evergreen needleleaf trees
    _VegetationType(0.9, "DNF"),  # 4, deciduous needleleaf trees
    _VegetationType(0.9, "DBF"),  # 5, deciduous broadleaf trees
    _VegetationType(0.99, "EBF"),  # 6, evergreen broadleaf trees
    _VegetationType(0.7, "GRA"),  # 7, tall grass
    _VegetationType(0.0, "BSV"),  # 8, desert
    _VegetationType(0.5, "GRA"),  # 9, tundra
    _VegetationType(0.9, "CRO"),  # 10, irrigated crops
    _VegetationType(0.1, "BSV"),  # 11, semidesert
    _VegetationType(0.0, "SNO"),  # 12, ice caps and glaciers
    _VegetationType(0.6, "WET"),  # 13, bogs and marshes
    _VegetationType(0.0, "WAT"),  # 14, inland water
    _VegetationType(0.0, "WAT"),  # 15, ocean
    _VegetationType(0.5, "OSH"),  # 16, evergreen shrubs
    _VegetationType(0.5, "OSH"),  # 17, deciduous shrubs
    _VegetationType(0.9, "MF"),  # 18, mixed forest and woodland
    _VegetationType(0.9, "WSA"),  # 19, interrupted forest
    _VegetationType(0.6, "WET"),  # 20, mixtures of water and land
)
_DENSITIES = [each.density for each in _TYPES]
_CLASS_CODES = [LAND_COVER_CLASSES[each.land_cover].code for each in _TYPES]

_VEGETATION_ASSUMPTIONS = (
    "Cover is ERA5's shares of low and high vegetation, each times the density that ECMWF gives to its type.",
    "Leaf area is that of ERA5's low and high vegetation, each times its cover. It is the same in every year.",
    "Land cover is the class most like the largest part of a cell: low vegetation, high vegetation or bare ground.",
)


def is_land_share(share: Real) -> Real:
    """Say whether a cell with this value of ERA5's land-sea mask is land. Lakes count as water in that mask."""
    return share > 0.5


def with_elevation(data: xr.Dataset, raw: xr.Dataset) -> xr.Dataset:
    """Add to `data` the elevation that follows from the geopotential, if `raw` has that."""
    if "z" not in raw:
        return data
    data = data.assign(elevation=_constant(raw["z"]) / GRAVITY)
    return with_assumptions(data, "Elevation is that of ERA5's own smoothed terrain.")


def with_land(data: xr.Dataset, files: Sequence[xr.Dataset]) -> xr.Dataset:
    """Add to `data` the vegetation and water that the files describe.

    Users often download these fields apart from the weather, so they may have other times than `data`.
    """
    files = [file for file in files if grids.same_cells(file, data)]
    fields = _constant_fields(files) | _leaf_areas(files, data.indexes["time"])
    land = xr.Dataset({name: field.variable.to_base_variable() for name, field in fields.items()})

    lacking = [name for name in _VEGETATION_NAMES if name not in land]
    if not lacking:
        data = with_assumptions(data.assign(_vegetation(land)), *_VEGETATION_ASSUMPTIONS)
    elif len(lacking) < len(_VEGETATION_NAMES):
        names = ", ".join(lacking)
        data = with_assumptions(data, f"ERA5's vegetation is not used, as it lacks {names} for these cells and times.")
    if "lsm" in land:
        data = _with_water(data, is_land_share(land["lsm"]))
    return data


def _constant_fields(files: Sequence[xr.Dataset]) -> dict[str, xr.DataArray]:
    """Take each field that never changes from the first file that has it."""
    fields = {}
    for name in _CONSTANT_NAMES:
        file = next((file for file in files if name in file), None)
        if file is not None:
            fields[name] = _constant(file[name])
    return fields


def _leaf_areas(files: Sequence[xr.Dataset], times: pd.DatetimeIndex) -> dict[str, xr.DataArray]:
    """Give each time the nearest leaf areas. If any are too far off, leave the variable out."""
    fields = {}
    for name in _LEAF_NAMES:
        if not any(name in file for file in files):
            continue
        series = grids.merge_product_files(files, [name])[name]
        stamps = series.indexes["time"].as_unit("ns")
        # The middle of an interval is as near to its start as to its end, and must take the start.
        steps = stamps.get_indexer(times - _MOMENT, method="nearest", tolerance=_OLDEST_LEAVES)
        if (steps >= 0).all():
            fields[name] = series.isel(time=grids.as_slice(steps))
    return fields


def _vegetation(land: xr.Dataset) -> dict[str, xr.DataArray]:
    """Return cover, leaf area and land cover. The canopy's height is left to follow from the land cover.

    A mean of the two heights would let a few trees make a whole meadow as rough as a shrubland.
    """
    low_share = land["cvl"].clip(0, 1)
    high_share = land["cvh"].clip(0, 1)
    low_cover = low_share * _of_type(_DENSITIES, land["tvl"])
    high_cover = high_share * _of_type(_DENSITIES, land["tvh"])
    leaf_area = land["lai_lv"] * low_cover + land["lai_hv"] * high_cover

    bare_share = 1 - low_share - high_share
    larger_type = land["tvh"].where(high_share > low_share, land["tvl"])
    is_mostly_bare = (bare_share > low_share) & (bare_share > high_share)
    land_cover = _of_type(_CLASS_CODES, larger_type).where(~is_mostly_bare, LAND_COVER_CLASSES["BSV"].code)
    return {
        "cover_fraction": (low_cover + high_cover).clip(max=1),
        "leaf_area_index": leaf_area.clip(min=0),  # Packing leaves noise around zero.
        "land_cover": land_cover,
    }


def _with_water(data: xr.Dataset, is_land: xr.DataArray) -> xr.Dataset:
    assumption = "A cell that is half sea or lake, or more, is water."
    if "land_cover" not in data:
        data = data.assign(land_cover=xr.full_like(is_land, LAND_COVER_CLASSES["GRA"].code, np.float32))
        assumption += " The others are taken as grassland."
    over_water = {"land_cover": LAND_COVER_CLASSES["WAT"].code, "cover_fraction": 0, "leaf_area_index": 0}
    fields = {name: data[name].where(is_land, value) for name, value in over_water.items() if name in data}
    return with_assumptions(data.assign(fields), assumption)


def _constant(field: xr.DataArray) -> xr.DataArray:
    """Return the one map of a field that never changes."""
    if "time" not in field.dims:
        return field
    return field.isel(time=slice(_STEPS_WITH_CONSTANTS)).max("time")


def _of_type(table: list[float] | list[int], types: xr.DataArray) -> xr.DataArray:
    """Look up each cell's type of vegetation in a table. What is no type gives NaN."""
    values = np.array([*table, np.nan], np.float32)

    def look_up(packed_codes: np.ndarray) -> np.ndarray:
        codes = np.rint(packed_codes)
        is_type = (codes >= 0) & (codes < len(table))
        return values[np.where(is_type, codes, len(table)).astype(np.intp)]

    return xr.apply_ufunc(look_up, types, dask="parallelized", output_dtypes=[np.float32], keep_attrs=False)
