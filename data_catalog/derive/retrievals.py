"""NDVI, albedo and surface temperature, for a data set that has satellite bands in their place."""

import functools
from collections.abc import Callable, Sequence

import numpy as np
import xarray as xr

from data_catalog.conventions import Settings
from data_catalog.derive.moist_air import AIR, water_above
from data_catalog.parts import Traits, has_variables, names_starting_with
from sebs_core import physics, surface
from sebs_core.arithmetic import Real
from sebs_core.assumptions import with_assumptions
from sebs_core.errors import InputError

_REFLECTANCE = "reflectance_"
_BRIGHTNESS = "brightness_temperature_"
_DARKEST_ALBEDO = 0.02
"""A sum of bands can fall to zero or below over water and shadow, which no surface does."""

_ONE_BAND_INPUTS = ("brightness_temperature_11", "ndvi", "albedo", *AIR)
_TWO_BAND_INPUTS = ("brightness_temperature_12", *_ONE_BAND_INPUTS)


def with_retrievals(data: xr.Dataset, settings: Settings, traits: Traits) -> xr.Dataset:
    """Add the surface fields that the bands give, and drop the bands that are then no longer needed."""
    if "ndvi" not in data and has_variables(data, "reflectance_red", "reflectance_nir"):
        data = data.assign(ndvi=surface.ndvi_from_bands(data["reflectance_red"], data["reflectance_nir"]))
    if "albedo" not in data and names_starting_with(data, _REFLECTANCE):
        data = _with_albedo(data, settings.sensor or traits.sensor)
    if "surface_temperature" not in data and has_variables(data, *_ONE_BAND_INPUTS):
        data = _with_temperature(data, settings.split_window or traits.split_window)

    if "albedo" in data:
        data = data.drop_vars(names_starting_with(data, _REFLECTANCE))
    if "surface_temperature" in data:
        data = data.drop_vars(names_starting_with(data, _BRIGHTNESS))
    return data


def _with_albedo(data: xr.Dataset, sensor: str) -> xr.Dataset:
    """Sum the bands. Those from the top of the atmosphere are left as they are until the elevation is known."""
    albedo = surface.broadband_albedo(_reflectances(data, sensor), sensor)
    assumption = f"Albedo is a sum of bands ({surface.SENSORS[sensor].source})"
    if sensor.endswith("-toa"):
        if "elevation" in data:
            elevation = data["elevation"]
        elif "air_pressure" in data:
            elevation = physics.elevation_at(data["air_pressure"])
        else:
            return data
        albedo = surface.albedo_below_atmosphere(albedo, elevation)
        assumption += ", corrected for a clear sky. NDVI is that of the top of the atmosphere"
    return with_assumptions(data.assign(albedo=albedo.clip(_DARKEST_ALBEDO, 1)), f"{assumption}.")


def _reflectances(data: xr.Dataset, sensor: str) -> dict[str, xr.DataArray]:
    """Return the bands that a sensor's albedo needs, by colour."""
    source = data.attrs.get("source")
    if sensor not in surface.SENSORS:
        raise InputError(
            f"{source} has reflectances, but does not say whose. Use --set sensor=NAME, with one of "
            f"{', '.join(surface.SENSORS)}; or give albedo."
        )
    names = {colour: _REFLECTANCE + colour for colour in surface.SENSORS[sensor].weights}
    absent = [name for name in names.values() if name not in data]
    if absent:
        raise InputError(f"{source} lacks {', '.join(absent)}, which the albedo of {sensor} needs. Add it, or albedo.")
    return {colour: data[name] for colour, name in names.items()}


def _with_temperature(data: xr.Dataset, split_window: str | tuple[float, ...]) -> xr.Dataset:
    if "brightness_temperature_12" in data:
        coefficients = _coefficients(split_window, data.attrs.get("source"))
        temperature = _applied(functools.partial(_from_two_bands, coefficients), data, _TWO_BAND_INPUTS)
        method = f"the split window {split_window}"
    else:
        temperature = _applied(_from_one_band, data, _ONE_BAND_INPUTS)
        method = "the mono window of Qin et al. (2001)"
    assumption = f"Surface temperature comes from {method}, with water vapour from the air at the ground."
    return with_assumptions(data.assign(surface_temperature=temperature), assumption)


def _coefficients(split_window: str | tuple[float, ...], source: str | None) -> tuple[float, ...]:
    if not isinstance(split_window, str):
        return split_window
    if split_window not in surface.SPLIT_WINDOWS:
        raise InputError(
            f"{source} has two thermal bands, but no coefficients for them. Use --set split_window=NAME, with one of "
            f"{', '.join(surface.SPLIT_WINDOWS)}; or your own as split_window=c0,c1,c2,c3,c4,c5,c6."
        )
    return surface.SPLIT_WINDOWS[split_window]


def _applied(retrieval: Callable[..., Real], data: xr.Dataset, names: Sequence[str]) -> xr.Variable:
    """Call a function of arrays on the named variables, lazily if they are lazy."""
    variables = [data[name].variable for name in names]
    return xr.apply_ufunc(retrieval, *variables, dask="parallelized", output_dtypes=[np.float32])


def _from_one_band(
    brightness: Real, ndvi: Real, albedo: Real, air_temperature: Real, humidity: Real, pressure: Real
) -> Real:
    emissivity = surface.band_emissivity(11, ndvi, albedo)
    water = water_above(air_temperature, humidity, pressure)
    return surface.mono_window(brightness, emissivity, water, air_temperature)


def _from_two_bands(
    coefficients: tuple[float, ...], brightness_12: Real, brightness_11: Real, ndvi: Real, albedo: Real, *air: Real
) -> Real:
    emissivity_11 = surface.band_emissivity(11, ndvi, albedo)
    emissivity_12 = surface.band_emissivity(12, ndvi, albedo)
    water = water_above(*air)
    return surface.split_window(brightness_11, brightness_12, emissivity_11, emissivity_12, water, coefficients)
