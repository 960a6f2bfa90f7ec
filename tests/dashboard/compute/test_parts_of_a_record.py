"""Under the constrained scheme, any part of a record gives what the whole record gives, and its balance closes."""

import itertools

import numpy as np
import pytest
import xarray as xr

import dashboard
from dashboard.compute import analyses, own_datasets
from dashboard.compute.constrain import choices_for
from dashboard.compute.grids import means, monthly_trends, window
from dashboard.compute.inputs import loaded_data
from dashboard.compute.inputs.registry import Registry
from dashboard.compute.inputs.screen import Viewport
from dashboard.compute.inputs.selection import Scenario
from dashboard.figures import contents
from dashboard.sharing import links
from dashboard.sharing.exports import exports_of
from dashboard.sharing.report import report
from data_catalog import open_dataset
from data_catalog.request import Options
from sebs_core import course, solve
from sebs_core.variables import BALANCE, COURSE, VARIABLES
from tests.explorers import REGISTRY, Drawn, Headless, figure_at
from tests.samples import canonical_grid, write_tower

TERMS = (*BALANCE, "canopy_storage")
MORNING = "clock=utc&date=2020-07-02&hour=16"
STEP = 40
"""The step of that morning, at which the surface warms fast."""
CELL = {"lat": 1, "lon": 2}


def forest(days=4, rows=3, columns=4, start="2020-07-01 00:30"):
    """A grid whose days differ, so that a course from the wrong hours would show."""
    grid = canonical_grid(24 * days, rows, columns, start)
    random = np.random.default_rng(0)
    wave = xr.DataArray(np.cos(2 * np.pi * (grid["time"].dt.hour - 19) / 24) * random.uniform(0.7, 1, 24 * days))
    like = xr.ones_like(grid["surface_temperature"])
    return grid.assign(
        shortwave_down=(900 * wave.clip(0) * like).drop_attrs(),
        surface_temperature=(294 + 9 * wave + like * random.uniform(0, 1, like.shape)).drop_attrs(),
        canopy_height=6.0,
        wind_height=20.0,
        temperature_height=20.0,
    )


@pytest.fixture
def source(tmp_path):
    forest().to_netcdf(tmp_path / "forest.nc")
    return str(tmp_path / "forest.nc")


@pytest.fixture
def whole(source):
    """Solved in one piece, from the inputs alone."""
    return solve(open_dataset(source).drop_vars(list(COURSE)).compute(), "constrained")


@pytest.fixture(params=["in memory", "on disk", "cut"])
def registry(request, source, monkeypatch):
    if request.param == "on disk":
        monkeypatch.setattr(loaded_data, "IN_MEMORY_BYTES", 0)
    options = Options(start="2020-07-02", end="2020-07-02") if request.param == "cut" else None
    return Registry([source], options, "constrained")


def choices_at(link, registry):
    named, refused = links.parse(links.decode(link), registry)
    choices, notes = choices_for(registry, named)
    assert not refused + notes
    return choices


def place_of(whole):
    cell = whole.isel(CELL)
    return f"{float(cell['lat'])},{float(cell['lon'])}"


def assert_same(found, expected):
    np.testing.assert_allclose(np.squeeze(found), expected, atol=0.05)


def test_the_map_of_an_hour_and_its_export(registry, whole):
    found = analyses.FLUX_MAP.result(choices_at(f"{MORNING}&variable=canopy_storage", registry))
    assert found.values.min() > 3
    saved = exports_of([found])[0].numbers()
    assert set(saved) == set(TERMS)
    for name in TERMS:
        assert_same(saved[name], whole[name][STEP])


def test_a_mean_in_batches_and_its_estimate(registry, whole, monkeypatch):
    monkeypatch.setattr(means, "BATCH_CELLS", 10 * 12)
    monkeypatch.setattr(means, "_sample_positions", lambda _, step_count: np.array([2, 9, 20]) % step_count)
    request = analyses.FLUX_MAP.request(choices_at(f"{MORNING}&period=day&variable=ground_heat", registry))
    estimate, *_, exact = analyses.FLUX_MAP.compute(request)
    day = whole["ground_heat"][24:48]
    assert_same(estimate.values, day[[2, 9, 20]].mean("time"))
    assert_same(exact.values, day.mean("time"))


def test_the_cell_beside_the_map_the_traced_cell_and_the_saved_record(registry, whole):
    choices = choices_at(f"{MORNING}&place={place_of(whole)}", registry)
    expected = {name: float(whole[name].isel(CELL)[STEP]) for name in TERMS}
    day = analyses.CELL_DAY.result(choices)
    assert day.balance.to_dict() == pytest.approx(expected, abs=0.05)
    assert analyses.CELL_TRACE.result(choices).trace.balance == pytest.approx(expected, abs=0.05)

    saved = exports_of([day])[0].numbers()
    assert not set(COURSE) & set(saved)
    for name in TERMS:
        assert_same(saved[name], whole[name].isel(CELL).sel(time=saved["time"]))


def test_a_pinned_scheme_reads_its_own_course(registry, whole):
    link = f"{MORNING}&place={place_of(whole)}&scheme=zhong2019&pinned=constrained"
    pinned = analyses.CELL_TRACE.result(choices_at(link, registry)).other_balances["Pinned"]
    assert pinned == pytest.approx({name: float(whole[name].isel(CELL)[STEP]) for name in TERMS}, abs=0.05)
    change = analyses.FLUX_MAP.result(
        choices_at(f"{MORNING}&pinned=ge2019&layer=change&variable=canopy_storage", registry)
    )
    assert_same(change.values, whole["canopy_storage"][STEP])


def test_the_sensitivity_of_one_hour(registry, whole):
    link = f"{MORNING}&whole_record=false&cells={place_of(whole)}"
    found, figure, _ = figure_at(link, contents.TORNADO, registry)
    assert_same(found.mean[list(TERMS)], [whole[name].isel(CELL)[STEP] for name in TERMS])
    assert found.changes.loc["surface_temperature", "ground_heat"].abs().max() < 0.01
    assert "G0 barely answers the sliders" in figure.below


@pytest.mark.parametrize(
    ("link", "words"),
    [
        ("dataset=plateau-decade-simulated&scheme=constrained", "stores no heat"),
        ("dataset=plateau-decade-simulated&ceiling=true", ""),
        ("dataset=landsat-sudan&scheme=constrained", ""),
    ],
)
def test_the_sensitivity_says_so_just_where_ground_heat_does_not_answer(link, words, request):
    if "sudan" in link:
        request.getfixturevalue("data")
    found = analyses.SENSITIVITIES.result(choices_at(link, REGISTRY))
    answers = found.changes.loc["shortwave_down", "ground_heat"].abs().max() > 0.1
    assert answers == (not words) == (not found.ground_note)
    assert words in found.ground_note


def test_a_scene_keeps_its_hour_in_every_view(data):
    whole = solve(open_dataset("landsat-sudan"), "constrained").squeeze().compute()
    pixel = whole.isel(y=130, x=40)
    place = f"{float(pixel['lat'])},{float(pixel['lon'])}"
    choices = choices_at(f"dataset=landsat-sudan&scheme=constrained&place={place}&cells={place}", REGISTRY)
    expected = pytest.approx({name: float(pixel[name]) for name in TERMS}, abs=0.05)
    trace = analyses.CELL_TRACE.result(choices).trace
    assert (trace.ground_rule, trace.balance) == ("hour", expected)
    assert analyses.SENSITIVITIES.result(choices).mean.to_dict() == expected
    assert_same(analyses.FLUX_MAP.result(choices).values, whole["sensible_heat"])


def test_the_ensemble_of_one_step_is_solved_around_the_whole_records_values(registry, whole, monkeypatch):
    centres = []
    around = Scenario.solver_around

    def watched(scenario, inputs):
        solve_with = around(scenario, inputs)
        centres.append(solve_with({}))
        return solve_with

    monkeypatch.setattr(Scenario, "solver_around", watched)
    analyses.SPREAD.result(choices_at(MORNING, registry))
    assert_same(centres[0]["ground_heat"], whole["ground_heat"][STEP])


def test_a_zoomed_window(tmp_path, monkeypatch):
    monkeypatch.setattr(loaded_data, "MAX_CELLS", 100)
    monkeypatch.setattr(loaded_data, "THINNED_CELLS", 50)
    forest(rows=20, columns=20).to_netcdf(path := tmp_path / "large.nc")
    overview = analyses.FLUX_MAP.result(
        choices_at(f"{MORNING}&variable=ground_heat", Registry([str(path)], None, "constrained"))
    )
    monkeypatch.undo()
    solved = []
    monkeypatch.setattr(window, "rasterize", lambda values, *_: solved.append(values))
    box = overview.basemap.box
    viewport = Viewport((box.west - 9, box.east + 9), (box.south - 9, box.north + 9), 100, 100)
    assert window.solve_window(window.WindowRequest(overview, viewport)).stride == 1 < overview.request.loaded.stride
    assert_same(solved[0], solve(open_dataset(path), "constrained")["ground_heat"][STEP])


def test_the_terrain_of_one_step():
    link = "dataset=valley-simulated&scheme=constrained&terrain_shows=latent_heat&terrain_hour=11"
    maps = analyses.TERRAIN.result(choices_at(link, REGISTRY)).maps
    corner = {dim: slice(30) for dim in maps["flat"].dims[1:]}
    whole = solve(open_dataset("valley-simulated").isel(corner).drop_vars(list(COURSE)), "constrained")
    assert_same(maps["flat"].isel(corner), whole["latent_heat"].sel(time=maps["time"]).squeeze())


def test_monthly_sums_in_batches(source, whole, monkeypatch):
    monkeypatch.setattr(monthly_trends, "BATCH_CELLS", 7 * 12)
    grid = Registry([source]).open("own").need_grid()
    totals, counts = monthly_trends._monthly_sums(grid, Scenario("constrained"), "latent_heat", range(2020, 2021))
    assert_same(totals[6] / counts[6], whole["latent_heat"].mean("time"))


def test_a_towers_steps(tmp_path):
    tower = str(write_tower(tmp_path))
    whole = solve(open_dataset(tower).drop_vars(list(COURSE)), "constrained").squeeze()
    registry = Registry([tower], None, "constrained")
    choices = choices_at("clock=utc&date=2020-07-02&hour=16&minute=30&whole_record=false", registry)
    step = whole.sel(time="2020-07-02T16:45")
    assert analyses.CELL_TRACE.result(choices).trace.balance == pytest.approx(
        {name: float(step[name]) for name in TERMS}, abs=0.05
    )
    step = whole.sel(time="2020-07-02T16:15")
    assert_same(analyses.SENSITIVITIES.result(choices).mean[list(TERMS)], [step[name] for name in TERMS])


def test_a_users_own_dataset_in_a_notebook():
    inputs = forest()
    fluxes = solve(inputs, "constrained")
    by_day = fluxes.isel(CELL).where(inputs["shortwave_down"].isel(CELL) > 50)
    point = float(by_day["lat"]), float(by_day["lon"])
    found = own_datasets.sensitivities_of(inputs, "constrained", [point])
    assert_same(found.mean[list(TERMS)], [by_day[name].mean() for name in TERMS])

    drawn = Drawn(dashboard.diurnal_cycle(fluxes))
    net, *others = (drawn[VARIABLES[name].label][name] for name in TERMS)
    assert np.ptp(others[-1]) > 10
    assert_same(sum(others), net)


def test_a_run_in_pieces_and_its_saved_storage(sebs, source, whole, tmp_path, monkeypatch):
    chunked = lambda *arguments, **options: open_dataset(*arguments, **options).chunk(time=5)  # noqa: E731
    monkeypatch.setattr("dashboard.cli.run_command.open_dataset", chunked)
    output = tmp_path / "fluxes.nc"
    assert sebs("run", source, "--scheme", "constrained", "--start", "2020-07-02", "-o", output)[0] == 0
    with xr.open_dataset(output) as saved:
        assert not set(COURSE) & set(saved)
        for name in TERMS:
            assert_same(saved[name], whole[name][24:])
    reopened = choices_at(f"{MORNING}&variable=canopy_storage&place={place_of(whole)}", Registry([str(output)]))
    assert_same(analyses.FLUX_MAP.result(reopened).values, whole["canopy_storage"][STEP])
    assert tuple(analyses.CELL_DAY.result(reopened).balance.index) == TERMS


def test_a_report(source, whole):
    page = report(Registry([source], None, "constrained"), lambda title: None)
    middle = whole.isel(lat=1, lon=slice(1, 3))
    by_day = open_dataset(source)["shortwave_down"].isel(lat=1, lon=1) > 50
    means_at_the_middle = middle["sensible_heat"].where(by_day.drop_vars(["lat", "lon"])).mean("time").values
    assert any(f"is {mean:.1f} W/m²" in page for mean in means_at_the_middle)
    assert "barely answers" in page
    assert not any(name in page for name in COURSE)


def test_storage_is_shown_only_while_the_scheme_has_it(source):
    app = Headless(f"{MORNING}&storage=true&variable=canopy_storage", Registry([source]))

    def offered():
        return list(itertools.chain(*(group.values() for group in app.view._variable.control.groups.values())))

    *others, net = app.plots("Balance")[0]["Balance"]["value"]
    assert (len(others), sum(others)) == (4, pytest.approx(net, abs=0.05))
    assert "canopy_storage" in offered()
    assert not set(COURSE) & set(offered())
    app.choose(storage=False)
    assert len(app.plots("Balance")[0]["Balance"]["value"]) == 4
    assert "canopy_storage" not in offered()
    assert app.view.results()[0].request.variable == "sensible_heat"
    assert not any("canopy_storage" in export.numbers() for export in exports_of(app.view.results()))


@pytest.mark.parametrize("fits", [True, False])
def test_the_course_is_neither_read_nor_listed_unless_the_scheme_uses_it(fits, source, sebs, tmp_path, monkeypatch):
    if not fits:
        monkeypatch.setattr(loaded_data, "IN_MEMORY_BYTES", 0)
    reads = []
    steps_to_read = course.steps_to_read
    monkeypatch.setattr(course, "steps_to_read", lambda *arguments: reads.append(1) or steps_to_read(*arguments))
    app = Headless(
        "scheme=weighted&ceiling=true", Registry([source, str(write_tower(tmp_path))], Options(inputs="grid"))
    )
    for view in ("map", "diurnal", "stations", "sensitivity", "cell", "uncertainty", "data"):
        app.choose(view=view)
        assert any(section.result is not None for section in app.view.sections)
    _, figure, _ = figure_at("", contents.READING, app.state.registry)
    for words in (figure.above, sebs("inspect", source)[1]):
        assert "albedo" in words
        assert not any(name in words for name in COURSE)
    assert sebs("run", source)[0] == 0
    assert not reads
    app.choose(view="map", ground_clock=True)
    assert reads
