import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from sebs_core import Flag, solve
from sebs_core.variables import BALANCE
from tests.cells import in_double_precision, mixed_cells

ROOT = Path(__file__).parents[3]
SOLVE = "import sebs_core, sys; from tests.cells import *; sebs_core.solve(mixed_cells(300)).to_netcdf(sys.argv[1])"


@pytest.mark.parametrize("scheme", ["zhong2019", "chen2014", "ge2019"])
def test_kernel_agrees_with_double_precision(scheme):
    inputs = mixed_cells(100_000)
    fluxes, exact = solve(inputs, scheme), in_double_precision(inputs, scheme)
    assert not (fluxes["flag"] & Flag.NOT_CONVERGED).any()
    for name in BALANCE:
        expected = getattr(exact, name)
        assert (np.abs(fluxes[name] - expected) <= np.maximum(1, 0.005 * np.abs(expected))).all()


def test_a_cell_depends_on_neither_its_neighbours_nor_the_threads(monkeypatch):
    inputs, order = mixed_cells(150_001), np.random.default_rng(0).permutation(150_001)
    monkeypatch.setenv("SEBS_THREADS", "1")
    alone = solve(inputs).isel(cell=order)
    monkeypatch.setenv("SEBS_THREADS", "3")
    with ThreadPoolExecutor(4) as visitors:
        for fluxes in visitors.map(solve, [inputs.isel(cell=order)] * 4):
            xr.testing.assert_equal(fluxes, alone)


def python(code, *arguments, **environment):
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return subprocess.run(
        command, cwd=ROOT, env=os.environ | environment, check=True, capture_output=True, text=True
    ).stdout


@pytest.mark.parametrize("environment", [{"NUMBA_DISABLE_JIT": "1"}, {"NUMBA_CPU_NAME": "generic"}])
def test_same_answers_without_the_compiler_or_wide_vectors(tmp_path, environment):
    python(SOLVE, tmp_path / "out.nc", NUMBA_CACHE_DIR=str(tmp_path), **environment)
    there, here = xr.load_dataset(tmp_path / "out.nc"), solve(mixed_cells(300))
    for name in BALANCE:
        np.testing.assert_allclose(there[name], here[name], atol=0.2)


def test_kernel_is_vectorised_single_precision_and_cached_outside_a_read_only_install(tmp_path):
    """A file named __pycache__ makes the copy unwritable even for root."""
    shutil.copytree(ROOT / "sebs_core", tmp_path / "sebs_core", ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "sebs_core" / "_compiler" / "__pycache__").touch()
    code = f"""
import sys; sys.path.insert(0, {str(tmp_path)!r})
{SOLVE}
kernel = sebs_core._compiler.solver_loop.compiled_kernel(sebs_core.physics.Forms(False, False, False, False))
hits = sum(kernel.stats.cache_hits.values())
code = "" if hits else kernel.inspect_llvm(kernel.signatures[0])
print(hits, "fpext" in code or " x double>" in code, code.count(" x float>") > 1000)
"""
    home = {"XDG_CACHE_HOME": str(tmp_path / "cache"), "HOME": str(tmp_path / "home"), "NUMBA_CACHE_DIR": ""}
    assert python(code, tmp_path / "out.nc", **home).split() == ["0", "False", "True"]
    assert python(code, tmp_path / "out.nc", **home).split()[0] == "1"
    with (tmp_path / "sebs_core" / "physics" / "air.py").open("a") as equations:
        equations.write("# changed\n")
    looks_up = f"""
import sys; sys.path.insert(0, {str(tmp_path)!r})
import numba.core.dispatcher
numba.core.dispatcher._FunctionCompiler.compile = lambda *_: print("missed") or sys.exit()
{SOLVE}
"""
    assert python(looks_up, tmp_path / "out.nc", **home) == "missed\n"
