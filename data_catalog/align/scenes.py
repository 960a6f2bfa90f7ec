"""Gives a satellite scene its terrain, weather and surface fields, on its own pixels and only for those asked for."""

from collections.abc import Sequence
from dataclasses import replace

import xarray as xr

from data_catalog import derive, grids, resample
from data_catalog.align import scene_terrain
from data_catalog.align.overpass import WEATHER_ELEVATION, weather_from_station
from data_catalog.align.precedence import weather_count
from data_catalog.align.scene_pixels import PixelInputs
from data_catalog.align.timing import at_overpasses
from data_catalog.conventions import WEATHER, Settings
from data_catalog.grids import Box
from data_catalog.parts import Part
from data_catalog.resample import Axis
from data_catalog.sources import is_simulated
from sebs_core.assumptions import assumptions_of, with_assumptions
from sebs_core.errors import InputError
from sebs_core.variables import HEIGHTS


def join_scenes(parts: Sequence[Part], towers: Sequence[xr.Dataset], box: Box | None, settings: Settings) -> Part:
    """Complete each scene among the parts from the other grids and the towers, and join the scenes along time."""
    scenes = [part for part in parts if part.traits.is_scene]
    others = [part for part in parts if not part.traits.is_scene]
    for scene in scenes[1:]:
        if not grids.same_cells(scene.data, scenes[0].data):
            raise InputError(
                f"{scenes[0].name} and {scene.name} are on different pixels. Open one scene at a time, by naming its "
                "MTL file."
            )

    if box is not None:
        scenes = [scene.with_data(grids.crop(scene.data, box)) for scene in scenes]
    scenes = [complete_scene(scene, others, towers, settings) for scene in scenes]
    if len(scenes) == 1:
        return scenes[0]

    series = grids.along_time([_in_bands_of_rows(scene.data) for scene in scenes])
    for scene in scenes:
        series = with_assumptions(series, *assumptions_of(scene.data))
    return scenes[0].with_data(series)


def complete_scene(scene: Part, others: Sequence[Part], towers: Sequence[xr.Dataset], settings: Settings) -> Part:
    """Return a scene whose variables are the inputs of SEBS, each computed for just the pixels that are read.

    The weather comes from the other grids if any has weather, or else from a station, or else from the settings.
    """
    surfaces = [part for part in others if not weather_count(part.data)]
    models = [part for part in others if weather_count(part.data)]
    others = [*surfaces, *models]  # A map of a surface field comes before a model's.

    scene = scene.with_data(_with_finest_elevation(scene.data, others))
    scene, coarse_fields = _with_coarse_fields(scene, others)
    data = scene.data
    if not models and "air_temperature" not in data:
        data = _with_station_weather(data, towers)
    if "elevation" in settings.constants or not _knows_weather_elevation(data, coarse_fields, settings):
        data = scene_terrain.with_weather_elevation(data, settings)

    relief = derive.relief_of(data) if derive.has_slopes(data) else None
    offsets = {} if relief is None else scene_terrain.shading_offsets(data, relief)
    pixel_inputs = PixelInputs(coarse_fields, relief, offsets, settings, scene.traits)
    return scene.with_data(grids.derived_dataset(data, grids.space_dims(data), pixel_inputs, kept=["elevation"]))


def _with_finest_elevation(scene: xr.Dataset, others: Sequence[Part]) -> xr.Dataset:
    dems = [part.data for part in others if "elevation" in part.data and part.data["elevation"].ndim == 2]
    if dems:
        return scene_terrain.with_elevation(scene, min(dems, key=grids.cell_size))
    if "elevation" in scene:
        return scene.assign(elevation=scene["elevation"].variable.compute())
    return scene


def _with_coarse_fields(scene: Part, others: Sequence[Part]) -> tuple[Part, list[xr.Dataset]]:
    """Read what the other grids add, around the scene and at its times. The scene records where that came from."""
    coarse_fields = []
    taken = {"elevation", *map(str, scene.data)}
    for other in others:
        names = [name for name in _usable_names(other.data) if name not in taken]
        if names:
            nearby = resample.cells_around(other.data, scene.data)[names]
            coarse_fields.append(at_overpasses(nearby, Axis.of(scene.data)).compute())
            scene = _crediting(scene, other, names)
            taken.update(names)
    return scene, coarse_fields


def _usable_names(grid: xr.Dataset) -> list[str]:
    """Return the variables that a scene may take from a grid. A model's surface is too coarse to be of use."""
    names = list(map(str, grid))
    if weather_count(grid):
        return [name for name in names if name in WEATHER or name in HEIGHTS]
    return [name for name in names if not name.startswith("reference_")]


def _crediting(scene: Part, other: Part, names: list[str]) -> Part:
    """Record in a scene that it takes these variables from another grid."""
    data = with_assumptions(scene.data, f"From {other.name}: {', '.join(names)}, at each pixel.")
    credit = f"{data.attrs.get('credit', '')} {other.data.attrs.get('credit', '')}".strip()
    simulated = "true" if is_simulated(data) or is_simulated(other.data) else "false"
    heights_above_canopy = scene.traits.heights_above_canopy or other.traits.heights_above_canopy
    traits = replace(scene.traits, heights_above_canopy=heights_above_canopy)
    return replace(scene, data=data.assign_attrs(credit=credit, simulated=simulated), traits=traits)


def _with_station_weather(scene: xr.Dataset, towers: Sequence[xr.Dataset]) -> xr.Dataset:
    weather = weather_from_station(towers, scene)
    if weather is None:
        return scene
    return with_assumptions(scene.assign(weather.data_vars), *assumptions_of(weather))


def _knows_weather_elevation(scene: xr.Dataset, coarse_fields: list[xr.Dataset], settings: Settings) -> bool:
    """Say whether a station has given its elevation, or the weather has a pressure of its own to tell it by."""
    has_pressure = any("air_pressure" in fields for fields in [scene, *coarse_fields])
    return WEATHER_ELEVATION in scene or (has_pressure and "air_pressure" not in settings.constants)


def _in_bands_of_rows(scene: xr.Dataset) -> xr.Dataset:
    """Make dask arrays of a scene's maps, because joining scenes along time would otherwise read them whole."""
    row_dim, column_dim = grids.space_dims(scene)
    sizes = {row_dim: grids.count_per_chunk(scene.sizes[column_dim])}
    maps = {name: grids.chunked(array.variable, sizes) for name, array in scene.items() if array.ndim == 3}
    return scene.assign(maps)
