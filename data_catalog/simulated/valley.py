"""A simulated mountain valley through one clear day, which shows what slopes and shadows do to the fluxes.

The terrain, the weather and every coefficient in this file are invented. The sunlight on the slopes is worked out as it
is for real terrain, and the land model gives the surface temperature.
"""

import numpy as np
import pandas as pd
import xarray as xr

from data_catalog import derive
from data_catalog.conventions import Settings
from data_catalog.simulated.land import TEMPERATURE_HEIGHT, WIND_HEIGHT, land_model
from data_catalog.simulated.patterns import Stream, Transition, texture
from data_catalog.simulated.seasons import EMISSIVITY_GAIN_OF_COVER, SOIL_EMISSIVITY
from data_catalog.simulated.weather import Day, Forcing, Hour
from sebs_core import physics, timestep
from sebs_core.solar import LAPSE_RATE, shortwave_on_slope

# The grid has cells of about 60 m, and the day runs from one local midnight to the next.
DIMS = ("time", "lat", "lon")
ROWS = 130
COLUMNS = 170
SOUTH = 30  # °N
WEST = 90  # °E
LATITUDE_STEP = 0.00054  # degrees
LONGITUDE_STEP = 0.00062  # degrees
FIRST_TIME = "2008-10-14 18:00"  # UTC
STEP = pd.Timedelta(minutes=30)
STEP_COUNT = 48

# The terrain. Distances are measured from the middle of the map, in units of half its height.
HALF_MAP_WIDTH = 1.3
FLOOR_HEADING = 0.3  # northward distance per eastward distance
MEANDER_SIZE = 0.14
MEANDER_WAVENUMBER = 3.4  # radians per unit of distance
HALF_VALLEY_WIDTH = 0.55
FLOOR_ELEVATION = 3700  # m
FLOOR_DESCENT = 90  # m per unit of eastward distance
WALL_HEIGHT = 1050  # m
SPUR_HEIGHT = 620  # m
SPUR_SIZE = 170  # cells
CREST_ROUNDING = 0.12  # standard deviations of the texture

# The weather.
WARMEST_STEP = 29  # 14:30 local time
FLOOR_TEMPERATURE = 282  # K, the day's mean
DAILY_AMPLITUDE = 6  # K
RELATIVE_HUMIDITY = 0.4  # at the day's mean temperature
FLOOR_WIND = 2.5  # m/s
WIND_GAIN_HEIGHT = 800  # m of ascent that add 1 m/s
WIND_GAIN_IN_AFTERNOON = 0.4  # a share

# The surface: meadow on the floor, which gives way to rock.
ROCK_NDVI = 0.08
MEADOW_EXTRA_NDVI = 0.45
MEADOW_LINE = Transition(middle=4300, width=220)  # m
ROCK_ALBEDO = 0.24
DARKENING_BY_NDVI = 0.13
CANOPY_HEIGHT_PER_NDVI = 0.5  # m

# The soil is moist under the meadow, and warmer than the air on slopes that get much sun.
ROCK_MOISTURE = 0.1
MOISTURE_PER_NDVI = 0.8
NEUTRAL_SHORTWAVE = 120  # W/m2: under this daily mean, the soil is as warm as the air
SHORTWAVE_PER_KELVIN = 25  # W/m2
SOIL_WAVE_SHARE = 0.6  # of the daily cycle that the Plateau's soil has

ATTRIBUTES = {
    "source": "Simulated mountain valley",
    "credit": "Simulated by SEBS Explorer.",
    "simulated": "true",
    "assumptions": "Everything is simulated, the terrain too.",
    "time_step": timestep.encode(STEP),
    "utc_offset": 6.0,
}


def open_valley() -> xr.Dataset:
    """Simulate one clear October day in a mountain valley.

    Returns
    -------
    Dataset
        Half-hourly inputs at about 60 m, in memory, with the slopes and the sunlight on them.
    """
    coordinates = {
        "time": pd.date_range(FIRST_TIME, periods=STEP_COUNT, freq=STEP, unit="ns"),
        "lat": SOUTH + LATITUDE_STEP * np.arange(ROWS),
        "lon": WEST + LONGITUDE_STEP * np.arange(COLUMNS),
    }
    grid = xr.Dataset({"elevation": (("lat", "lon"), _elevation())}, coordinates, ATTRIBUTES)
    grid = grid.assign(_weather(grid["elevation"]))
    grid = grid.assign(_surface(grid["elevation"]))
    grid = grid.assign(wind_height=WIND_HEIGHT, temperature_height=TEMPERATURE_HEIGHT)
    grid = _with_sunlight(grid)
    grid["surface_temperature"] = (DIMS, _surface_temperature(grid))
    return grid.astype(np.float32)


def _elevation() -> np.ndarray:
    """Shape a winding floor between two walls, with spurs and gullies on them."""
    north = np.linspace(-1, 1, ROWS)[:, None]
    east = np.linspace(-HALF_MAP_WIDTH, HALF_MAP_WIDTH, COLUMNS)
    meander = MEANDER_SIZE * np.sin(MEANDER_WAVENUMBER * east)
    from_floor = north - FLOOR_HEADING * east - meander
    share_of_wall = 1 - np.exp(-((from_floor / HALF_VALLEY_WIDTH) ** 2))

    # The crest of a spur runs wherever the texture passes through zero.
    noise = texture(Stream.VALLEY_SPURS, SPUR_SIZE)[:ROWS, :COLUMNS]
    spurs = 1 - np.hypot(noise, CREST_ROUNDING) / 2

    floor = FLOOR_ELEVATION - FLOOR_DESCENT * east
    walls = share_of_wall * (WALL_HEIGHT + SPUR_HEIGHT * spurs)
    return (floor + walls).astype(np.float32)


def _air_wave() -> xr.DataArray:
    """Return a cosine along time that is 1 in mid-afternoon."""
    steps = np.arange(STEP_COUNT, dtype=np.float32)
    phase = 2 * np.pi / STEP_COUNT * (steps - WARMEST_STEP)
    return xr.DataArray(np.cos(phase), dims="time")


def _mean_air_temperature(elevation: xr.DataArray) -> xr.DataArray:
    return FLOOR_TEMPERATURE - LAPSE_RATE * (elevation - FLOOR_ELEVATION)


def _weather(elevation: xr.DataArray) -> dict[str, xr.DataArray]:
    """Return all of the forcing but the sunlight."""
    air_wave = _air_wave()
    mean_temperature = _mean_air_temperature(elevation)
    temperature = DAILY_AMPLITUDE * air_wave + mean_temperature
    pressure = physics.pressure_at(elevation)
    vapour_pressure = RELATIVE_HUMIDITY * physics.saturation_vapour_pressure(mean_temperature)
    mean_wind = FLOOR_WIND + (elevation - FLOOR_ELEVATION) / WIND_GAIN_HEIGHT
    return {
        "air_temperature": temperature,
        "air_pressure": pressure,
        "specific_humidity": physics.specific_humidity(vapour_pressure, pressure),
        "longwave_down": physics.clear_sky_longwave(temperature, vapour_pressure).transpose(*DIMS),
        "wind_speed": (1 + WIND_GAIN_IN_AFTERNOON * air_wave) * mean_wind,
    }


def _surface(elevation: xr.DataArray) -> dict[str, xr.DataArray]:
    ndvi = ROCK_NDVI + MEADOW_EXTRA_NDVI * MEADOW_LINE.below(elevation)
    return {
        "ndvi": ndvi,
        "albedo": ROCK_ALBEDO - DARKENING_BY_NDVI * ndvi,
        "emissivity": SOIL_EMISSIVITY + EMISSIVITY_GAIN_OF_COVER * ndvi,
        "canopy_height": CANOPY_HEIGHT_PER_NDVI * ndvi,
    }


def _with_sunlight(grid: xr.Dataset) -> xr.Dataset:
    """Add the shortwave of a clear sky on level ground, and the variables that say how each slope changes it."""
    indices = {"row": ("lat", np.arange(ROWS)), "column": ("lon", np.arange(COLUMNS))}
    grid = grid.assign_coords(indices)
    ground = derive.ground_of(grid, derive.relief_of(grid))
    sun = derive.sun_over(grid)
    sky = derive.sky_over(grid, sun, Settings())
    grid["shortwave_down"] = (DIMS, sky.beam + sky.diffuse)
    grid = derive.on_slopes(grid, ground, sun, sky, derive.incidence(ground, sun))
    return grid.drop_vars(indices)


def _surface_temperature(grid: xr.Dataset) -> np.ndarray:
    """Run the land model under the sunlight that reaches each slope. The valley has no monsoon and no fronts."""
    values = {str(name): array.values for name, array in grid.items()}
    shortwave = shortwave_on_slope(
        values["shortwave_down"], values["sunlight_gain"], values["sky_view"], values["albedo"]
    )
    level_forcing = Forcing._make(values[name] for name in Forcing._fields)
    forcing = level_forcing._replace(shortwave_down=shortwave)

    mean_air_temperature = _mean_air_temperature(grid["elevation"]).values
    soil_warmth = (shortwave.mean(axis=0) - NEUTRAL_SHORTWAVE) / SHORTWAVE_PER_KELVIN
    day = Day(
        elevation=values["elevation"],
        wetness=0.0,
        monsoon=0.0,
        winter=0.0,
        air_temperature=mean_air_temperature,
        ndvi=values["ndvi"],
        albedo=values["albedo"],
        emissivity=values["emissivity"],
        canopy_height=values["canopy_height"],
        soil_moisture=ROCK_MOISTURE + MOISTURE_PER_NDVI * values["ndvi"],
        soil_temperature=mean_air_temperature + soil_warmth,
    )
    soil_wave = SOIL_WAVE_SHARE * _air_wave().values[:, None, None]
    hour = Hour(
        sun_height=0.0, sunlight=0.0, air_wave=0.0, soil_wave=soil_wave, windy_season=0.0, fronts=0.0, clouds=0.0
    )
    return land_model(forcing, day, hour, evaporation_factor=1.0, roughness_factor=1.0).surface_temperature
