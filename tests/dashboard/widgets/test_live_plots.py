"""Plots that stay on the page: they follow the choices, hold still where they should, and hand gestures back."""

import asyncio
from unittest import mock

import numpy as np
import pytest
from bokeh.events import Reset
from bokeh.models import ColumnDataSource

from dashboard.compute.inputs.registry import Registry
from dashboard.compute.inputs.screen import Viewport
from dashboard.compute.places.point_clouds import MAX_DOTS
from dashboard.plots import hooks
from dashboard.session.computation import at_once
from data_catalog import open_dataset
from data_catalog.grids.geometry import Box
from sebs_core import solve
from tests.explorers import Drawn, Headless
from tests.samples import canonical_grid, tower_table, write_tower

FOLLOWED = {"Map": "image", "Sensible heat, H": "sensible_heat", "Balance": "value", "Values": "text"}


def gestures_of(app, section=0):
    return app.view.sections[section]._pane._gestures


@pytest.mark.parametrize(
    "choices",
    [
        {"air_temperature": 1.5},
        {"hour": 3},
        {"shortwave_down": 2.0},
        {"variable": "albedo"},
        {"place": (33.05, 85.05)},
        {"layer": "difference"},
    ],
)
def test_a_plot_that_follows_a_choice_draws_what_a_new_one_would(choices):
    app = Headless("place=31.05,91.05")
    figures = {layer: app.plots(layer)[0].figure.id for layer in FOLLOWED}
    before = np.array(app.plots("Map")[0]["Map"]["image"][0])
    app.choose(**choices)
    fresh = Headless()
    fresh.choose(**app.state.values)
    fresh.choose(by_hour=True)
    fresh.choose(by_hour=False)  # This has built its map anew.

    for layer, column in FOLLOWED.items():
        (followed,), (drawn,) = app.plots(layer), fresh.plots(layer)
        assert followed.figure.id == figures[layer]
        np.testing.assert_array_equal(followed[layer][column], drawn[layer][column])
    (lines,), (bars,) = app.plots("Net radiation, Rn"), app.plots("Balance")
    assert lines.ylim[1] > max(lines["Net radiation, Rn"]["net_radiation"])
    assert bars.xlim[0] < min(bars["Balance"]["value"]) < max(bars["Balance"]["value"]) < bars.xlim[1]
    (followed,), (drawn,) = app.plots("Map"), fresh.plots("Map")
    assert followed.colour_bar == drawn.colour_bar
    assert list(followed["Chosen"]["lat"]) == [app.state.place[0]] * 2
    assert np.array_equal(before, followed["Map"]["image"][0]) == ("place" in choices)


@pytest.mark.parametrize(
    "link",
    ["view=diurnal&pinned=ge2019", "view=diurnal&clear_only=true", "view=diurnal&chart=course", "view=stations"],
)
def test_every_layer_that_is_refilled_holds_what_it_would_be_drawn_with(link):
    app = Headless(link)
    app.choose(air_temperature=0.3)
    with mock.patch.object(hooks, "refill", wraps=hooks.refill) as refill:
        app.choose(air_temperature=0.4)
    assert refill.call_count >= 4

    for section in app.view.sections:
        for subplot in section.figure(section.result).subplots if section.result else ():
            ((live, _),) = section._pane._plots[subplot.name]._pane._plots.values()
            followed, drawn = Drawn(live.state), Drawn(subplot.draw(**subplot.limits))
            for source in drawn.figure.select({"type": ColumnDataSource}):
                for column, values in source.data.items():
                    np.testing.assert_array_equal(followed[source.name][column], values, f"{source.name}: {column}")


def test_a_slider_moves_the_lines_beside_the_map_to_the_solvers_values():
    app = Headless("place=31.05,91.05")
    app.choose(air_temperature=1.0)
    cell = open_dataset("plateau-simulated", start="2008-07-15T06:00", end="2008-07-15T06:00").isel(time=0)
    cell = solve(cell.sel(lat=31.05, lon=91.05, method="nearest"), perturbation={"air_temperature": 2.08})
    heat = float(cell["sensible_heat"])
    assert app.plots("Sensible heat, H")[0]["Sensible heat, H"]["sensible_heat"][14] == pytest.approx(heat, abs=0.01)
    assert app.plots("Balance")[0]["Balance"]["value"][2] == pytest.approx(heat, abs=0.01)


def test_axes_only_grow_under_a_slider_and_start_afresh_at_another_place():
    app = Headless("view=cell&case=plateau-noon")
    limits = []
    for choices in ({}, {"shortwave_down": 2.0}, {"shortwave_down": -2.0}, {"case": "clear-night"}):
        app.choose(**choices)
        limits.append(app.plots("Arrows")[0].ylim[1])
    first, brighter, dimmer, night = limits
    assert night < first < brighter == dimmer


@pytest.mark.parametrize("zoom", [None, Box(85, 28, 95, 34)])
def test_drawing_a_map_is_not_taken_for_a_zoom(zoom):
    app = Headless()
    app.choose(zoom=zoom, by_hour=True)
    app.choose(by_hour=False)
    app.choose(variable="albedo")
    assert app.state.zoom == zoom


def test_a_gesture_that_arrives_after_its_plot_was_replaced_is_dropped():
    app = Headless()
    ((plot, _),) = app.view.sections[0]._pane._plots["map"]._pane._plots.values()
    callbacks = list(plot.callbacks)
    app.choose(by_hour=True)
    app.choose(by_hour=False)
    chosen = dict(app.state.values)

    assert len(callbacks) >= 4
    for callback in callbacks:
        assert callback.plot is None
        callback._schedule_change("start", 0, 1)
        callback._schedule_event(Reset(None))
        asyncio.run(callback.on_change("start", 0, 1))
        asyncio.run(callback.on_event(Reset(None)))
        asyncio.run(callback.on_msg({"x": 85.0, "y": 35.0}))
    assert app.state.values == chosen


def test_a_view_behind_another_computes_nothing():
    app = Headless()
    behind = app.view.sections[0]
    shown = behind.result
    app.choose(view="cell")
    app.choose(wind_speed=1.0)
    assert behind.result is shown
    app.choose(view="map")
    assert behind.result.request.scenario.rmses == (("wind_speed", 1.0),)


def test_a_click_picks_a_station_or_a_cell_and_a_click_beside_the_map_picks_nothing():
    app = Headless("box=80,30,85,33")
    with at_once():
        gestures_of(app).tap("map", 85.123456789, 35.0)
        assert (app.state.place, app.state.box) == ((35.0, 85.12346), None)
        gestures_of(app).tap("map", 86.96, 28.37)
        assert app.state.place == "QOMS (simulated)"
        gestures_of(app).tap("map", 60.0, 35.0)
        assert app.state.place == "QOMS (simulated)"


def test_zooming_in_on_density_gives_dots_and_a_click_looks_inside_one(tmp_path):
    app = Headless("view=stations&scatter=sensible_heat", Registry([str(write_tower(tmp_path, tower_table(days=40)))]))
    (plot,), name = app.plots("Density"), ("sensible_heat", "sebs")
    assert (np.nansum(plot["Density"]["image"][0]), len(plot["Samples"]["model"])) == (40 * 48, 0)

    with at_once():
        gestures_of(app).zoom(name, Box(100, -500, 500, 500))
    dots = dict(plot["Samples"])
    assert 0 < len(dots["model"]) < MAX_DOTS
    assert min(dots["observed"]) >= 100
    assert np.isnan(plot["Density"]["image"][0]).all()

    with at_once():
        gestures_of(app).tap(name, dots["observed"][0], dots["model"][0])
    assert app.state.view == "cell"
    assert app.view.results()[0].trace.fluxes.sensible_heat == pytest.approx(dots["model"][0], abs=0.1)


def test_a_large_grid_solves_only_the_window_in_sight_and_every_cell_of_it(tmp_path):
    grid = canonical_grid(1, 1100, 1100)
    ripples = 3 * np.sin(np.arange(1100, dtype=np.float32))  # The overview, of every second column, cannot show them.
    grid["surface_temperature"] += ripples
    grid.to_netcdf(tmp_path / "grid.nc")
    app = Headless(registry=Registry([str(tmp_path)]))
    (plot,) = app.plots("Detail")
    assert (app.state.data.stride, np.isnan(plot["Detail"]["image"][0]).all()) == (2, True)

    window = Box(-105.0, 40.0, -104.9, 40.1)
    with at_once():
        gestures_of(app).resize("map", 400, 300)
    app.choose(zoom=window, air_temperature=1.0)
    (plot,), solved = app.plots("Detail"), app.view.sections[0].window.result
    assert (solved.stride, solved.request.viewport) == (1, Viewport((-105, -104.9), (40, 40.1), 400, 300))
    assert plot.extent("Detail") == pytest.approx(window)

    pixels = plot["Detail"]["image"][0]
    under_each = {"lat": np.linspace(40, 40.1, 601)[1::2], "lon": np.linspace(-105, -104.9, 801)[1::2]}
    cells = grid.isel(time=0).sel(under_each, method="nearest")
    expected = solve(cells, perturbation={"air_temperature": 2.08})["sensible_heat"].values
    assert pixels.shape == (300, 400)
    assert np.mean(np.abs(pixels - expected) < 0.5) > 0.9  # A pixel on the edge between two cells may take either.

    app.choose(zoom=None)
    assert np.isnan(app.plots("Detail")[0]["Detail"]["image"][0]).all()
