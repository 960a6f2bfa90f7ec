"""MODIS products outside their HDF4 tiles: one raster for each layer and date, or AppEEARS' NetCDF of temperature."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import pandas as pd
import xarray as xr

from data_catalog import grids
from data_catalog.files import is_raster
from data_catalog.parts import Part, Provenance, Traits
from data_catalog.readers import canonical
from data_catalog.readers.data_file import DataFile
from data_catalog.readers.protocol import Reader, ReadOptions
from data_catalog.readers.satellites import modis_layers
from sebs_core.assumptions import assumptions_of, with_assumptions
from sebs_core.errors import InputError

_NETCDF_LAYERS = {"day": "LST_Day_1km", "night": "LST_Night_1km"}
_HALVES = {"surface_temperature_day", "surface_temperature_night"}


def recognises(file: DataFile) -> bool:
    """Say whether a file is a layer of a MODIS product, or a NetCDF file with MODIS' names for temperature."""
    if not is_raster(file.path):
        has_layer = any(layer in file.dataset for layer in _NETCDF_LAYERS.values())
        return has_layer and not canonical.recognises(file)
    if modis_layers.is_supporting_layer(file.name):
        return True
    is_named_by_modis = bool(modis_layers.product_in(file.name)) or modis_layers.is_temperature_layer(file.name)
    return is_named_by_modis and (canonical.recognises(file) or _is_composite(file))


def product_of(file: DataFile) -> Hashable:
    """Keep each NetCDF file apart, and all the rasters together."""
    return None if is_raster(file.path) else file.path


def read(files: Sequence[DataFile], options: ReadOptions) -> list[Part]:
    """Return the inputs among the layers. A layer of view times or quality is used by the one that it describes."""
    if not is_raster(files[0].path):
        return [_read_netcdf(files[0])]
    inputs = [file for file in files if not modis_layers.is_supporting_layer(file.name)]
    if not inputs:
        raise InputError(
            f"{files[0].name} is a MODIS layer that holds no input of SEBS. Give the folder that has it and the "
            "layer it describes, such as LST_Day_1km."
        )
    parts = [part for part in canonical.read(inputs, options) if isinstance(part, Part)]
    _check_both_halves([name for part in parts for name in part.data], inputs[0].name)
    return [_with_notes_of(part, inputs) for part in parts]


def _is_composite(file: DataFile) -> bool:
    return bool(_HALVES & set(file.dataset))


def _check_both_halves(names: Sequence[Hashable], file_name: str) -> None:
    if len(_HALVES.intersection(names)) == 1:
        raise InputError(
            f"{file_name} averages several days, so its temperature is taken as the mean of day and night, but only "
            "one of them is given. Give both LST_Day and LST_Night, or the daily product MOD11A1 or MYD11A1."
        )


def _with_notes_of(part: Part, files: Sequence[DataFile]) -> Part:
    """Add the credit, and what was assumed of any file, since a series keeps only its first file's attributes."""
    data = part.data.assign_attrs(credit=modis_layers.CREDIT)
    for file in files:
        if set(file.dataset) == set(data):
            data = with_assumptions(data, *assumptions_of(file.dataset))
    return replace(part, data=data)


def _read_netcdf(file: DataFile) -> Part:
    product = modis_layers.product_in(f"{file.name} {file.dataset.attrs.get('title', '')}")
    layers = _on_canonical_axes(file)
    present = {half: layer for half, layer in _NETCDF_LAYERS.items() if layer in layers}
    step = modis_layers.composite_step(product)
    if step is None:
        passes = [each for half in present for each in _passes(layers, product, half)]
        data = grids.along_time(passes)
        data = with_assumptions(data, *(note for each in passes for note in assumptions_of(each)))
    else:
        names = {layer: f"surface_temperature_{half}" for half, layer in present.items()}
        _check_both_halves(list(names.values()), file.name)
        data = modis_layers.as_composites(layers[list(names)].rename(names), step)

    attributes = {name: data.attrs[name] for name in ("time_step", "assumptions") if name in data.attrs}
    data = data.drop_attrs(deep=False).assign_attrs(attributes, source=file.name, credit=modis_layers.CREDIT)
    return Part(grids.with_lat_lon(data), Provenance(product or "MODIS"), Traits(is_clear_sky=step is None))


def _on_canonical_axes(file: DataFile) -> xr.Dataset:
    """Return a NetCDF file's layers by standard dates. AppEEARS labels its dates as Julian, though they are not."""
    layers = file.dataset
    if "time" not in layers.indexes:
        raise InputError(f"{file.name} has no time axis. Give it one, with the date of each map.")
    days = pd.DatetimeIndex([time.strftime("%Y-%m-%d") for time in layers.indexes["time"]])
    layers = layers.assign_coords(time=days.as_unit("ns"))
    if "lat" in layers.dims:
        return layers.drop_vars("crs", errors="ignore")
    if "crs" not in layers.variables:
        raise InputError(f"{file.name} has no latitude and longitude. Order it in the geographic projection.")
    return layers.set_coords("crs")


def _passes(layers: xr.Dataset, product: str, half: str) -> list[xr.Dataset]:
    """Return one map for each day's pass by day, or for each day's pass by night."""
    passes = []
    for index, day in enumerate(layers.indexes["time"]):
        one_day = layers.isel(time=index, drop=True)
        data = one_day[[_NETCDF_LAYERS[half]]].rename({_NETCDF_LAYERS[half]: "surface_temperature"})
        view_times = one_day.get(f"{half.title()}_view_time")
        one_pass = modis_layers.as_pass(data, view_times, day, product, half)
        if one_pass is None:
            raise InputError(
                f"{layers.attrs['source']} does not say when it was taken. Put the product in its name, as MYD11A1."
            )
        passes.append(one_pass)
    return passes


READER = Reader(recognises, read, group_of=product_of, comes_first=True, follows_choices=True)
