import numpy as np
import pytest
import xarray as xr

from data_catalog.simulated import plateau
from data_catalog.simulated.weather_loop import WEATHER_LOOP
from sebs_core import PRESETS, Flag, solve
from sebs_core._compiler import let_numpy_stand_in, readiness, solver_loop, usual_loop_of, waiting_for_loops
from sebs_core.flags import UNSOLVED
from sebs_core.variables import BALANCE
from tests.cells import base_cell, mixed_cells


@pytest.fixture
def orders(monkeypatch):
    """NumPy stands in as on a server that has just started. This gives the loops that have been ordered."""
    ordered = []
    monkeypatch.setattr(readiness, "_loaded", set())
    let_numpy_stand_in(ordered.append)
    yield ordered
    let_numpy_stand_in(None)


def cells_with_faults():
    inputs = mixed_cells(20_000)
    inputs["wind_speed"][0::100] = np.nan
    inputs["albedo"][0::150] = np.nan
    inputs["air_temperature"][1::100] = 20
    inputs["leaf_area_index"][2::100] = np.inf
    inputs["canopy_height"][3::100] = 60
    return inputs


def assert_same_to_rounding(ours, compiled):
    assert {name: ours[name].dtype for name in ours} == {name: compiled[name].dtype for name in compiled}
    for name in BALANCE:
        np.testing.assert_allclose(ours[name], compiled[name], atol=0.05)
    for name in ("friction_velocity", "kb_inverse", "obukhov_length"):
        np.testing.assert_allclose(ours[name], compiled[name], rtol=2e-3, atol=1e-3)


@pytest.mark.parametrize("scheme", ["zhong2019", "chen2014", "ge2019", "constrained"])
def test_numpy_gives_the_kernels_results_and_flags(scheme, orders):
    inputs = cells_with_faults()
    ours = solve(inputs, scheme)
    assert orders == [usual_loop_of(PRESETS[scheme])]
    with waiting_for_loops():
        compiled = solve(inputs, scheme)
    assert_same_to_rounding(ours, compiled)
    assert all((compiled["flag"] & bit).any() for bit in UNSOLVED)

    differing = ours["flag"] ^ compiled["flag"]
    if scheme == "constrained":  # Where it leaves no latent heat at all, rounding says whether a limit has bound.
        has_none = (abs(ours["latent_heat"]) < 1e-4) & (abs(compiled["latent_heat"]) < 1e-4)
        differing = differing.where(~has_none, differing & ~np.uint16(Flag.NIGHT_LIMIT | Flag.CEILING))
    assert not differing.any()


@pytest.mark.parametrize(
    "changes",
    [{}, {"albedo": np.nan}, {"albedo": []}, {"wind_height": [10, 300], "temperature_height": 300}],
    ids=["one cell", "no valid cell", "no cell", "above the surface layer"],
)
def test_numpy_takes_whatever_the_kernel_takes(changes, orders):
    ours = solve(base_cell(**changes))
    assert orders
    with waiting_for_loops():
        compiled = solve(base_cell(**changes))
    assert_same_to_rounding(ours, compiled)
    xr.testing.assert_identical(ours["flag"], compiled["flag"])


def test_numpy_simulates_the_same_plateau(orders):
    axes = np.arange(5, 8784, 401), np.arange(0, 150, 2), np.arange(0, 320, 3)
    ours = plateau._hourly_inputs(*axes)
    assert orders == [WEATHER_LOOP]
    WEATHER_LOOP.load()
    compiled = plateau._hourly_inputs(*axes)
    assert orders == [WEATHER_LOOP]
    for name, values in compiled.items():
        np.testing.assert_allclose(ours[name], values, rtol=2e-5, atol=1e-6 * values.max())


def test_numpy_stops_once_the_loop_is_loaded_and_the_loop_serves_every_input(orders):
    solve(mixed_cells(100))
    orders.pop().load()
    kernel = solver_loop.compiled_kernel(*usual_loop_of(PRESETS["zhong2019"]).arguments)
    solve(mixed_cells(100))
    solve(base_cell())
    assert orders == []
    assert len(kernel.signatures) == 1


def test_a_long_job_waits_for_the_loop(orders, monkeypatch):
    monkeypatch.setattr(readiness, "MOST_CELLS_FOR_NUMPY", 100)
    solve(mixed_cells(101))
    solve(mixed_cells(10))
    assert orders == []


def test_numpy_never_stands_in_unless_it_is_let(monkeypatch):
    monkeypatch.setattr(readiness, "_loaded", set())
    monkeypatch.setattr(solver_loop, "solve_in_numpy", lambda *_: pytest.fail("NumPy stood in."))
    assert solve(base_cell())["flag"] == 0
