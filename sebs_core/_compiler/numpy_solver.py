"""Solves arrays of cells with `physics.solve_cell` in NumPy, and treats bad inputs as the compiled kernel does."""

import numpy as np

from sebs_core.flags import UNSOLVED_BITS, Flag
from sebs_core.physics import MAX_STEPS, Cell, Forms, Layer, Search, neutral_start, refine, solve_cell
from sebs_core.schemes import Scheme
from sebs_core.variables import FORCING, VARIABLES

# For each field of a `Cell`, its lowest and highest valid value, and the bit that says that it is missing.
VALID_RANGES = np.array([VARIABLES[name].valid for name in Cell._fields], np.float32)
BIT_IF_MISSING = np.array([Flag.MISSING_FORCING if name in FORCING else Flag.MISSING_SURFACE for name in Cell._fields])


def solve_in_numpy(cells: Cell, scheme: Scheme, results: np.ndarray, flag: np.ndarray) -> None:
    """Solve flat arrays of cells into `flag`, and into `results`, which has a row for each of the other `Fluxes`.

    An unsolved cell is NaN, and keeps only the bits that say why.
    """
    flag[:] = _faults_of(cells)
    is_valid = flag == 0
    valid_cells = Cell._make(field[is_valid] for field in cells)
    with np.errstate(all="ignore"):  # Both sides of each `where` are computed, and one of them may be undefined.
        *values, bits = solve_cell(valid_cells, scheme, _search_unfinished_cells).fluxes
    flag[is_valid] = bits
    for row, row_values in zip(results, values, strict=True):
        row[is_valid] = row_values

    is_unsolved = (flag & UNSOLVED_BITS) != 0
    flag[is_unsolved] &= UNSOLVED_BITS
    results[:, is_unsolved] = np.nan


def _faults_of(cells: Cell) -> np.ndarray:
    """Return the bits for each cell's missing or bad inputs."""
    faults = np.zeros(len(cells.albedo), np.uint16)
    for field, (low, high), missing_bit in zip(cells, VALID_RANGES, BIT_IF_MISSING, strict=True):
        faults[np.isnan(field)] |= int(missing_bit)
        faults[(field < low) | (field > high)] |= int(Flag.OUT_OF_RANGE)
    return faults


def _search_unfinished_cells(layer: Layer, forms: Forms) -> list[Search]:
    """Search as `physics.search_stability` does, but drop each cell when it is done, and keep only the last state."""
    start = np.broadcast_arrays(*neutral_start(layer, False))
    state = np.array(start, np.float32)  # It has a row for each field of a `Search`.
    unfinished = np.arange(len(layer.wind))
    for _ in range(MAX_STEPS):
        search = refine(layer, Search._make(state.take(unfinished, axis=1)), forms)
        for row, values in zip(state, search, strict=True):
            row[unfinished] = values
        going_on = np.flatnonzero(search.done == 0)
        if not going_on.size:
            break
        unfinished = unfinished[going_on]
        layer = Layer._make(field[going_on] for field in layer)
    return [Search._make(state)]
