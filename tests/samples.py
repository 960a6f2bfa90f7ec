"""Small files that the tests write for themselves."""

import shutil

import numpy as np
import pandas as pd
import rasterio
import xarray as xr

from sebs_core import solve
from tests.cells import BASE

SITE = 'name = "Meadow"\nlatitude = 40.0\nlongitude = -105.0\nutc_offset = -7\nmeasurement_height = 3.0\n'
CALDERN = """
name = "Caldern"
latitude = 50.84
longitude = 8.68
elevation = 270
utc_offset = 1
measurement_height = 10
lower_height = 2
[columns]
air_temperature = "Ta_10m"
relative_humidity = "Huma_10m"
wind_speed = "Windspeed_10m"
lower_air_temperature = "Ta_2m"
lower_relative_humidity = "Huma_2m"
plate_heat = "heatflux_soil"
longwave_down = "LUpCo"
longwave_up = "LDnCo"
"""


def tower_table(days=2, start="2020-07-01"):
    """Half-hourly, in AmeriFlux's names and units, with the sun highest at local noon."""
    times = pd.date_range(start, periods=48 * days, freq="30min")
    sun = np.maximum(np.cos(2 * np.pi * (times.hour + times.minute / 60 + 0.25 - 12) / 24), 0).to_numpy()
    columns = {
        "TIMESTAMP_START": times.strftime("%Y%m%d%H%M"),
        "TIMESTAMP_END": (times + pd.Timedelta("30min")).strftime("%Y%m%d%H%M"),
        "SW_IN": 1050 * sun,
        "SW_OUT": 210 * sun,
        "LW_IN": 320.5,
        "LW_OUT": 385 + 130 * sun,
        "TA": 15.25 + 10 * sun,
        "RH": 60 - 25 * sun,
        "PA": 85.3,
        "WS": 2.5 + sun,
        "H": -10 + 200 * sun,
        "LE": 5 + 230 * sun,
        "G": -30 + 130 * sun,
    }
    return pd.DataFrame(columns).round(3)


def write_tower(folder, table=None, site=SITE, name="tower"):
    path = folder / f"{name}.csv"
    (tower_table() if table is None else table).to_csv(path, index=False)
    if site:
        path.with_suffix(".toml").write_text(site)
    return path


def canonical_grid(steps=24, rows=3, columns=4, start="2020-07-01 00:30"):
    """Hourly, around the tower above, with a surface that is warmer in each next cell and step."""
    warmth = np.linspace(-5, 5, steps * rows * columns, dtype=np.float32).reshape(steps, rows, columns)
    coordinates = {
        "time": pd.date_range(start, periods=steps, freq="h"),
        "lat": np.linspace(39, 41, rows),
        "lon": np.linspace(-106, -103, columns),
    }
    return xr.Dataset(BASE | {"surface_temperature": (tuple(coordinates), 303 + warmth)}, coordinates)


def write_gldas(folder, stamps):
    """3-hourly granules around the tower above. H and the air temperature rise with the stamp's UTC hour."""
    for stamp in pd.DatetimeIndex(stamps):
        values = {
            "Tair_f_inst": 280 + stamp.hour,
            "Qair_f_inst": 0.005,
            "Wind_f_inst": 3,
            "Psurf_f_inst": 85e3,
            "AvgSurfT_inst": 295,
            "Albedo_inst": 20,
            "SWdown_f_tavg": 500,
            "LWdown_f_tavg": 300,
            "Swnet_tavg": 400,
            "Lwnet_tavg": -120,
            "Qh_tavg": stamp.hour,
            "Qle_tavg": 100,
            "Qg_tavg": 30,
        }
        fields = {
            name: (("time", "lat", "lon"), np.full((1, 2, 2), value, np.float32)) for name, value in values.items()
        }
        granule = xr.Dataset(fields, {"time": [stamp], "lat": [39.875, 40.125], "lon": [-105.125, -104.875]})
        encoding = {"time": {"units": "minutes since 2000-01-01 03:00:00"}}
        granule.to_netcdf(folder / f"granule.A{stamp:%Y%m%d.%H%M}.nc4", encoding=encoding)
    return str(folder / "granule.*")


def own_sources(kind, folder):
    """The files of an awkward kind of data set, or None if that is not one of the kinds."""
    if kind == "tower and 3-hourly grid":
        return [write_tower(folder), write_gldas(folder, pd.date_range("2020-07-01", periods=8, freq="3h"))]
    if kind == "tower without inputs":
        return [write_tower(folder, tower_table().drop(columns=["WS", "LE"]))]
    if kind in ("one cell", "saved result"):
        grid = canonical_grid(1, 1, 1) if kind == "one cell" else solve(canonical_grid(30))
        grid.to_netcdf(folder / "grid.nc")
        return [folder / "grid.nc"]
    return None


def tile_scene(data, folder, size):
    """The Talca scene with its terrain and station, mirrored out to a square of that many pixels."""
    for path in (data / "scenes" / "l7_talca").iterdir():
        if path.suffix.lower() != ".tif":
            shutil.copyfile(path, folder / path.name)
            continue
        with rasterio.open(path) as small:
            values = np.pad(small.read(1), [(0, size - side) for side in small.shape], "symmetric")
            layout = {"width": size, "height": size, "tiled": True, "blockxsize": 256, "blockysize": 256}
            with rasterio.open(folder / path.name, "w", **small.profile | layout) as large:
                large.write(values, 1)
    return folder
