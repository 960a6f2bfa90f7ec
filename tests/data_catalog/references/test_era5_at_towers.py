"""ERA5 at each tower, from the stand-in for the mirror."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from dashboard import view_numbers
from dashboard.compute.inputs.loaded_data import LoadedData
from dashboard.compute.inputs.selection import Scenario
from dashboard.compute.places.diurnal import DiurnalRequest, diurnal
from dashboard.compute.places.forcing import forcing_scores
from dashboard.compute.places.point_clouds import ScatterRequest, scatter
from dashboard.compute.places.station_scores import StationRequest
from dashboard.compute.places.validation import Filters, compare
from dashboard.figures.station_figures import scatter_figure
from data_catalog import align, open_dataset
from data_catalog.catalog import DownloadNeededError, Transfer
from data_catalog.opening import open_batches, open_sources
from data_catalog.references import reference_size, tower_days
from data_catalog.request import Batch, Options
from sebs_core import solve
from sebs_core.errors import InputError
from tests.mirror_weather import simulated
from tests.samples import SITE, tower_table, write_tower

MEADOW_CELL = 200, 1020
"""The row and the column of 40°N, 105°W in the mirror's files."""


def mirrors_own(name, hour_ends):
    """A sum over the hours that end at these times, as the mirror has it, in W/m2."""
    return np.array([simulated(name, end, MEADOW_CELL) for end in hour_ends]) / 3600


def copying_tower(folder, hours_late=0):
    """A simulated tower at UTC-7 whose H and sunlight are the mirror's, but upward where the mirror's H is downward."""
    table = tower_table(1).drop(columns="SW_OUT")
    starts = pd.to_datetime(table["TIMESTAMP_START"]) + pd.Timedelta(hours=7 - hours_late)
    hour_ends = starts.dt.floor("h") + pd.Timedelta(hours=1)
    table = table.assign(H=-mirrors_own("sshf", hour_ends), SW_IN=mirrors_own("ssrd", hour_ends))
    return write_tower(folder, table.assign(SW_OUT=0.2 * table["SW_IN"]))


@pytest.mark.parametrize("inputs", ["tower", "grid"])
def test_a_tower_that_copies_the_model_matches_it_and_one_an_hour_late_does_not(mirror, tmp_path, inputs):
    loaded = LoadedData(open_sources([copying_tower(tmp_path), "era5"]))
    comparison = compare(loaded, inputs, Scenario(), Filters())
    scores = comparison.scores("sensible_heat", "reference")
    assert (comparison.reference, comparison.samples, scores.n) == ("ERA5", "hourly values", 24)
    assert scores.rmse < 0.1
    assert comparison.pairs["sensible_heat"].loc["2020-07-01 19:30", "reference"] > 50  # upward at local noon
    assert forcing_scores(loaded)["shortwave_down"].rmse < 0.1
    assert ("come from one model" in " ".join(comparison.notes)) == (inputs == "grid")

    late = LoadedData(open_sources([copying_tower(tmp_path, hours_late=1), "era5"]))
    pairs = compare(late, inputs, Scenario(), Filters()).pairs["sensible_heat"]
    np.testing.assert_allclose(pairs["observed"][1:], pairs["reference"][:-1], atol=0.1)


@pytest.mark.parametrize(("step", "first", "expected"), [("3h", "01:30", [1, 4]), ("1h", "01:00", [0.5, 1.5])])
def test_a_tower_step_that_spans_several_of_the_models_gets_their_mean(step, first, expected):
    hours = pd.date_range("2020-07-01 00:30", periods=6, freq="h")
    cell = xr.Dataset({"reference_sensible_heat": ("time", np.arange(6.0))}, {"time": hours})
    tower = xr.Dataset(coords={"time": pd.date_range(f"2020-07-01 {first}", periods=2, freq=step)})
    assert list(align.station_series(tower, cell, "tower")["reference_sensible_heat"]) == pytest.approx(expected)


def test_towers_on_two_continents_get_a_cell_each(mirror, tmp_path):
    site = 'name = "Steppe"\nlatitude = 31.4\nlongitude = 91.9\nutc_offset = 6\nmeasurement_height = 3.0\n'
    towers = [write_tower(tmp_path, tower_table(1)), write_tower(tmp_path, tower_table(1, "2008-07-15"), site, "east")]
    groups = [Batch(list(map(str, towers)), Options()), Batch(["era5"], Options())]
    size = reference_size("era5", open_sources(towers).towers, Options())
    with pytest.raises(DownloadNeededError) as refusal:
        open_batches(groups, {}, Transfer(limit=0))
    assert (refusal.value.size.byte_count, mirror.requests) == (pytest.approx(size.byte_count, rel=0.02), 0)

    loaded = LoadedData(open_batches(groups, {}))
    assert mirror.bytes_sent < 3e6
    places = {name: (float(cell["lat"]), float(cell["lon"])) for name, cell in loaded.sources.cells.items()}
    assert (loaded.grid, places) == (None, {"Meadow": (40, -105), "Steppe": (31.5, 92)})
    assert (loaded.sources.inputs, loaded.input_choices) == ("tower", ["tower", "grid"])
    assert "ERA5, hourly" in loaded.source
    assert "Copernicus" in loaded.credit

    mirror.stop()
    assert not reference_size("era5", loaded.sources.towers, Options())
    for inputs, step_count in {"tower": 48, "grid": 24}.items():
        flat = open_dataset([*towers, "era5"], inputs=inputs)
        for values in (solve(flat)["sensible_heat"], flat["reference_ground_heat"], flat["observed_latent_heat"]):
            assert list(values.count("time")) == [step_count, step_count]


def test_a_sample_is_stated_and_leaves_sebs_alone_its_whole_record(mirror, tmp_path, monkeypatch):
    monkeypatch.setattr(tower_days, "SAMPLE_DAYS", 2)
    tower = write_tower(tmp_path, tower_table(5))
    loaded = LoadedData(open_sources([tower, "era5"]))
    assert "To get every day, give a start and an end" in loaded.sample_note
    assert loaded.sample_note in open_dataset([tower, "era5"]).attrs["assumptions"]
    for match, count in {"reference": 2 * 24, "calendar": 2 * 24, "own": 5 * 48}.items():
        comparison = compare(loaded, "tower", Scenario(), Filters(match=match))
        assert len(comparison.pairs["sensible_heat"]) == count
        assert (loaded.sample_note in comparison.notes) == (match != "own")
    figure = scatter_figure(scatter(ScatterRequest(StationRequest(loaded, "tower", Scenario(), Filters()))))
    assert ("To get every day" in figure.above, "To get every day" in figure.below) == (False, True)
    (course,) = diurnal(DiurnalRequest(loaded, "Meadow", "tower", Scenario(), chart="course"))
    assert course.table.filter(like="reference_").empty

    every_day = LoadedData(open_sources([tower, "era5"], Options(start="2020-07-01", end="2020-07-06")))
    assert (every_day.grid_record_at("Meadow").sizes["time"], every_day.sample_note) == (5 * 24, "")


def test_a_tower_outside_the_models_years_is_told(mirror, tmp_path):
    old = write_tower(tmp_path, tower_table(1, "1935-07-01"), SITE.replace("Meadow", "Old"), "old")
    with pytest.raises(InputError, match=r"runs from 1940-.*Old from 1935-07-01"):
        open_dataset([old, "era5"])
    flat = open_dataset([old, write_tower(tmp_path, tower_table(1)), "era5"])
    assert "Warning: ERA5 was not brought to Old" in flat.attrs["assumptions"]
    assert list(flat["reference_sensible_heat"].count("time")) == [0, 48]


@pytest.mark.parametrize("inputs", ["tower", "grid"])
def test_the_commands_and_the_views_work(mirror, tmp_path, sebs, inputs):
    arguments = write_tower(tmp_path, tower_table(1)), "era5", "--inputs", inputs
    code, out, said = sebs("validate", *arguments, "--json")
    report = json.loads(out)
    assert (code, said.split()[:2], report["inputs"]) == (0, ["Downloading", "ERA5"], inputs)
    assert len(report["reference"]["scores"]["sensible_heat"]) == 2
    assert report["forcing"]["air_temperature"]["n"] == 24
    assert "ERA5, hourly, at Meadow (ERA5): 24 time" in sebs("inspect", *arguments)[1]
    for command in (["validate", "--scorecard"], ["sensitivity", "--own-rmse"], ["run"]):
        assert sebs(*command, *arguments)[0] == 0
    for view in ("stations", "diurnal", "cell", "sensitivity"):
        assert view_numbers(f"view={view}&inputs={inputs}", arguments[:2])
