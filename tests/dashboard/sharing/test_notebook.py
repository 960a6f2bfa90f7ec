"""The plots for a notebook draw a user's own Datasets, and compose as any HoloViews object does."""

import json
import subprocess
import sys
from pathlib import Path

import holoviews as hv
import nbclient
import nbformat
import numpy as np
import pandas as pd
import pytest
from bokeh.document import Document
from bokeh.models import Plot

import dashboard
from data_catalog import open_dataset
from sebs_core import InputError, solve
from tests.explorers import Drawn
from tests.samples import SITE, canonical_grid, tower_table, write_tower

EXAMPLE = Path(__file__).parents[3] / "docs" / "example.ipynb"


@pytest.fixture(scope="module")
def tower(tmp_path_factory):
    return open_dataset(write_tower(tmp_path_factory.mktemp("tower"), tower_table(days=40)))


@pytest.fixture(scope="module")
def plateau():
    return open_dataset("plateau-simulated", start="2008-07-15", end="2008-07-15", bbox=(90, 30, 93, 32))


def test_a_map_has_a_slider_over_its_times_and_colours_that_hold_still(plateau):
    fluxes = solve(plateau)
    maps = dashboard.flux_map(fluxes, "sensible_heat")
    assert list(maps.kdims[0].values) == list(fluxes["time"].values)
    noon, night = (Drawn(maps[fluxes["time"].values[hour]]) for hour in (6, 18))
    np.testing.assert_allclose(noon["Map"]["image"][0], fluxes["sensible_heat"][6], atol=0.01)
    assert noon.title == "Sensible heat, H (simulated)\n15 July 2008, 06:00 UTC"
    assert noon.extent("Map") == pytest.approx((90, 30, 93, 32))
    assert noon.colour_bar == night.colour_bar


def test_a_map_of_one_time_or_of_none_is_plain_and_can_be_of_a_derived_variable():
    fluxes = solve(canonical_grid(1))
    for data in (fluxes, fluxes.isel(time=0), fluxes.mean("time")):
        plot = dashboard.flux_map(data, "heat_source")
        assert isinstance(plot, hv.Overlay)
        expected = (fluxes["sensible_heat"] + fluxes["latent_heat"])[0]
        assert np.nanmean(Drawn(plot)["Map"]["image"][0]) == pytest.approx(float(expected.mean()), rel=1e-3)


def test_a_map_on_a_weather_models_projection(data):
    fluxes = solve(open_dataset("wrf-tibet")).isel(time=2).compute()
    image = Drawn(dashboard.flux_map(fluxes, "latent_heat"))["Map"]["image"][0]
    assert np.nanmean(image) == pytest.approx(float(fluxes["latent_heat"].mean()), rel=0.03)


@pytest.mark.parametrize(("clock", "peak", "label"), [("standard", 12, "Hour, UTC−7"), ("utc", 19, "Hour, UTC")])
def test_the_diurnal_cycle_of_a_tower_is_on_the_chosen_clock(tower, clock, peak, label):
    fluxes = solve(tower)
    plot = Drawn(dashboard.diurnal_cycle(fluxes, clock=clock))
    line = plot["Net radiation, Rn"]
    assert abs(line["hour"][np.argmax(line["net_radiation"])] - peak) == 0.5
    assert np.mean(line["net_radiation"]) == pytest.approx(float(fluxes["net_radiation"].mean()), abs=0.01)
    assert (plot.labels, plot.title) == ((label, "W/m²"), "Mean day: Meadow")


def test_several_towers_get_a_menu_and_a_grid_its_mean(tmp_path, plateau):
    paths = write_tower(tmp_path), write_tower(tmp_path, site=SITE.replace("Meadow", "Field"), name="field")
    fluxes = solve(open_dataset(paths))
    assert sorted(dashboard.diurnal_cycle(fluxes).keys()) == ["Field", "Meadow"]
    assert len(list(hv.render(dashboard.diurnal_cycle(fluxes, by_month=True)).select({"type": Plot}))) == 4

    fluxes = solve(plateau)
    line = Drawn(dashboard.diurnal_cycle(fluxes))["Sensible heat, H"]
    assert line["sensible_heat"][14] == pytest.approx(float(fluxes["sensible_heat"][6].mean()), rel=0.01)


def test_a_scatterplot_counts_every_sample_and_shows_dots_when_zoomed(tower):
    scatter = dashboard.station_scatter(tower, solve(tower), "sensible_heat")
    assert np.nansum(Drawn(scatter)["Density"]["image"][0]) == 40 * 48
    scatter.event(x_range=(150, 300), y_range=(-500, 500))
    assert len(Drawn(scatter[()])["Samples"]["model"]) == int((tower["observed_sensible_heat"] >= 150).sum()) > 0


def test_on_a_grid_each_tower_meets_its_own_cell(plateau):
    fluxes = solve(plateau)
    dots = pd.DataFrame(dict(Drawn(dashboard.station_scatter(plateau, fluxes, "latent_heat"))["Samples"]))
    station = plateau.sel(station="BJ (simulated)")
    cell = fluxes.sel(lat=float(station["station_lat"]), lon=float(station["station_lon"]), method="nearest")
    own = dots[dots["station"] == "BJ (simulated)"]
    assert len(own) > 12
    np.testing.assert_allclose(
        own["model"], cell["latent_heat"].sel(time=pd.to_datetime(own["time"]).values), atol=0.01
    )


def test_the_sensitivity_of_a_tower(tower):
    by_day = tower.isel(time=tower["shortwave_down"] > 50)
    change = solve(by_day, "ge2019", {"air_temperature": 2.08})["latent_heat"] - solve(by_day, "ge2019")["latent_heat"]
    bars = Drawn(dashboard.sensitivity_plot(tower, "latent_heat", scheme="ge2019"))["+1 RMSE"]
    changes = dict(zip(bars["input"], bars["change"], strict=True))
    assert changes["Air temperature"] == pytest.approx(float(change.mean()), abs=0.01)


def test_each_plot_composes_and_keeps_its_labels(tower, plateau):
    plots = [
        dashboard.flux_map(solve(plateau)),
        dashboard.diurnal_cycle(solve(tower)),
        dashboard.station_scatter(tower, solve(tower)),
        dashboard.sensitivity_plot(plateau),
    ]
    for plot in plots:
        alone, overlaid = Drawn(plot), Drawn(plot * hv.HLine(31))
        assert (overlaid.title, overlaid.labels) == (alone.title, alone.labels)
        assert overlaid.figure.renderers[0].glyph.__class__ is alone.figure.renderers[0].glyph.__class__
        assert len(overlaid.figure.renderers) == len(alone.figure.renderers) + 1
    together = hv.render(plots[0] + plots[1] + plots[2] + plots[3])
    assert len(list(together.select({"type": Plot}))) == 4


@pytest.mark.parametrize(
    ("call", "remedy"),
    [
        (lambda tower: dashboard.flux_map(solve(tower)), "try diurnal_cycle"),
        (lambda tower: dashboard.flux_map(solve(canonical_grid()), "heat"), "Choose one of net_radiation"),
        (lambda tower: dashboard.diurnal_cycle(tower), "result of sebs_core.solve"),
        (lambda tower: dashboard.diurnal_cycle(solve(canonical_grid(1))), "several steps"),
        (lambda tower: dashboard.diurnal_cycle(solve(tower), clock="summer"), "Choose one of standard"),
        (lambda tower: dashboard.station_scatter(solve(tower), tower), "no observed_sensible_heat"),
        (lambda tower: dashboard.sensitivity_plot(tower, "albedo"), "not a flux"),
        (lambda tower: dashboard.sensitivity_plot(tower, places=["Atlantis"]), "They have: Meadow"),
        (lambda tower: dashboard.explore("no-such-data"), "no-such-data"),
    ],
)
def test_a_wrong_argument_is_named_with_a_remedy(tower, call, remedy):
    with pytest.raises(InputError, match=remedy):
        call(tower)


def test_the_whole_app_comes_with_its_map_drawn():
    root = dashboard.explore("plateau-simulated").get_root(Document())
    assert np.nanmean(root.select_one({"name": "Map"}).data["image"][0]) == pytest.approx(115, abs=3)


def test_the_example_notebook_runs_and_shows_each_plot():
    notebook = nbformat.read(EXAMPLE, as_version=4)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs for cell in cells)
    nbclient.NotebookClient(notebook, timeout=600, resources={"metadata": {"path": EXAMPLE.parents[1]}}).execute()

    assert "WARNING" not in json.dumps([out for cell in cells for out in cell.outputs if out.get("name") == "stderr"])
    showing = [cell for cell in cells if "dashboard." in cell.source]
    assert len(showing) >= 5
    for cell in showing:
        assert "GlyphRenderer" in json.dumps(cell.outputs), cell.source


def test_a_plain_script_can_restyle_and_save_a_plot(tmp_path):
    script = f"""
import dashboard, holoviews, sebs_core
from tests.samples import canonical_grid
plot = dashboard.flux_map(sebs_core.solve(canonical_grid(1)))
holoviews.save(plot.opts(holoviews.opts.Image(cmap=["#123456", "#654321"])), {str(tmp_path / "map.html")!r})
"""
    subprocess.run([sys.executable, "-c", script], cwd=EXAMPLE.parents[1], check=True)
    assert "#123456" in (tmp_path / "map.html").read_text("utf-8")
