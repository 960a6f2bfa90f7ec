"""A simulated second model for the Plateau, which plays the part that GLDAS has in the paper.

It is the same land model on a coarser grid and a longer step. Invented biases make it disagree with the truth.
"""

import numpy as np

from data_catalog.simulated.land import SurfaceBalance, land_model
from data_catalog.simulated.slabs import slabs_of
from data_catalog.simulated.weather import Day, Hour, weather
from sebs_core import timestep
from sebs_core.variables import COMPARED

CELLS_PER_SIDE = 5  # of the fine grid, in one of the model's cells
HOURS_PER_STEP = 3

# Its sky is brighter and warmer, its albedo varies less, and its land is drier and rougher.
SHORTWAVE_FACTOR = 1.06
WARM_BIAS = 1  # K
ALBEDO_OFFSET = 0.06
ALBEDO_FACTOR = 0.6
EVAPORATION_FACTOR = 0.8
ROUGHNESS_FACTOR = 3.0

REFERENCE_NAMES = tuple(f"reference_{name}" for name in COMPARED)
REFERENCE_ATTRIBUTES = {
    "reference": "Simulated reference model",
    "reference_time_step": timestep.encode(HOURS_PER_STEP * timestep.HOUR),
}


def reference_fluxes(hours: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> dict[str, np.ndarray]:
    """Return the model's fluxes on (hour, row, column) of the fine grid.

    Each value is that of the coarse cell and the three-hour step that the fine cell and the hour lie in.
    """
    steps, step_of_hour = np.unique(hours // HOURS_PER_STEP, return_inverse=True)
    coarse_rows, coarse_row_of = np.unique(rows // CELLS_PER_SIDE, return_inverse=True)
    coarse_columns, coarse_column_of = np.unique(columns // CELLS_PER_SIDE, return_inverse=True)

    fluxes = {}
    for name, means in _step_means(steps, coarse_rows, coarse_columns).items():
        by_hour = means[step_of_hour]
        by_row = by_hour[:, coarse_row_of]
        fluxes[f"reference_{name}"] = by_row[:, :, coarse_column_of]
    return fluxes


def _step_means(steps: np.ndarray, coarse_rows: np.ndarray, coarse_columns: np.ndarray) -> dict[str, np.ndarray]:
    """Run the model at the centre of each coarse cell, for every hour of each step, and average over the step."""
    hours = (steps[:, None] * HOURS_PER_STEP + np.arange(HOURS_PER_STEP)).ravel()
    rows = _middle_cells(coarse_rows)
    columns = _middle_cells(coarse_columns)

    shape = (len(hours), len(rows), len(columns))
    hourly = {name: np.empty(shape, np.float32) for name in COMPARED}
    for slab in slabs_of(hours, rows, columns):
        balance = _biased_balance(slab.day, slab.hour)
        for name, field in hourly.items():
            field[slab.span] = getattr(balance, name)

    shape_by_step = (len(steps), HOURS_PER_STEP, len(rows), len(columns))
    return {name: field.reshape(shape_by_step).mean(axis=1) for name, field in hourly.items()}


def _middle_cells(coarse_indices: np.ndarray) -> np.ndarray:
    return coarse_indices * CELLS_PER_SIDE + CELLS_PER_SIDE // 2


def _biased_balance(day: Day, hour: Hour) -> SurfaceBalance:
    forcing = weather(day, hour)
    biased_forcing = forcing._replace(
        shortwave_down=SHORTWAVE_FACTOR * forcing.shortwave_down,
        air_temperature=forcing.air_temperature + WARM_BIAS,
    )
    biased_day = day._replace(albedo=ALBEDO_OFFSET + ALBEDO_FACTOR * day.albedo)
    return land_model(biased_forcing, biased_day, hour, EVAPORATION_FACTOR, ROUGHNESS_FACTOR)
