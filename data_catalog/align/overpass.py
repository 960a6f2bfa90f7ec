"""The weather at a satellite's overpass: taken from a station, and spread over the terrain."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from data_catalog import derive, grids, resample
from data_catalog.conventions import WEATHER, Settings
from data_catalog.parts import name_of
from data_catalog.resample import Axis
from sebs_core import physics, timestep
from sebs_core.arithmetic import Real
from sebs_core.assumptions import assumptions_of, warning, with_assumptions
from sebs_core.errors import InputError
from sebs_core.solar import LAPSE_RATE
from sebs_core.variables import HEIGHTS

WEATHER_ELEVATION = "weather_elevation"
"""The name of the variable that holds the elevation at which the weather was found."""
_FAR_STATION = 200
"""The distance in km from the scene's centre beyond which a station's weather brings a warning."""


def weather_from_station(towers: Sequence[xr.Dataset], scene: xr.Dataset) -> xr.Dataset | None:
    """Return the weather of the station nearest the scene's centre that has the air's temperature at the overpass.

    It is None if no station measures air temperature at all.
    """
    centre = grids.middle_of(scene)

    def distance_to(tower: xr.Dataset) -> float:
        return grids.great_circle_distance(float(tower["lat"]), float(tower["lon"]), *centre)

    candidates = [tower for tower in towers if "air_temperature" in tower and tower["air_temperature"].ndim]
    if not candidates:
        return None
    for tower in sorted(candidates, key=distance_to):
        weather = _weather_at(tower, Axis.of(scene))
        if "air_temperature" in weather and timestep.time_step(tower) < timestep.DAY:
            return with_assumptions(weather, _station_assumption(name_of(tower), distance_to(tower)))
    raise InputError(
        f"{', '.join(map(name_of, candidates))} has no weather at the overpass, "
        f"{scene.indexes['time'][0]:%Y-%m-%d %H:%M} UTC. Give a record that covers it, check its utc_offset, or "
        "leave it out and use --set."
    )


def spread_over_terrain(piece: xr.Dataset, settings: Settings) -> xr.Dataset:
    """Bring the weather in a piece of a scene, with any that the user sets, from its own elevation to each pixel's."""
    weather = piece[[name for name in WEATHER if name in piece]].drop_attrs(deep=False)
    constants = {name: value for name, value in settings.constants.items() if name in WEATHER}
    weather = derive.set_constants(weather, constants)

    if WEATHER_ELEVATION in piece:
        own_elevation = piece[WEATHER_ELEVATION]
    else:
        own_elevation = physics.elevation_at(weather["air_pressure"])
    weather = derive.with_air(weather.assign(elevation=own_elevation)).drop_vars("elevation")

    rise: Real = 0.0
    if "elevation" in piece:
        rise = (piece["elevation"] - own_elevation).astype(np.float32)
    assumptions = assumptions_of(weather)
    if "elevation" in piece and piece["elevation"].ndim:
        assumptions.append(
            "Air cools by 6 K/km over the terrain and keeps its relative humidity; pressure falls with height."
        )

    lifted = {name: array.variable for name, array in _lifted(weather, rise).items()}
    piece = piece.drop_vars([*WEATHER, WEATHER_ELEVATION], errors="ignore").assign(lifted)
    return with_assumptions(piece, *assumptions)


def _weather_at(tower: xr.Dataset, overpasses: Axis) -> xr.Dataset:
    """Return whatever weather a tower has at the overpasses, with its sensors' heights and its elevation."""
    weather = {}
    for name in (*WEATHER, *HEIGHTS, "elevation"):
        if name not in tower:
            continue
        field = tower[name].variable
        if field.ndim:
            field = resample.interpolated_to(field, Axis.of(tower), overpasses)
        if field.notnull().any():
            weather[WEATHER_ELEVATION if name == "elevation" else name] = field
    return xr.Dataset(weather)


def _station_assumption(name: str, distance: float) -> str:
    sentence = f"Weather is that of {name} at the overpass, {distance:.0f} km from the scene's centre."
    return warning(sentence) if distance > _FAR_STATION else sentence


def _lifted(weather: xr.Dataset, rise: Real) -> xr.Dataset:
    """Return the weather `rise` metres higher up: cooler and thinner, with the same relative humidity."""
    pressure = weather["air_pressure"] * physics.pressure_at(rise) / physics.pressure_at(0.0)
    lifted = weather.assign(air_pressure=pressure)
    if "air_temperature" not in weather:
        return lifted

    temperature = weather["air_temperature"] - LAPSE_RATE * rise
    lifted["air_temperature"] = temperature
    if "specific_humidity" in weather:
        relative_humidity = physics.relative_humidity(*(weather[name] for name in derive.AIR))
        vapour = relative_humidity * physics.saturation_vapour_pressure(temperature)
        lifted["specific_humidity"] = physics.specific_humidity(vapour, pressure)
    if "longwave_down" in weather:
        # The sky keeps its emissivity, so it radiates as the fourth power of the air's temperature.
        lifted["longwave_down"] = weather["longwave_down"] * (temperature / weather["air_temperature"]) ** 4
    return lifted
