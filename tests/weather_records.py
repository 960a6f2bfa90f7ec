"""Invented weather that follows the real sun, as a tower's table or a grid, for tests that spoil it."""

import numpy as np
import pandas as pd
import xarray as xr
from pvlib.solarposition import get_solarposition

LATITUDE, LONGITUDE, ZONE, ELEVATION = 34.0, -106.0, -7, 2000
SITE = (
    f"latitude = {LATITUDE}\nlongitude = {LONGITUDE}\nutc_offset = {ZONE}\nelevation = {ELEVATION}\n"
    "measurement_height = 3\n"
)
SIGMA = 5.670374e-8


def weather(days=4, minutes=30, start="2021-05-10", seed=0, latitude=LATITUDE):
    """Canonical names in SI units, by the middle of each step in UTC. It starts at local midnight."""
    step = pd.Timedelta(minutes=minutes)
    times = pd.date_range(start, periods=days * 1440 // minutes, freq=step) + step / 2 - pd.Timedelta(hours=ZONE)
    sun = np.sin(np.radians(get_solarposition(times, latitude, LONGITUDE)["elevation"].to_numpy())).clip(0)
    light = 1080 * sun * np.random.default_rng(seed).uniform(0.75, 1, len(times))
    air = 284 + 13 * sun
    ground = air - 3 + light / 70
    down = 0.75 * SIGMA * air**4
    up = 0.97 * SIGMA * ground**4 + 0.03 * down
    net = 0.8 * light + down - up
    columns = {
        "shortwave_down": light,
        "shortwave_up": 0.2 * light,
        "longwave_down": down,
        "longwave_up": up,
        "air_temperature": air,
        "surface_temperature": ground,
        "deficit": 500 + 1400 * sun,
        "specific_humidity": 0.005 + 0 * sun,
        "air_pressure": 79_800 + 100 * sun,
        "wind_speed": 2 + 2 * sun,
        "net": net,
        "sensible": 0.45 * net,
        "latent": 0.3 * net.clip(0),
        "soil": 0.25 * net,
    }
    return pd.DataFrame(columns, times)


def as_table(rows):
    """In AmeriFlux's names and units, on local standard time."""
    step = rows.index[1] - rows.index[0]
    starts = rows.index - step / 2 + pd.Timedelta(hours=ZONE)
    columns = {
        "TIMESTAMP_START": starts.strftime("%Y%m%d%H%M"),
        "SW_IN": rows["shortwave_down"],
        "SW_OUT": rows["shortwave_up"],
        "LW_IN": rows["longwave_down"],
        "LW_OUT": rows["longwave_up"],
        "TA": rows["air_temperature"] - 273.15,
        "VPD": rows["deficit"] / 100,
        "PA": rows["air_pressure"] / 1000,
        "WS": rows["wind_speed"],
        "NETRAD": rows["net"],
        "H": rows["sensible"],
        "LE": rows["latent"],
        "G": rows["soil"],
    }
    return pd.DataFrame(columns).reset_index(drop=True)


def as_grid(rows, size=2):
    """The same weather in every cell, with canonical names and no units."""
    names = ["shortwave_down", "longwave_down", "air_temperature", "surface_temperature", "specific_humidity"]
    series = rows[[*names, "air_pressure", "wind_speed"]].assign(albedo=0.2, leaf_area_index=2.7, ndvi=0.6)
    offsets = np.linspace(0, 0.1, size)
    grid = series.rename_axis("time").to_xarray().expand_dims(lat=LATITUDE + offsets, lon=LONGITUDE + offsets)
    heights = {"wind_height": 10.0, "temperature_height": 2.0, "canopy_height": 0.3}
    return xr.Dataset(grid.transpose("time", ...).data_vars).assign(heights)
