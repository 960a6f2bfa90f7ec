"""Simulated weather for the whole globe, under ERA5's short names and in its units and signs.

It stands on the real terrain and coasts, under the sun of its date. No two cells, hours or days are alike, so a value
that is read from the wrong place shows. Nothing here is a measurement or a reanalysis.
"""

import functools

import numpy as np
import pandas as pd

from data_catalog.grids import world_elevation

LATITUDES = 90 - 0.25 * np.arange(721)
LONGITUDES = 0.25 * np.arange(1440)
SIGMA = 5.67e-8
HOUR = 3600
EMISSIVITY = 0.98


@functools.cache
def ground():
    """The maps that never change."""
    from scipy.ndimage import gaussian_filter

    height = np.roll(world_elevation(LATITUDES, LONGITUDES - 180), 720, axis=1)
    noise = np.random.default_rng(5).standard_normal(height.shape, np.float32)
    texture = gaussian_filter(noise, 1.5, mode="wrap")
    texture = np.tanh(texture / texture.std())
    latitude, longitude = np.meshgrid(LATITUDES.astype(np.float32), LONGITUDES.astype(np.float32), indexing="ij")
    land = (height != 0).astype(np.float32)

    # Deserts lie near 30 degrees, and Asia's reach further north. The Plateau dries towards its north-west.
    desert = np.exp(-(((abs(latitude) - 27) / 9) ** 2)) * (0.5 + 0.5 * np.cos(np.radians(2 * (longitude - 20))))
    desert += np.exp(-(((latitude - 38) / 6) ** 2) - ((longitude - 84) / 16) ** 2)
    green = np.clip(0.85 - 0.8 * desert - height / 14000 + 0.08 * texture, 0.02, 1) * (abs(latitude) < 72) * land
    trees = np.clip(2.5 * (green - 0.55), 0, 0.9)
    return {
        "height": height,
        "texture": texture,
        "green": green,
        "latitude": latitude,
        "longitude": longitude,
        "lsm": land,
        "z": 9.80665 * height,
        "cvh": trees,
        "cvl": np.minimum(3 * green, 1 - trees),
        "tvl": np.select([green == 0, green < 0.2, height > 4500, height > 1000], [0, 11, 9, 2], 1).astype(np.float32),
        "tvh": np.select([trees == 0, abs(latitude) < 20, height > 1500], [0, 6, 3], 5).astype(np.float32),
    }


def simulated(name, time, cells):
    """Return a variable at a stamp, in the cells that `cells` picks from a map: a row and a column, or slices."""
    return getattr(_Weather(pd.Timestamp(time), cells), name)


class _Weather:
    def __init__(self, time, cells):
        self.cells = cells
        self.hour = time.hour
        self.days = time.toordinal() % 3000 + time.hour / 24
        self.season = -float(np.cos(2 * np.pi * (time.day_of_year + 10) / 365.25))

    def __getattr__(self, name):
        return ground()[name][self.cells]

    def wave(self, speed, across):
        return np.sin(np.radians(self.longitude * 23 + self.latitude * across) + speed * self.days % (2 * np.pi))

    def sun(self, hours_ago):
        """The cosine of the sun's zenith angle, and 0 at night."""
        declination = 0.409 * self.season
        angle = np.radians(15 * (self.hour - hours_ago - 12) + self.longitude)
        latitude = np.radians(self.latitude)
        rise = np.sin(latitude) * float(np.sin(declination))
        return np.maximum(rise + np.cos(latitude) * float(np.cos(declination)) * np.cos(angle), 0)

    @functools.cached_property
    def cloud(self):
        return 0.3 + 0.2 * self.wave(2.1, 31) + 0.05 * self.texture

    def shortwave(self, hours_ago):
        return 1361 * self.sun(hours_ago) * (0.74 + self.height / 50000) * (1 - 0.6 * self.cloud)

    @functools.cached_property
    def mean_air(self):
        climate = 301 - self.latitude**2 / 190 + self.season * self.latitude / 4 * (0.4 + 0.6 * self.lsm)
        return climate - 0.0048 * self.height + 1.5 * self.wave(0.9, -17) + 0.4 * self.texture

    @functools.cached_property
    def t2m(self):
        return self.mean_air + self.lsm * (10 * self.sun(2) - 3)

    @functools.cached_property
    def skt(self):
        return self.t2m + self.lsm * (self.shortwave(0.3) * (0.017 - 0.013 * self.green) - 1.5) + 0.3

    @property
    def d2m(self):
        return self.mean_air - 4 - self.lsm * 14 * (1 - self.green) + 0.5 * self.wave(3.3, 11)

    @property
    def u10(self):
        return 3 + 1.5 * self.wave(1.7, 41) + self.sun(2) + 0.3 * self.texture

    @property
    def v10(self):
        return 2 * self.wave(2.9, -29) - 0.3 * self.texture

    @property
    def sp(self):
        return (101325 + 400 * self.wave(1.3, 13)) * np.exp(-self.height / 8300)

    @property
    def fal(self):
        return 0.06 + self.lsm * (0.24 - 0.16 * self.green + 0.01 * self.texture) + 0.004 * self.wave(4.1, 7)

    @property
    def ssrd(self):
        return HOUR * self.shortwave(0.5)

    @property
    def strd(self):
        return HOUR * (0.74 + 0.2 * self.cloud - self.height / 60000) * SIGMA * self.t2m**4

    @property
    def ssr(self):
        return (1 - self.fal) * self.ssrd

    @property
    def str(self):
        return EMISSIVITY * (self.strd - HOUR * SIGMA * self.skt**4)

    @functools.cached_property
    def available(self):
        net = self.ssr + self.str
        return net * np.where(net > 0, 0.1 + 0.7 * self.lsm, 0.3).astype(np.float32)

    @property
    def slhf(self):
        return -np.maximum(self.available, 0) * (0.9 - 0.8 * self.lsm + 0.7 * self.green) - HOUR * 3

    @property
    def sshf(self):
        return -self.available - self.slhf

    @property
    def lai_lv(self):
        return self.green * (2.5 + self.season * np.tanh(self.latitude / 20))

    @property
    def lai_hv(self):
        return (self.cvh > 0) * (self.lai_lv + 1.5)
