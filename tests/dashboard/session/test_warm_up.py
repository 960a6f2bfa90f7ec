"""The start of a server. Each case has a process of its own, because NumPy stands in for a whole process."""

import contextlib
import json
import os
import subprocess
import sys
import time
import urllib.request
from pathlib import Path

import psutil
import pytest

from dashboard.compute.inputs import cache
from dashboard.session import warm_up
from sebs_core import PRESETS
from sebs_core._compiler import CompiledLoop, readiness, usual_loop_of
from tests.browser.harness import serving

ROOT = Path(__file__).parents[3]
PATIENCE = 300  # seconds

REHEARSAL = """
import sys, threading
from panel.io.server import get_server

get_server({"/app": "app.py"}, address="localhost", warm=True)

from dashboard.session.warm_up import warm_up_of_the_server
"""


def python(code, **environment):
    command = [sys.executable, "-c", code]
    done = subprocess.run(command, cwd=ROOT, env=os.environ | environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def test_warming_solves_the_first_map_without_the_slow_libraries_and_leaves_nothing_to_a_fork():
    code = f"""{REHEARSAL}
import gc, psutil
print(len(warm_up_of_the_server()._ordered), threading.active_count(), len(psutil.Process().children()), gc.isenabled())
print(*{{"numba", "datashader", "dask.array", "pint", "scipy", "rasterio", "pvlib"}} & set(sys.modules))
"""
    assert python(code) == ["2", "1", "0", "True"]


def test_the_server_reads_what_its_child_has_compiled(tmp_path):
    code = f"""{REHEARSAL}
from data_catalog.simulated import weather_loop
from sebs_core._compiler import solver_loop
from sebs_core.physics import Forms

warm_up_of_the_server().load_orders()
for loop in weather_loop._compiled_loop(), solver_loop.compiled_kernel(Forms(False, False, False, False)):
    print(len(loop.stats.cache_hits), len(loop.stats.cache_misses))
"""
    assert python(code, NUMBA_CACHE_DIR=str(tmp_path)) == ["1", "0", "1", "0"]


@pytest.mark.parametrize("executable", [sys.executable, "no-such-python"], ids=["it fails", "it cannot start"])
def test_without_a_child_the_server_loads_each_order_once_and_survives_a_fault(executable, monkeypatch, caplog):
    monkeypatch.setattr(sys, "executable", executable)
    monkeypatch.setattr(warm_up, "MOST_SECONDS_FOR_A_LULL", 0)
    monkeypatch.setattr(readiness, "_loaded", set())
    faulty, sound = CompiledLoop(int, ("no number",)), CompiledLoop(int, ("1",))
    work = warm_up.WarmUp()
    for loop in (faulty, faulty, sound):
        work.order(loop)
    work.load_orders()
    assert readiness._loaded == {sound}
    assert caplog.text.count("NumPy goes on") == 1


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_the_child_has_a_low_priority_and_ends_when_the_server_is_killed(tmp_path):
    begun = tmp_path / "begun"
    code = f"""
import os, time
from dashboard.session.warm_up import CompiledLoop, compile_in_a_child
compile_in_a_child([CompiledLoop(os.mkdir, ({str(begun)!r},)), CompiledLoop(time.sleep, ({2 * PATIENCE},))])
"""
    with psutil.Popen([sys.executable, "-c", code], cwd=ROOT) as server:
        try:
            wait_until(begun.exists)
            (child,) = server.children()
            assert child.nice() >= warm_up.NICENESS
        finally:
            server.kill()
    try:
        wait_until(lambda: has_ended(child))
    finally:
        with contextlib.suppress(psutil.NoSuchProcess):
            child.kill()


def test_sebs_serve_answers_the_health_check_and_the_page():
    command = sys.executable, "-c", "from dashboard.cli import main; main()", "serve"
    with serving(command=command) as server:
        with urllib.request.urlopen(f"{server.url}/liveness") as answer:
            assert json.load(answer) == {"/liveness": True}
        with urllib.request.urlopen(server.url) as answer:
            assert b"SEBS Explorer" in answer.read()
    assert "Traceback" not in server.log()


def test_the_work_goes_from_the_first_maps_loops_to_datashader_and_ends_with_constrained(monkeypatch, caplog):
    work, steps = warm_up.WarmUp(), []

    def load_orders():
        steps.append((work._ordered[-1], cache.recall("from NumPy")))
        if len(steps) == 2:
            raise InterruptedError

    monkeypatch.setattr(warm_up, "MOST_SECONDS_FOR_A_LULL", 0)
    monkeypatch.setattr(work, "load_orders", load_orders)
    cache.remember("from NumPy", "kept")
    with pytest.raises(InterruptedError):
        work._work()
    assert steps == [(usual_loop_of(PRESETS["zhong2019"]), "kept"), (usual_loop_of(PRESETS["constrained"]), None)]
    assert "datashader" in sys.modules
    assert "Datashader could not" not in caplog.text
