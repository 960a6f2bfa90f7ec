import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray as xr

from dashboard.compute.inputs.loaded_data import LoadedData
from dashboard.compute.inputs.selection import Scenario
from dashboard.compute.places.validation import Filters, compare
from data_catalog import open_dataset
from data_catalog.derive import sunlight
from data_catalog.files import rasters
from data_catalog.grids.projection import locate, with_lat_lon
from data_catalog.opening import open_sources
from sebs_core import InputError, solve
from sebs_core.solar import slopes, sun
from tests.samples import SITE, canonical_grid, tower_table, write_tower

WEATHER = {"air_temperature": "26degC", "relative_humidity": "44%", "wind_speed": 2, "measurement_height": 2}


def test_talca_is_written_where_gdal_finds_it(scenes, sebs, tmp_path):
    talca = scenes / "l7_talca"
    code, _, said = sebs("run", talca, "--dem", talca / "DEM.tif", "--scheme", "chen2013", "-o", tmp_path / "out.tif")
    assert code == 0
    assert "Weather is that of Talca orchard" in said
    assert "Shortwave follows slopes" in said
    with rasterio.open(tmp_path / "out.tif") as out, rasterio.open(next(talca.glob("*B4.TIF"))) as band:
        assert (out.crs, out.shape) == (band.crs, band.shape)
        assert out.transform.almost_equals(band.transform)
        latent = out.read(out.descriptions.index("latent_heat") + 1)
        assert np.isnan(latent[band.read(1) == 0]).all()
        assert 200 < np.nanmedian(latent) < 500


def test_station_weather_is_interpolated_and_spread_over_the_terrain(scenes):
    scene = open_dataset(scenes / "l7_talca").isel(time=0).compute()
    rows = pd.read_csv(scenes / "l7_talca" / "apples.csv").set_index("Time")
    expected = np.interp(30.67, [22.5, 37.5], rows.loc[["11:30:00", "11:45:00"], "temp"]) + 273.15  # 14:30:40 UTC
    error = scene["air_temperature"] + 0.006 * (scene["elevation"] - 201) - expected
    assert abs(error).max() < 0.01
    assert abs(scene["air_pressure"] - 101325 * np.exp(-scene["elevation"] / 8430)).max() < 1
    with pytest.raises(InputError, match="no weather at the overpass, 2014-03-10 08:09"):
        open_dataset([scenes / "l8_c1_sudan", scenes / "l7_talca" / "apples.csv"])


def test_in_sudan_the_pivots_evaporate_and_the_desert_does_not(data):
    scene = open_dataset("landsat-sudan").compute()
    fluxes = solve(scene, "chen2013")
    pivots, desert = (
        fluxes["latent_heat"].where(kind).median() for kind in (scene["ndvi"] > 0.55, scene["ndvi"] < 0.15)
    )
    print(f"Sudan LE {float(pivots):.0f} {float(desert):.0f}")
    assert pivots > 400
    assert desert < 0.25 * pivots


def test_a_forcing_grid_gives_the_weather_and_a_tower_meets_four_pixels(scenes, tmp_path):
    grid = canonical_grid(start="2014-03-10 00:30")[
        [
            "shortwave_down",
            "longwave_down",
            "wind_speed",
            "air_temperature",
            "specific_humidity",
            "air_pressure",
            "wind_height",
            "temperature_height",
        ]
    ]
    place = {"time": pd.date_range("2014-03-10 00:30", periods=24, freq="h"), "lat": [15.0, 16], "lon": [32.0, 34]}
    like = xr.DataArray(np.zeros((24, 2, 2)), place)
    warming = xr.DataArray(np.arange(24.0), {"time": place["time"]})
    grid = xr.Dataset({name: like + float(grid[name]) for name in grid})
    grid.assign(air_temperature=grid["air_temperature"] + warming, air_pressure=like + 96_750).to_netcdf(
        tmp_path / "forcing.nc"
    )
    site = SITE.replace("40.0", "15.29").replace("-105.0", "32.98").replace("-7", "2")
    tower = write_tower(tmp_path, tower_table(1, "2014-03-10"), site)
    loaded = LoadedData(open_sources([scenes / "l8_c1_sudan", tmp_path / "forcing.nc", tower]))
    assert float(loaded.grid["air_temperature"].median()) == pytest.approx(295 + 7.66, abs=0.1)
    (pair,) = compare(loaded, "grid", Scenario(), Filters()).pairs["latent_heat"].itertuples()
    row, column = (int(index[0]) for index in locate(loaded.grid, np.array([15.29]), np.array([32.98])))
    assert pair.sebs == pytest.approx(
        float(solve(loaded.grid)["latent_heat"][0, row : row + 2, column : column + 2].mean()), abs=0.01
    )
    assert pair.observed == pytest.approx(5 + 230 * np.cos(np.pi / 12 * (10.164 - 12)), abs=1)


def test_correction_takes_the_slopes_out_of_the_november_ridge_scene(scenes):
    relief = sunlight.relief_of(open_dataset(scenes / "l7_ridge_valley" / "dem.tif"))
    band, (height, azimuth) = (
        rasters.raster_band(scenes / "l7_ridge_valley" / "nov5.tif").values,
        np.radians([26.2, 159.5]),
    )
    toward = sun.SunDirection(np.cos(height) * np.sin(azimuth), np.cos(height) * np.cos(azimuth), np.sin(height))
    cosine = relief.incidence(np.arange(300), np.arange(300), toward)
    level = slopes.levelled_reflectance(band, cosine, toward.up, slopes.shading_offset(band, cosine))
    before, after = (np.corrcoef(each.ravel(), cosine.ravel())[0, 1] for each in (band, level))
    print(f"Ridge {before:.2f} {after:.2f}")
    assert before == pytest.approx(0.73, abs=0.02)
    assert abs(after) < 0.2


def test_shadows_fall_on_the_dark_pixels_of_everest(scenes):
    dem = open_dataset("everest-dem")
    band = with_lat_lon(rasters.raster_band(next(scenes.glob("everest_dem/*.tif"))).to_dataset(name="counts"))
    rows, columns = locate(dem, band["lat"].values, band["lon"].values)
    inside = np.isfinite(rows + columns)
    counts, cells = (
        band["counts"].values[inside],
        (np.rint(rows[inside]).astype(int), np.rint(columns[inside]).astype(int)),
    )
    toward = sun.SunDirection(
        *np.ravel(sun.sun_directions(pd.DatetimeIndex(["2000-10-30 04:30"]), np.array([[27.97]]), np.array([[86.9]])))
    )
    shadow = sunlight.relief_of(dem).incidence(np.arange(1201), np.arange(1201), toward)[cells] == 0
    dark = counts <= np.quantile(counts, shadow.mean())
    chance = shadow.mean() * dark.mean() + (1 - shadow.mean()) * (1 - dark.mean())
    kappa = ((shadow == dark).mean() - chance) / (1 - chance)
    print(f"Everest: shadow {shadow.mean():.0%}, of which dark {dark[shadow].mean():.0%}; kappa {kappa:.2f}")
    assert kappa > 0.4
