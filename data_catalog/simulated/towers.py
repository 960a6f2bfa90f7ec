"""Six simulated flux towers, at the stations of Zhong et al. (2019).

A tower's weather is the truth, and the grid differs from it by the biases and RMSEs of that paper's Table 3. The land
model turns that weather into true fluxes, which the tower then measures imperfectly. The size and the manner of those
errors of measurement are invented.
"""

import numpy as np
import pandas as pd
import xarray as xr

from data_catalog.simulated.daily_cycle import hour_at
from data_catalog.simulated.land import TEMPERATURE_HEIGHT, WIND_HEIGHT, SurfaceBalance, land_model
from data_catalog.simulated.landscape import UTC_OFFSET, cell_of, landscape
from data_catalog.simulated.patterns import HOURS_PER_DAY, Stream, random_generator
from data_catalog.simulated.seasons import day_at
from data_catalog.simulated.weather import SURFACE_INPUTS, Day, Forcing, Hour, weather
from sebs_core import physics
from sebs_core.analysis import FORCING_BIAS, STATIONS, Station
from sebs_core.perturbation import FORCING_RMSE
from sebs_core.variables import COMPARED

# The grid's errors in these grow with the value, which keeps the truth positive and the night dark.
PROPORTIONAL_ERRORS = ("shortwave_down", "wind_speed", "specific_humidity")
ERROR_DURATION = 4  # hours
PRESSURE_ERROR_DURATION = 400  # hours
LARGEST_ERROR = 2.2  # standard deviations

# Eddy covariance misses a part of the turbulent fluxes, and is noisier in the hours that get a worse grade.
TURBULENT_FLUXES = ("sensible_heat", "latent_heat")
CLOSURE = 0.88  # the share that the towers catch
QUALITY_SHARES = (0.6, 0.3, 0.1)  # of the hours with the grades 0 (best), 1 and 2
TURBULENT_NOISE = 3  # W/m2, at the best grade
TURBULENT_NOISE_SHARE = 0.06  # of the flux, added to that
SENSOR_NOISE_SHARE = 0.01  # of the other fluxes

# The whole tower fails now and then, and each sensor also misses single hours.
OUTAGE_DURATION = 60  # hours
OUTAGE_THRESHOLD = 1.9  # standard deviations, which noise exceeds about 3% of the time
MISSED_HOUR_SHARE = 0.02


def simulate_tower(name: str, times: pd.DatetimeIndex) -> xr.Dataset:
    """Return the record of the station of that name, for `times` that are hourly from 00 UTC on 1 January."""
    station = STATIONS[name]
    random = random_generator(Stream.TOWERS + list(STATIONS).index(name))
    day, hour = _state_of_cell(station, np.arange(len(times)))
    forcing = _true_forcing(weather(day, hour), random)
    truth = land_model(forcing, day, hour, evaporation_factor=1.0, roughness_factor=1.0)

    series = forcing._asdict()
    series |= {field: getattr(day, field) for field in SURFACE_INPUTS}
    series["surface_temperature"] = truth.surface_temperature
    series |= _observations(truth, random)

    variables = {key: ("time", values.astype(np.float32)) for key, values in series.items()}
    coordinates = {
        "time": times,
        "station": f"{name} (simulated)",
        "lat": station.latitude,
        "lon": station.longitude,
        "utc_offset": UTC_OFFSET,
    }
    return xr.Dataset(variables | _site_facts(station), coordinates)


def _state_of_cell(station: Station, hours: np.ndarray) -> tuple[Day, Hour]:
    """Return the state of land and sky in the station's cell, as series along the hours."""
    row, column = cell_of(station)
    rows = np.array([row])
    columns = np.array([column])
    day = day_at(hours // HOURS_PER_DAY, rows, columns)
    hour = hour_at(hours, rows, columns)
    return Day._make(map(np.ravel, day)), Hour._make(map(np.ravel, hour))


def _site_facts(station: Station) -> dict[str, float]:
    land = landscape()
    cell = cell_of(station)
    return {
        "elevation": station.elevation,
        "land_cover": land.land_cover[cell],
        "wind_height": WIND_HEIGHT + land.full_canopy_height[cell],
        "temperature_height": TEMPERATURE_HEIGHT + land.full_canopy_height[cell],
    }


def _true_forcing(gridded: Forcing, random: np.random.Generator) -> Forcing:
    """Return the weather at the tower, given the weather of its cell."""
    series = {name: _without_grid_error(name, values, random) for name, values in gridded._asdict().items()}
    forcing = Forcing(**series)
    saturation = physics.saturation_humidity(forcing.air_temperature, forcing.air_pressure)
    return forcing._replace(specific_humidity=np.minimum(forcing.specific_humidity, saturation))


def _without_grid_error(name: str, gridded: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Take from one gridded series an error that has the paper's bias and RMSE for that variable."""
    scale = gridded if name in PROPORTIONAL_ERRORS else np.ones_like(gridded)
    duration = PRESSURE_ERROR_DURATION if name == "air_pressure" else ERROR_DURATION
    noise = _red_noise(random, len(gridded), duration)
    noise = scale * np.clip(noise, -LARGEST_ERROR, LARGEST_ERROR)
    centred_noise = noise - noise.mean() * scale / scale.mean()

    bias = FORCING_BIAS[name] * scale / scale.mean()
    spread = np.sqrt(FORCING_RMSE[name] ** 2 - np.mean(bias**2))
    scatter = spread * centred_noise / noise.std()
    return np.maximum(gridded - bias - scatter, 0)


def _observations(truth: SurfaceBalance, random: np.random.Generator) -> dict[str, np.ndarray]:
    """Return the fluxes as the tower measures them, with noise, grades of quality and gaps."""
    hour_count = len(truth.surface_temperature)
    is_outage = _red_noise(random, hour_count, OUTAGE_DURATION) > OUTAGE_THRESHOLD

    series = {}
    for name in COMPARED:
        flux = getattr(truth, name)
        if name in TURBULENT_FLUXES:
            quality = random.choice(len(QUALITY_SHARES), hour_count, p=QUALITY_SHARES)
            noise_size = (1 + quality) * (TURBULENT_NOISE + TURBULENT_NOISE_SHARE * np.abs(flux))
            measured = CLOSURE * flux + noise_size * random.standard_normal(hour_count)
            series[f"quality_{name}"] = quality
        else:
            measured = flux * (1 + SENSOR_NOISE_SHARE * random.standard_normal(hour_count))
        is_missed = random.random(hour_count) < MISSED_HOUR_SHARE
        series[f"observed_{name}"] = np.where(is_outage | is_missed, np.nan, measured)
    return series


def _red_noise(random: np.random.Generator, hour_count: int, duration: int) -> np.ndarray:
    """Return hourly noise of unit variance, whose values stay alike for about `duration` hours."""
    window = np.hanning(2 * duration + 1)
    white_noise = random.standard_normal(hour_count + 2 * duration)
    return np.convolve(white_noise, window / np.linalg.norm(window), mode="valid")
