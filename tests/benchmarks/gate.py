"""The share of opening that the plausibility gate takes, on real files."""

import statistics
import time
from unittest import mock

from data_catalog import checks, open_dataset
from tests.conftest import DATA

SOURCES = {
    "a tower's year": "towers/US-SRM.csv",
    "twelve global GLDAS files": "grids/gldas_2022",
    "an ERA5 file": "grids/era5_oldcds_london",
    "a Landsat scene with its station": "scenes/l7_talca",
}


def seconds_in_all_and_in_the_gate(source):
    spent = []

    def timed(function):
        def call(*arguments):
            start = time.process_time()
            result = function(*arguments)
            spent.append(time.process_time() - start)
            return result

        return call

    steps = {name: timed(getattr(checks, name)) for name in ("grid_evidence", "tower_evidence", "examine")}
    with mock.patch.multiple(checks, **steps):
        start = time.process_time()
        open_dataset(source)
        return time.process_time() - start, sum(spent)


def measure():
    for title, source in SOURCES.items():
        runs = [seconds_in_all_and_in_the_gate(DATA / source) for _ in range(8)][1:]
        whole, gate = (statistics.median(times) for times in zip(*runs, strict=True))
        yield title, f"opens in {whole * 1000:.0f} ms, of which the gate adds {gate / (whole - gate):.0%}"
