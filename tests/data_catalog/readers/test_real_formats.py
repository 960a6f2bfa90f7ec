"""Providers' files, unchanged: each runs, or its message lists just what is lacking."""

import re

import numpy as np
import pytest

from data_catalog import open_dataset
from sebs_core import InputError, solve
from sebs_core.analysis.scores import score

HUAZHAIZI = """
latitude = 38.77
longitude = 100.32
utc_offset = 8
wind_height = 4.5
temperature_height = 5
land_cover = "BSV"
relative_humidity = "30%"
[columns]
shortwave_down = "DR"
longwave_down = "DLR_Cor"
shortwave_up = "UR"
longwave_up = "ULR_Cor"
air_temperature = "Ta_5m"
air_pressure = "Press"
wind_speed = "Wnd"
sensible_heat = "Hs"
"""
LUCKY_HILLS = {"latitude": 31.74, "longitude": -110.05, "utc_offset": -7, "elevation": 1371, "albedo": 0.25}
TOWERS = {
    "AMF_US-CRT_BASE-BADM_2-5.zip": {"measurement_height": 2},
    "CN-Cng_*": {},
    "ExampleTableInput.txt": LUCKY_HILLS | {"wind_height": 4.3, "temperature_height": 4},
    "Great Salt Lake*": {"latitude": 41, "longitude": -112, "utc_offset": -7, "measurement_height": 5},
    "FLX_ES-HdD*": {"latitude": 38.497, "longitude": -5.111, "utc_offset": 1, "measurement_height": 10},
}


def lacking(message):
    return set(re.findall(r"^  (\w+)", str(message), re.MULTILINE))


def agreement(tower):
    return score(solve(tower)["sensible_heat"], tower["observed_sensible_heat"])


@pytest.mark.parametrize("name", TOWERS)
def test_a_tower_runs_with_the_facts_that_it_lacks(data, name):
    tower = open_dataset(data / "tower_formats" / name, settings=TOWERS[name])
    found = agreement(tower)
    assert found.n > 200
    assert found.r > 0.55  # a wrong sign, unit or column would spoil it
    assert "solar noon" not in tower.attrs["assumptions"]


def test_the_ameriflux_workbook_gives_the_site(data):
    tower = open_dataset(data / "tower_formats" / "AMF_US-CRT_BASE-BADM_2-5.zip")
    assert (tower["lat"], tower["lon"], tower["utc_offset"]) == pytest.approx((41.6285, -83.3471, -5), abs=1e-3)
    with pytest.raises(InputError) as error:
        solve(tower)
    assert lacking(error.value) == {"measurement_height"}


def test_a_dead_probe_is_masked_and_counted(data):
    tower = open_dataset(data / "tower_formats" / "Great Salt Lake*", settings=TOWERS["Great Salt Lake*"])
    assert re.search(r"[\d,]+ values of TA_1_1_3 are masked", tower.attrs["assumptions"])
    assert 250 < tower["air_temperature"].min() < tower["air_temperature"].max() < 320


def test_a_column_map_reads_a_stations_own_names(data, tmp_path):
    (site := tmp_path / "site.toml").write_text(HUAZHAIZI)
    assert agreement(open_dataset(data / "tower_formats" / "Huazhaizi*", site=site)).r > 0.85


def test_every_file_runs_or_names_what_it_lacks(data, sebs, tmp_path):
    paths = [*data.glob("tower_formats/*"), *data.glob("grids/*"), *data.glob("grids/gldas_s*/*")]
    assert len(paths) > 25
    ran = []
    for path in paths:
        box = ["--bbox", 85, 28, 90, 32] if path.name.startswith(("gldas_2022", "gldas_china")) else []
        code, _, said = sebs("run", path, *box, "-o", tmp_path / "out.nc", "--overwrite")
        assert "Unexpected" not in said, path
        if code:
            assert re.search("--set|site file|Give|Open one|Name the files", said), said
        else:
            assert open_dataset(tmp_path / "out.nc")["sensible_heat"].notnull().any(), path
            ran.append(path.name)
    assert set(ran) >= {"Linzhi.mat", "gldas_china_2012_2022", "era5_oldcds_london", "wrf_tibet_30km"}


def test_era5_london_lacks_nothing_and_its_fluxes_point_up(data):
    london = open_dataset(data / "grids" / "era5_oldcds_london")
    noon = london.isel(time=london["time"].dt.hour == 11).mean().compute()
    assert (noon["reference_sensible_heat"], noon["reference_latent_heat"]) == pytest.approx((42, 101), abs=6)
    assert score(solve(london)["net_radiation"], london["reference_net_radiation"]).rmse < 2


@pytest.mark.parametrize("folder", ["era5_newcds_spain", "era5_newcds_split", "era5land_accum", "merra2_swgdn"])
def test_partial_downloads_are_read_and_say_what_to_add(data, folder):
    grid = open_dataset(data / "grids" / folder)
    with pytest.raises(InputError) as error:
        solve(grid)
    assert "surface_temperature" in lacking(error.value)
    assert not lacking(error.value) & set(grid)
    if "shortwave_down" in grid:
        assert 0 <= grid["shortwave_down"].min() <= grid["shortwave_down"].max() < 1300


def test_gldas_takes_modis_ndvi_over_tibet(data, sebs, tmp_path):
    sources = data / "grids" / "gldas_2022", data / "grids" / "ndvi_modis_neo_2022"
    assert sebs("run", *sources, "--bbox", 73, 25, 105, 40, "-o", tmp_path / "tibet.nc")[0] == 0
    fluxes, inputs = open_dataset(tmp_path / "tibet.nc"), open_dataset(sources, bbox=(73, 25, 105, 40))
    assert list(fluxes["time"].dt.month) == [8, 9, 10, 11, 12]
    assert np.isfinite(fluxes["sensible_heat"]).mean() > 0.9
    august = inputs["ndvi"].isel(time=0)
    assert august.sel(lat=39.5, lon=83.5) < 0.15 < 0.5 < august.sel(lat=33.5, lon=101.5)  # Taklamakan; Zoige meadows
