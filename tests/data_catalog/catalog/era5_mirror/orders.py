"""Small orders, and the values that the simulated mirror holds for them."""

import numpy as np
import pandas as pd

from data_catalog.catalog import Transfer
from data_catalog.catalog.era5_mirror import read_region
from data_catalog.grids import Box
from tests.mirror_weather import simulated

HOUR = pd.Timedelta(hours=1)
EVEREST = Box(86, 27.5, 87.5, 28.5)


def hours(start="2008-07-15 04:00", count=3):
    return pd.date_range(start, periods=count, freq="h")


def read(box=EVEREST, times=None, transfer=None):
    return read_region(box, hours() if times is None else times, transfer or Transfer()).data


def assert_is_simulated_weather(data, starts, coarseness=1):
    """Compare with the server's own formulas, at the cells and times that the result claims to be of."""
    assert data.indexes["time"].equals((starts + HOUR / 2).as_unit("ns"))
    rows = np.rint((90 - data["lat"].values) * 4).astype(int)
    columns = np.rint(data["lon"].values * 4).astype(int) % 1440
    cells = np.ix_(rows, columns) if rows.ndim else (rows, columns)

    def at(name, times):
        return np.array([simulated(name, time, cells) for time in times])

    ends = starts + HOUR
    expected = {
        "air_temperature": ((at("t2m", starts) + at("t2m", ends)) / 2, 0.003),
        "surface_temperature": ((at("skt", starts) + at("skt", ends)) / 2, 0.003),
        "air_pressure": ((at("sp", starts) + at("sp", ends)) / 2, 1.5),
        "shortwave_down": (at("ssrd", ends) / 3600, 0.03),
        "longwave_down": (at("strd", ends) / 3600, 0.03),
        "reference_sensible_heat": (-at("sshf", ends) / 3600, 0.03),
        "reference_latent_heat": (-at("slhf", ends) / 3600, 0.03),
        "elevation": (simulated("height", starts[0], cells), 3),
    }
    data = data[list(expected)].compute()
    for name, (values, tolerance) in expected.items():
        np.testing.assert_allclose(data[name], values, rtol=0, atol=tolerance * coarseness, err_msg=name)


class Listener(Transfer):
    """Records what is announced, how many requests the mirror had had by then, and each wait."""

    def __init__(self, mirror, **options):
        super().__init__(**options)
        self.mirror = mirror
        self.announced, self.shares, self.waits = [], [], []

    def begin(self, subject, size):
        self.announced.append((size, self.mirror.requests))
        super().begin(subject, size)

    def advance(self, share_done):
        self.shares.append(share_done)
        super().advance(share_done)

    def pause(self, seconds):
        self.waits.append(seconds)
