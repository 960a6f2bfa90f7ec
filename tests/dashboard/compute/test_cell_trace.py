"""The inside of a cell agrees with the kernel, and each typeset equation gives the number that stands after it."""

import math
import statistics
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from dashboard.compute.inputs.registry import Registry
from dashboard.compute.inputs.selection import Scenario
from dashboard.compute.places import equations
from dashboard.compute.places.cell_trace import CASES, CellRequest, trace_cell
from dashboard.figures.parts.typeset import typeset
from dashboard.session.computation import at_once
from dashboard.sharing.exports import exports_of
from data_catalog import open_dataset
from sebs_core import PRESETS, Flag, solve
from sebs_core.analysis.trace import temperature_profile, trace_solution, wind_profile
from sebs_core.solver import cells_of
from sebs_core.variables import BALANCE
from tests.cells import mixed_cells
from tests.explorers import Headless
from tests.samples import write_tower

FUNCTIONS = {"exp": math.exp, "ln": math.log, "median": lambda *values: statistics.median(values)}


def case(name):
    return trace_cell(CellRequest(None, name, "", "grid", None, "standard", Scenario(), None, ())).trace


@pytest.mark.parametrize("scheme", PRESETS)
def test_the_trace_is_the_kernels_and_every_equation_holds(scheme):
    inputs = mixed_cells(60)
    solved, shown = solve(inputs, scheme), set()
    for index in np.flatnonzero(solved["sensible_heat"].notnull()):
        given = {name: np.float64(inputs[name].values[index]) for name in inputs}
        found = trace_solution(cells_of(given, PRESETS[scheme]), PRESETS[scheme])
        for name in BALANCE:
            assert getattr(found.fluxes, name) == pytest.approx(solved[name].values[index], abs=0.5, rel=2e-3)
        symbols = equations.symbols(found)
        values = {name: symbol.value for name, symbol in symbols.items()}
        for result, expression in (each for stage in equations.equations(found).values() for each in stage):
            if expression:
                assert eval(expression, FUNCTIONS | values) == pytest.approx(values[result], rel=5e-3, abs=1e-6), result
                shown.add(result)
    assert {"wet", "wet_latent", "length", "kb"} <= shown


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
