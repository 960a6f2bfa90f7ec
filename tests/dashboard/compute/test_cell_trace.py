"""The inside of a cell agrees with the kernel, and each typeset equation gives the number that stands after it."""

import math
import statistics
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from dashboard.compute.inputs.loaded_data import LoadedData
from dashboard.compute.inputs.quantities import balance_among
from dashboard.compute.inputs.registry import Registry
from dashboard.compute.inputs.selection import Scenario
from dashboard.compute.places import equations
from dashboard.compute.places.cell_trace import CASES, CellRequest, trace_cell
from dashboard.figures.parts.typeset import typeset
from dashboard.session.computation import at_once
from dashboard.sharing.exports import exports_of
from data_catalog import open_dataset
from data_catalog.sources import Sources
from sebs_core import PRESETS, Flag, solve
from sebs_core.analysis.trace import temperature_profile, trace_solution, wind_profile
from sebs_core.schemes import resolve
from sebs_core.solver import cells_of
from sebs_core.variables import COURSE
from tests.cells import mixed_cells
from tests.explorers import Headless
from tests.samples import canonical_grid, write_tower

FUNCTIONS = {"exp": math.exp, "ln": math.log, "cos": math.cos, "median": lambda *values: statistics.median(values)}


NEW_VARIANTS = ("closed-weight", "ceiling", "ground-clock", "storage")
SCHEMES = [
    *PRESETS,
    *(f"zhong2019+{variant}" for variant in NEW_VARIANTS),
    "zhong2019+ceiling+storage",
    "chen2013+shade",
    "+".join(["chen2013", *NEW_VARIANTS]),
]


def case(name, scheme="zhong2019"):
    return trace_cell(CellRequest(None, name, "", "grid", None, "standard", Scenario(scheme), None, ())).trace


def cells_of_every_kind(count=120):
    """Land, water and snow: a quarter each with a course, with an hour alone, with neither, and as daily means."""
    cells, random, kind = mixed_cells(count), np.random.default_rng(1), np.arange(count) % 4
    for name, reach in zip(COURSE, (300, 10, 3), strict=True):
        values = np.select([kind == 0, kind == 3], [random.uniform(-reach, reach, count), 0], np.nan)
        cells[name] = "cell", values
    cells["land_cover"] = "cell", random.choice([10.0, 10.0, 10.0, 15.0, 17.0], count)
    timed = cells.isel(cell=kind < 2).assign(solar_hour=("cell", random.uniform(5, 19, count // 2)))
    return timed, cells.isel(cell=kind >= 2)


def evaluated(found):
    """Check each expression of a trace against its value, and return the equations that have one."""
    symbols = equations.symbols(found)
    values = {name: symbol.value for name, symbol in symbols.items()}
    shown = [each for stage in equations.equations(found).values() for each in stage]
    for equation in shown:
        ElementTree.fromstring(typeset(equation, symbols))
        if equation.expression:
            expected = pytest.approx(values[equation.result], rel=5e-3, abs=1e-4)
            assert eval(equation.expression, FUNCTIONS | values) == expected, equation
    return [equation for equation in shown if equation.expression]


@pytest.mark.parametrize("name", SCHEMES)
def test_the_trace_is_the_kernels_and_every_equation_holds(name):
    scheme, shown, rules, remarks = resolve(name), set(), set(), ""
    for inputs in cells_of_every_kind():
        solved = solve(inputs, scheme)
        for index in np.flatnonzero(solved["sensible_heat"].notnull()):
            given = {name: np.float64(inputs[name].values[index]) for name in inputs}
            found = trace_solution(cells_of(given, scheme), scheme, given)
            assert list(found.balance) == balance_among(solved)
            for term, flux in found.balance.items():
                assert flux == pytest.approx(solved[term].values[index], abs=0.5, rel=2e-3)
            shown |= {equation.result for equation in evaluated(found)}
            rules.add(found.ground_rule)
            remarks += " ".join(equations.remarks(found))

    assert {"wet", "wet_latent", "length", "kb"} <= shown
    assert ({"potential", "soil", "highest", "cooled", "moved"} <= shown) == scheme.ceiling
    assert ("storage" in shown) == scheme.canopy_storage
    assert ({"course", "hour", "shade", "none"} <= rules) == scheme.ground_clock
    assert ("fixed" in rules) == (scheme.water_ground_ratio is not None)
    assert ("H takes the rest" if scheme.ground_clock else "G0 takes the rest") in remarks
    for words in ("from LE to H", "Water and snow have no ceiling", "too cool"):
        assert (words in remarks) == scheme.ceiling


def test_the_ready_cases_show_what_the_constrained_scheme_adds():
    traces = {name: case(name, "constrained") for name in CASES}
    assert {found.ground_rule for found in traces.values()} == {"course"}
    assert traces["desert"].balance["latent_heat"] < 0.1 * case("desert").balance["latent_heat"]
    assert traces["clear-night"].balance["ground_heat"] < -10
    assert traces["forest"].balance["canopy_storage"] > 10 > traces["monsoon-meadow"].balance["canopy_storage"] > 0


def test_the_arrows_close_with_storage_only_in_a_scheme_that_has_it():
    app = Headless("view=cell&case=forest")
    assert len(app.plots("Arrows")[0]["Values"]["text"]) == 8
    app.choose(scheme="constrained")
    *_, net, sensible, latent, ground, storage = map(float, app.plots("Arrows")[0]["Values"]["text"])
    assert storage > 10
    assert net == pytest.approx(sensible + latent + ground + storage, abs=2)
    assert exports_of(app.view.results())[0].numbers()["canopy_storage"].item() == pytest.approx(storage, abs=0.5)


@pytest.mark.parametrize(
    "surface",
    [
        {},  # Its grassland is only assumed, so the ceiling takes it as bare.
        {"ndvi": -0.2},  # Water.
        {"ndvi": 0.4, "land_cover": 7.0},  # Shrubs.
    ],
)
@pytest.mark.parametrize("scheme", ["constrained", "constrained+ndvi-height"])
def test_fixing_the_derived_inputs_changes_no_flux(surface, scheme):
    grid = canonical_grid(48).drop_vars(["leaf_area_index", "canopy_height"]).assign(specific_humidity=0.002, **surface)
    loaded, time = LoadedData(Sources(grid)), pd.Timestamp(grid["time"].values[40])
    point = float(grid["lat"][1]), float(grid["lon"][1])
    found = trace_cell(CellRequest(loaded, "place", point, "grid", time, "utc", Scenario(scheme), None, ()))
    expected = solve(grid, scheme).isel(time=40, lat=1, lon=1)
    assert found.trace.balance == pytest.approx({name: float(expected[name]) for name in found.trace.balance}, abs=0.1)


def test_an_equation_is_set_in_symbols_then_numbers():
    symbols = equations.symbols(case("clear-night"))
    markup = typeset(equations.Equation("available", "(1 - ratio) * rn - (sw - lw)"), symbols)
    parts = ["".join(part.itertext()) for part in ElementTree.fromstring(markup)]
    ratio, net = symbols["ratio"].value, -symbols["rn"].value
    assert parts[:3] == ["A", "=(1−Γ)Rn−(SW↓−LW↓)", f"=(1−{ratio:.4g})×(−{net:.4g})−(0−190)"]


@pytest.mark.parametrize("name", CASES)
def test_profiles_pass_through_the_sensors_and_follow_the_friction_velocity(name):
    found = case(name)
    layer, inverse = found.layer, 1 / found.fluxes.obukhov_length
    assert not int(found.fluxes.flag) & (Flag.NOT_CONVERGED | Flag.STABILITY_BOUND | Flag.DRY_LIMIT | Flag.WET_LIMIT)
    low, top = wind_profile(found, np.array([1.02 * layer.z0m, layer.zu]), inverse)
    assert top == pytest.approx(found.cell.wind_speed)
    assert low == pytest.approx(found.fluxes.friction_velocity / 0.4 * math.log(1.02), rel=0.1)
    aloft = temperature_profile(found, np.array([layer.zt]), inverse)
    assert aloft == pytest.approx(found.cell.air_temperature + 0.0098 * found.cell.temperature_height, abs=0.01)


def test_any_step_of_a_tower_opens_and_a_gap_says_so(tmp_path):
    tower = write_tower(tmp_path)
    expected, app = solve(open_dataset(tower))["sensible_heat"], Headless(registry=Registry([str(tower)]))
    for step in (26, 27):
        with at_once():
            app.state.look_inside("Meadow", pd.Timestamp(expected["time"].values[step]))
        (found,) = app.view.results()
        assert found.trace.fluxes.sensible_heat == pytest.approx(expected.values[step], abs=0.05)
        assert "nearest" not in found.moment
    assert "nearest step" in trace_cell(replace(found.request, time=pd.Timestamp("2020-01-01"))).moment


def test_a_sensor_inside_the_canopy_gives_no_numbers():
    app = Headless("view=cell&case=forest")
    assert exports_of(app.view.results())
    app.choose(edits=(("wind_height", 5.0),))
    assert not exports_of(app.view.results())
    assert not app.plots("Arrows")
