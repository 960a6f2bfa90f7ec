"""Terrain, water and vegetation, from the fields by which ERA5's land model describes a cell.

The model gives a share of each cell to low vegetation (`cvl`) and a share to high vegetation (`cvh`). Each has one type
(`tvl`, `tvh`), and the type says how densely its plants cover that share. The rest is bare. Each leaf area (`lai_lv`,
`lai_hv`) is that of the ground which those plants cover, and not of the whole cell.
"""

from typing import NamedTuple

import numpy as np
import xarray as xr

from sebs_core.arithmetic import Real
from sebs_core.assumptions import with_assumptions
from sebs_core.physics import GRAVITY
from sebs_core.surface import LAND_COVER_CLASSES

_VEGETATION_NAMES = ("cvl", "cvh", "tvl", "tvh", "lai_lv", "lai_hv")
SURFACE_NAMES = ("z", "lsm", *_VEGETATION_NAMES)
"""The short names of the fields that are read here."""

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


def with_surface(data: xr.Dataset, raw: xr.Dataset) -> xr.Dataset:
    """Add to `data` the elevation, vegetation and water that follow from the fields which `raw` has."""
    if "z" in raw:
        data = data.assign(elevation=_constant(raw["z"]) / GRAVITY)
        data = with_assumptions(data, "Elevation is that of ERA5's own smoothed terrain.")

    lacking = [name for name in _VEGETATION_NAMES if name not in raw]
    if not lacking:
        data = with_assumptions(data.assign(_vegetation(raw)), *_VEGETATION_ASSUMPTIONS)
    elif len(lacking) < len(_VEGETATION_NAMES):
        data = with_assumptions(data, f"ERA5's vegetation is not used, because it lacks {', '.join(lacking)}.")

    if "lsm" in raw:
        data = _with_water(data, is_land_share(_constant(raw["lsm"])))
    return data


def _vegetation(raw: xr.Dataset) -> dict[str, xr.DataArray]:
    """Return cover, leaf area and land cover. The canopy's height is left to follow from the land cover.

    A mean of the two heights would let a few trees make a whole meadow as rough as a shrubland.
    """
    low_share = _constant(raw["cvl"]).clip(0, 1)
    high_share = _constant(raw["cvh"]).clip(0, 1)
    low_type = _constant(raw["tvl"])
    high_type = _constant(raw["tvh"])

    low_cover = low_share * _of_type(_DENSITIES, low_type)
    high_cover = high_share * _of_type(_DENSITIES, high_type)
    leaf_area = raw["lai_lv"] * low_cover + raw["lai_hv"] * high_cover

    bare_share = 1 - low_share - high_share
    larger_type = high_type.where(high_share > low_share, low_type)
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
