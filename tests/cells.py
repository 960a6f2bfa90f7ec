"""Seeded cells to solve, and a slow double-precision solution to hold the kernel against."""

import functools

import numpy as np
import xarray as xr

from sebs_core import physics
from sebs_core.physics import Cell, Layer, Search
from sebs_core.schemes import PRESETS

BASE = {
    "surface_temperature": 305.0,
    "air_temperature": 295.0,
    "wind_speed": 3.0,
    "wind_height": 10.0,
    "temperature_height": 10.0,
    "air_pressure": 90e3,
    "specific_humidity": 0.008,
    "shortwave_down": 800.0,
    "longwave_down": 330.0,
    "albedo": 0.2,
    "leaf_area_index": 1.0,
    "canopy_height": 0.3,
}


def base_cell(**changes):
    """A sunny grassland. A change to None drops the variable, and a list makes several cells."""
    values = {name: value for name, value in (BASE | changes).items() if value is not None}
    return xr.Dataset({name: ("cell", value) if np.ndim(value) else value for name, value in values.items()})


def mixed_cells(count, seed=0):
    """Day and night, calm and gale, desert and forest, sea level and Plateau, in no order."""
    random = np.random.default_rng(seed)

    def between(low, high):
        return random.uniform(low, high, count)

    day, forest = random.random(count) < 0.6, random.random(count) < 0.2
    temperature, pressure = between(250, 310), between(52e3, 102e3)
    height, leaf_area = np.where(forest, between(5, 25), between(0.01, 1)), between(0, 1) ** 2 * 5
    wind_height = height + between(2, 12)
    values = {
        "shortwave_down": day * between(50, 1100),
        "longwave_down": between(0.6, 0.95) * 5.67e-8 * temperature**4,
        "wind_speed": 0.2 + between(0, 1) ** 2 * 13,
        "air_temperature": temperature,
        "specific_humidity": between(0.1, 0.95) * physics.saturation_humidity(temperature, pressure),
        "air_pressure": pressure,
        "surface_temperature": temperature + np.where(day, between(-2, 22), between(-7, 1.5)),
        "albedo": between(0.08, 0.4),
        "emissivity": between(0.93, 0.99),
        "leaf_area_index": leaf_area,
        "cover_fraction": 1 - np.exp(-leaf_area / 2),
        "canopy_height": height,
        "wind_height": wind_height,
        "temperature_height": np.where(random.random(count) < 0.5, wind_height, height + 2),
    }
    return xr.Dataset({name: ("cell", array) for name, array in values.items()})


def in_double_precision(inputs, scheme, steps=3000):
    """The same equations in NumPy, with the classic fixed-point iteration in place of the search."""
    cells = Cell(**{name: inputs[name].values.astype(float) for name in inputs})
    search_method = functools.partial(classic_iteration, steps=steps)
    return physics.solve_cell(cells, PRESETS[scheme], search_method).fluxes


def classic_iteration(layer, forms, steps):
    """From near neutral, move each guess most of the way to the stability that it implies, until it stays put."""
    layer = Layer(*np.broadcast_arrays(*layer))
    start = physics.neutral_start(layer, False)
    search = Search._make(np.array(field, float) for field in np.broadcast_arrays(*start))
    ceiling = np.where(layer.richardson > 0, np.log(10), np.log(1e9))
    search.guess[:] = np.minimum(search.guess - 3, ceiling)

    active = np.arange(len(ceiling))
    for _ in range(steps):
        active_layer = Layer._make(field[active] for field in layer)
        before = Search._make(field[active] for field in search)
        tried = physics.refine(active_layer, before, forms)  # Its gap and profiles are used, but not its next guess.

        guess = np.minimum(before.guess + 0.8 * tried.gap, ceiling[active])
        overshoot = np.where(before.guess >= ceiling[active], np.maximum(tried.gap, 0), 0)
        done = (np.abs(guess - before.guess) < 1e-7) & (np.abs(overshoot - before.overshoot) < 1e-7)
        after = tried._replace(guess=guess, overshoot=overshoot, done=done)
        for field, values in zip(search, after, strict=True):
            field[active] = values

        active = active[~done]
        if not active.size:
            break
    return [search]
