"""WRF history files. They hold instantaneous values on a map projection."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from data_catalog import grids
from data_catalog.parts import Part, Provenance, Traits, has_variables
from data_catalog.readers.data_file import DataFile
from data_catalog.readers.models.ground_heat_sign import DOWNWARD, UPWARD, with_ground_heat_downward
from data_catalog.readers.models.model_output import renamed, with_dark_albedo, with_model_heights
from data_catalog.readers.models.model_units import WIND, Field, fields_of, in_si_units
from data_catalog.readers.protocol import Reader, ReadOptions
from sebs_core import physics, timestep
from sebs_core.assumptions import assumptions_of
from sebs_core.errors import InputError
from sebs_core.surface import LAND_COVER_CLASSES

NAMES = {
    "SWDOWN": "shortwave_down",
    "GLW": "longwave_down",
    "T2": "air_temperature",
    "PSFC": "air_pressure",
    "TSK": "surface_temperature",
    "ALBEDO": "albedo",
    "EMISS": "emissivity",
    "LAI": "leaf_area_index",
    "VEGFRA": "cover_fraction",
    "HGT": "elevation",
    "HFX": "reference_sensible_heat",
    "LH": "reference_latent_heat",
    "GRDFLX": "reference_ground_heat",
}
_FIELDS = fields_of(NAMES) | {
    "VEGFRA": Field("cover_fraction", "percent"),
    "Q2": Field("specific_humidity"),
    "U10": WIND,
    "V10": WIND,
}

_NOAH = 2
_NOAH_MP = 4
_GROUND_HEAT_DIRECTIONS = {_NOAH: UPWARD, _NOAH_MP: DOWNWARD}
"""The way in which GRDFLX is positive, by the attribute `SF_SURFACE_PHYSICS`."""

_LAND_USE = {
    "USGS": "URB CRO CRO CRO CVM CVM GRA OSH OSH SAV DBF DNF EBF ENF MF WAT WET WET BSV GRA OSH GRA BSV SNO "
    "BSV BSV BSV WAT BSV BSV URB URB URB",
    "MODIFIED_IGBP_MODIS_NOAH": f"{' '.join(LAND_COVER_CLASSES)} OSH GRA BSV WAT",
}
"""The nearest IGBP class to each of WRF's, from class 1. Class 28 of USGS and class 21 of MODIS are lakes."""

_PROJECTIONS = {
    1: "+proj=lcc +lat_1={TRUELAT1} +lat_2={TRUELAT2} +lat_0={MOAD_CEN_LAT} +lon_0={STAND_LON}",
    2: "+proj=stere +lat_ts={TRUELAT1} +lat_0={pole} +lon_0={STAND_LON}",
    3: "+proj=merc +lat_ts={TRUELAT1} +lon_0={STAND_LON}",
}
"""By the attribute `MAP_PROJ`: Lambert conformal, polar stereographic and Mercator."""
_SPHERE = "+R=6370000"


def recognises(file: DataFile) -> bool:
    """Tell WRF by the names of its dimensions."""
    return {"south_north", "west_east"} <= set(file.dataset.dims) and "Times" in file.dataset.variables


def read(files: Sequence[DataFile], options: ReadOptions) -> list[Part]:
    """Return the files of one domain as one series."""
    data = grids.along_time([_read_one(file) for file in files])
    run = files[0].dataset.attrs
    scheme = run.get("SF_SURFACE_PHYSICS", 0)
    data = with_ground_heat_downward(data, "GRDFLX", _GROUND_HEAT_DIRECTIONS.get(scheme))
    if scheme == _NOAH_MP:
        data = with_dark_albedo(data)
    assumptions = ["Values are instantaneous.", "Its fluxes and its surface temperature come from one model."]
    assumptions += assumptions_of(data)
    if "land_cover" in data:
        assumptions.append(f"{run['MMINLU']} land use is taken to the nearest IGBP class.")
    data.attrs = {
        "source": f"WRF, {data.attrs['source']}",
        "reference": "WRF",
        "time_step": timestep.encode(timestep.infer(data["time"].values)),
        "assumptions": "\n".join(assumptions),
    }
    data = _with_projection(with_model_heights(data), run)
    read_as = {name: own_name for own_name, name in NAMES.items() if name in data}
    return [Part(data, Provenance("WRF", read_as), Traits(heights_above_canopy=True))]


def _read_one(file: DataFile) -> xr.Dataset:
    raw = file.dataset.reset_coords().drop_vars("Time", errors="ignore")
    raw = raw.rename(Time="time", south_north="y", west_east="x")
    if not has_variables(raw, "XLAT", "XLONG"):
        raise InputError(f"{file.name} is WRF output without XLAT and XLONG. Write it again with both.")

    times = pd.to_datetime(raw["Times"].values.astype(str), format="%Y-%m-%d_%H:%M:%S").as_unit("ns")
    data = _canonical(in_si_units(raw, _FIELDS, timestep.infer(times.values)))
    land_use = _LAND_USE.get(raw.attrs.get("MMINLU", ""))
    if land_use and "LU_INDEX" in raw:
        data["land_cover"] = ("y", "x"), _igbp_codes(_first_map(raw["LU_INDEX"]), land_use.split())
    latitude = ("y", "x"), _first_map(raw["XLAT"])
    longitude = ("y", "x"), _first_map(raw["XLONG"])
    return data.assign_coords(time=times, lat=latitude, lon=longitude).assign_attrs(source=file.name)


def _canonical(raw: xr.Dataset) -> xr.Dataset:
    data = renamed(raw, NAMES)
    if "Q2" in raw:
        mixing_ratio = raw["Q2"]
        data["specific_humidity"] = mixing_ratio / (1 + mixing_ratio)
    if has_variables(raw, "U10", "V10"):
        data["wind_speed"] = np.hypot(raw["U10"], raw["V10"])
    if has_variables(raw, "SWDOWN", "GLW", "TSK", "ALBEDO", "EMISS"):
        shortwave_up = raw["ALBEDO"] * raw["SWDOWN"]
        longwave_up = physics.longwave_up(raw["TSK"], raw["EMISS"], raw["GLW"])
        data["reference_shortwave_up"] = shortwave_up
        data["reference_longwave_up"] = longwave_up
        data["reference_net_radiation"] = physics.net_radiation(raw["SWDOWN"], shortwave_up, raw["GLW"], longwave_up)
    return data


def _first_map(array: xr.DataArray) -> np.ndarray:
    """Read a map that WRF repeats at every time."""
    return array.isel(time=0, missing_dims="ignore").transpose("y", "x").values


def _igbp_codes(land_use: np.ndarray, classes: list[str]) -> np.ndarray:
    """Translate WRF's class numbers. One that the list of classes does not reach becomes NaN."""
    codes = [LAND_COVER_CLASSES[name].code for name in classes]
    by_number = pd.Series(codes, index=range(1, len(codes) + 1), dtype="float32")
    return by_number.reindex(land_use.ravel()).to_numpy().reshape(land_use.shape)


def _with_projection(data: xr.Dataset, run: Mapping[str, Any]) -> xr.Dataset:
    """Add the projection and its axes, if it is one of those that are known."""
    import pyproj

    if run.get("MAP_PROJ") not in _PROJECTIONS:
        return data
    pole = np.copysign(90, run["TRUELAT1"])
    projection = _PROJECTIONS[run["MAP_PROJ"]].format(**run, pole=pole)
    crs = pyproj.CRS(f"{projection} {_SPHERE}")
    x, y = pyproj.Proj(crs)(data["lon"].values, data["lat"].values)
    return data.assign_coords(grids.projected_coordinates(crs, x.mean(axis=0), y.mean(axis=1)))


READER = Reader(recognises, read)
