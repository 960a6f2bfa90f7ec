"""The shapes that the simulation is made of: smooth transitions, annual waves and seeded random fields."""

import enum
import functools
from typing import NamedTuple

import numpy as np

from data_catalog import grids
from sebs_core.arithmetic import Real, equation, exp, minimum

SEED = 2008
HOURS_PER_DAY = 24
DAYS_PER_YEAR = 366  # 2008 is a leap year

LARGEST_EXPONENT = 60.0  # keeps `exp` from overflowing in single precision

TEXTURE_SHAPE = (256, 512)  # rows and columns, after which a texture repeats
TEXTURE_STRETCH = 1.3  # how many more rows than columns a feature spans
TEXTURE_SMOOTHNESS = 1.2  # the larger this is, the weaker is the fine detail

FEW_CELLS = 500  # in a larger map, it is quicker to cut out each hour's noise than to pick it value by value

# The eastward and northward speed of each layer of drifting noise, as a share of the noise's own speed.
LAYER_VELOCITIES = ((1.0, 0.23), (0.61, -0.31))


class Stream(enum.IntEnum):
    """The independent streams of random numbers. Drifting noise uses two in a row, and the towers one each."""

    WET_PATCHES = 0
    WET_SPELLS = 2
    FRONTS = 4
    CLOUDS = 6
    VALLEY_SPURS = 20
    TOWERS = 100
    DECADE = 200


def random_generator(stream: int) -> np.random.Generator:
    """Start one of the streams of random numbers from its beginning."""
    return np.random.default_rng([SEED, int(stream)])


@equation
def logistic(x: Real) -> Real:
    """Return 1 / (1 + exp(-x)), which rises smoothly from 0 to 1 and is 0.5 where x is zero."""
    return 1.0 / (1.0 + exp(minimum(-x, LARGEST_EXPONENT)))


class Transition(NamedTuple):
    """A soft threshold, such as a snow line. About half of the change lies within one `width` of `middle`."""

    middle: float
    width: float

    def above(self, value: Real, shift: Real = 0) -> Real:
        """Return nearly 1 well above the threshold, and nearly 0 well below it. `shift` raises the threshold."""
        return logistic((value - self.middle - shift) / self.width)

    def below(self, value: Real, shift: Real = 0) -> Real:
        """Return nearly 1 well below the threshold, and nearly 0 well above it. `shift` raises the threshold."""
        return logistic((self.middle + shift - value) / self.width)


def annual_wave(day: Real, peak_day: int) -> Real:
    """Return a cosine that is 1 on `peak_day` of the year, and -1 half a year later."""
    return np.cos(2 * np.pi * (day - peak_day) / DAYS_PER_YEAR)


@functools.cache
def texture(stream: int, feature_size: float) -> np.ndarray:
    """Return a periodic random field of unit variance, with features of about `feature_size` cells and finer detail.

    It is white noise whose short waves have been damped.
    """
    rows, columns = TEXTURE_SHAPE
    northward_wavenumber = np.fft.fftfreq(rows)[:, None] * TEXTURE_STRETCH
    eastward_wavenumber = np.fft.rfftfreq(columns)
    wavenumber = np.hypot(northward_wavenumber, eastward_wavenumber)
    damping = (1 + (feature_size * wavenumber) ** 2) ** -TEXTURE_SMOOTHNESS

    white_noise = random_generator(stream).standard_normal(TEXTURE_SHAPE)
    spectrum = np.fft.rfft2(white_noise)
    field = np.fft.irfft2(spectrum * damping, TEXTURE_SHAPE)
    standardised = (field - field.mean()) / field.std()
    return standardised.astype(np.float32)


class DriftingNoise(NamedTuple):
    """Noise of unit variance that moves east like weather.

    It is the sum of two textures. They slide at different velocities, so the sum changes its shape as it goes.
    """

    stream: Stream
    feature_size: float  # cells
    speed: float  # cells per hour

    def at(self, hours: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """Return the noise on (hour, row, column)."""
        noise = self._layer(0, hours, rows, columns)
        noise += self._layer(1, hours, rows, columns)
        noise *= 0.5**0.5  # their sum has a variance of two
        return noise

    def _layer(self, layer: int, hours: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        field = _tiled_texture(self.stream + layer, self.feature_size)
        eastward, northward = LAYER_VELOCITIES[layer]
        first_rows = _upwind(northward * self.speed, hours) % TEXTURE_SHAPE[0]
        first_columns = _upwind(eastward * self.speed, hours) % TEXTURE_SHAPE[1]
        if len(rows) * len(columns) < FEW_CELLS:
            return field[first_rows[:, None, None] + rows[:, None], first_columns[:, None, None] + columns]
        row_slice = grids.as_slice(rows)
        column_slice = grids.as_slice(columns)
        windows = [field[row:, column:] for row, column in zip(first_rows, first_columns, strict=True)]
        return np.array([window[row_slice][:, column_slice] for window in windows])


@functools.cache
def _tiled_texture(stream: int, feature_size: float) -> np.ndarray:
    """Return a texture twice over in each direction, so that a map can be cut from it anywhere without wrapping."""
    return np.tile(texture(stream, feature_size), (2, 2))


def _upwind(speed: float, hours: np.ndarray) -> np.ndarray:
    """Return, for each hour, the index at hour zero of the pattern that has now reached the first cell."""
    return -np.rint(speed * hours).astype(int)
