"""Long records: the annual mean of the simulated Plateau, and `sebs run` on a file and on one ten times as long."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from data_catalog import open_dataset
from sebs_core.variables import INPUTS

ANNUAL = """
import dashboard
assert "estimate" not in dashboard.view_numbers("period=year")["Map"].attrs["comment"]
"""
RUN = "from dashboard.cli import main; main()"


def cost(*arguments):
    """Seconds and peak resident megabytes of a new Python process."""
    start, peak = time.perf_counter(), 0
    with psutil.Popen([sys.executable, "-c", *map(str, arguments)], stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            peak = max(peak, process.memory_info().rss)
            time.sleep(0.02)
    assert process.returncode == 0, arguments
    return time.perf_counter() - start, peak / 1e6


def measure():
    yield "exact annual mean of the simulated Plateau", "{:.0f} s, {:.0f} MB".format(*cost(ANNUAL))
    costs = []
    with tempfile.TemporaryDirectory() as folder:
        source, output = Path(folder) / "inputs.nc", Path(folder) / "fluxes.nc"
        for hours in (120, 1200):
            inputs = open_dataset("plateau-simulated").isel(time=slice(hours))
            inputs[[name for name in inputs if name in INPUTS]].to_netcdf(source)
            costs.append(cost(RUN, "run", source, "-o", output, "--overwrite"))
    (short, small), (long, large) = costs
    yield "ten times the record, from disk: time", f"{long:.1f} s against {short:.1f} s; {long / short:.1f} times"
    yield "ten times the record, from disk: memory", f"{large:.0f} MB against {small:.0f} MB; {large / small:.2f} times"
