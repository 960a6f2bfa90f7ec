"""Runs `weather` and `land_model` in one compiled loop, which a year of maps needs.

The loop takes `BLOCK` cells at a time into a small workspace that has one row for each quantity. There the compiler can
work on several cells with each instruction.
"""

import functools
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from data_catalog.simulated import land, patterns, weather
from data_catalog.simulated.land import land_model
from data_catalog.simulated.weather import Day, Forcing, Hour
from data_catalog.simulated.weather import weather as forcing_of
from sebs_core import physics
from sebs_core._compiler import BLOCK, CompiledLoop, compile_cached, in_batches, load, store

_OUTPUTS = (*Forcing._fields, "surface_temperature")

# The first row of each part of the workspace. The inputs come first, and the outputs after them.
_DAY_ROW = 0
_HOUR_ROW = _DAY_ROW + len(Day._fields)
_FORCING_ROW = _HOUR_ROW + len(Hour._fields)
_TEMPERATURE_ROW = _FORCING_ROW + len(Forcing._fields)
_ROW_COUNT = _TEMPERATURE_ROW + 1


def simulate_into(fields: Mapping[str, np.ndarray], day: Day, hour: Hour) -> None:
    """Fill the arrays in `fields` that are named after the forcing and the surface temperature.

    Each must be contiguous, in single precision, and of the shape to which `day` and `hour` broadcast.
    """
    outputs = tuple(fields[name].reshape(-1) for name in _OUTPUTS)

    def simulate_batch(inputs: Sequence[np.ndarray], offset: int) -> None:
        _compiled_loop()(inputs, outputs, offset)

    in_batches((*day, *hour), simulate_batch)


def simulate_in_numpy(fields: Mapping[str, np.ndarray], day: Day, hour: Hour) -> None:
    """Do the same as `simulate_into`, without the compiler."""
    forcing = forcing_of(day, hour)
    balance = land_model(forcing, day, hour, evaporation_factor=1.0, roughness_factor=1.0)
    for name, values in zip(_OUTPUTS, (*forcing, balance.surface_temperature), strict=True):
        fields[name][:] = values


def _try_loop() -> None:
    fields = {name: np.empty(1, np.float32) for name in _OUTPUTS}
    simulate_into(fields, Day._make(np.ones((len(Day._fields), 1))), Hour._make(np.ones((len(Hour._fields), 1))))


WEATHER_LOOP = CompiledLoop(_try_loop)


@functools.cache
def _compiled_loop() -> Callable[..., None]:
    from numba.extending import register_jitable

    register_jitable(_copy)
    return compile_cached(_build_loop, (physics, land, patterns, weather))


def _build_loop(fingerprint: str) -> Callable[..., None]:
    """Return the loop, still to be compiled. It writes the results for `inputs` into `outputs`, from `offset` on."""

    def loop(inputs: Sequence[np.ndarray], outputs: Sequence[np.ndarray], offset: int) -> None:
        _ = fingerprint  # mentioning it makes numba compile afresh when an equation has changed
        work = np.ones(_ROW_COUNT * BLOCK, np.float32)
        one = np.float32(1)
        cell_count = len(inputs[0])
        for start in range(0, cell_count, BLOCK):
            size = min(BLOCK, cell_count - start)
            for row in range(_FORCING_ROW):
                _copy(inputs[row][start:], work[row * BLOCK :], size)

            for cell in range(BLOCK):
                day = load(work, _DAY_ROW, cell, Day)
                hour = load(work, _HOUR_ROW, cell, Hour)
                store(work, _FORCING_ROW, cell, forcing_of(day, hour))

            for cell in range(BLOCK):
                day = load(work, _DAY_ROW, cell, Day)
                hour = load(work, _HOUR_ROW, cell, Hour)
                forcing = load(work, _FORCING_ROW, cell, Forcing)
                balance = land_model(forcing, day, hour, one, one)
                work[_TEMPERATURE_ROW * BLOCK + cell] = balance.surface_temperature

            for index in range(len(outputs)):
                row = _FORCING_ROW + index
                _copy(work[row * BLOCK :], outputs[index][offset + start :], size)

    return loop


def _copy(source: np.ndarray, target: np.ndarray, size: int) -> None:
    """Copy the first `size` values. In numba a plain loop is quicker than assigning to a slice."""
    for index in range(size):
        target[index] = source[index]
