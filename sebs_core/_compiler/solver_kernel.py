"""The loop that takes blocks of cells through the stages of `physics.solve_cell`.

Each stage is a loop of its own over the whole block, with no branch in it, so that LLVM vectorises it. A vector
of cells would have to work out the forms of both stable and unstable air. So the two kinds of air are searched apart,
each with its own forms alone and in its own rows, and most groups of cells then need only one of the two searches.
"""

from collections.abc import Callable

import numba
import numpy as np
from numba.core.codegen import get_host_cpu_features

from sebs_core._compiler.numpy_solver import BIT_IF_MISSING
from sebs_core._compiler.workspace import BLOCK, load, store
from sebs_core.arithmetic import where
from sebs_core.flags import UNSOLVED_BITS, Flag
from sebs_core.physics import (
    MAX_STEPS,
    STABLE_AIR,
    UNSTABLE_AIR,
    Cell,
    Fluxes,
    Forms,
    Layer,
    Rules,
    Search,
    Weights,
    close_balance,
    neutral_start,
    radiation_budget,
    refine,
    surface_layer,
    turbulent_terms,
)

GROUP = 16 if "+avx512f" in get_host_cpu_features() else 8
"""The cells that search together, as one vector, until all of them have converged. No result depends on it."""
_GROUPS = BLOCK // GROUP

# The first row of each part of the workspace. The flag is the last of the fluxes.
_CELL_ROW = 0
_LAYER_ROW = _CELL_ROW + len(Cell._fields)
_SEARCH_ROW = _LAYER_ROW + len(Layer._fields)
_STABLE_SEARCH_ROW = _SEARCH_ROW + len(Search._fields)
_FLUXES_ROW = _STABLE_SEARCH_ROW + len(Search._fields)
_FLAG_ROW = _FLUXES_ROW + Fluxes._fields.index("flag")
_ROWS = _FLAG_ROW + 1

_OUT_OF_RANGE_BIT = int(Flag.OUT_OF_RANGE)

# Numba pastes such a function into the kernel before it compiles anything, so the forms are constants in it.
_part_of_kernel = numba.njit(inline="always")


def build_kernel(forms: Forms, fingerprint: str) -> Callable[..., None]:
    """Return the kernel for one choice of forms, ready for `compile_cached`."""
    in_unstable_air = forms._replace(kind_of_air=UNSTABLE_AIR)
    in_stable_air = forms._replace(kind_of_air=STABLE_AIR)

    def kernel(
        inputs: tuple[np.ndarray, ...],
        ranges: np.ndarray,
        rules: Rules,
        weights: Weights,
        results: np.ndarray,
        flag: np.ndarray,
        offset: int,
    ) -> None:
        """Solve a batch of flat inputs, and write it into `results` and `flag` from the index `offset` on."""
        _ = fingerprint
        work = np.ones(_ROWS * BLOCK, np.float32)
        faults = np.empty(BLOCK, np.int32)
        finished = np.empty(_GROUPS, np.bool_)
        count = len(inputs[0])
        for start in range(0, count, BLOCK):
            size = min(BLOCK, count - start)
            _read_inputs(inputs, ranges, start, size, work, faults)
            _start_searches(work, faults)
            _run_searches(work, _SEARCH_ROW, finished, in_unstable_air)
            _run_searches(work, _STABLE_SEARCH_ROW, finished, in_stable_air)
            _gather_searches(work)
            _close_balances(work, forms, weights, rules)
            _write_results(work, faults, offset + start, size, results, flag)

    # Numba names its cache files after the function. Two processes that save different kernels must not share them.
    kernel.__qualname__ = "kernel_" + "".join(str(int(form)) for form in forms)
    return kernel


@_part_of_kernel
def _read_inputs(
    inputs: tuple[np.ndarray, ...], ranges: np.ndarray, start: int, size: int, work: np.ndarray, faults: np.ndarray
) -> None:
    """Copy `size` cells into the workspace, and set each one's `faults` to the bits for its missing or bad inputs."""
    for i in range(BLOCK):
        faults[i] = 0 if i < size else UNSOLVED_BITS  # The unused end of the last block needs no search.
    for row in range(_LAYER_ROW):
        given = inputs[row][start : start + size]
        copy = work[row * BLOCK :]
        low = ranges[row, 0]
        high = ranges[row, 1]
        missing_bit = BIT_IF_MISSING[row]
        for i in range(size):
            value = given[i]
            copy[i] = value
            is_missing = value != value
            is_out_of_range = (value < low) | (value > high)
            faults[i] |= is_missing * missing_bit | is_out_of_range * _OUT_OF_RANGE_BIT


@_part_of_kernel
def _start_searches(work: np.ndarray, faults: np.ndarray) -> None:
    """Describe each cell's surface layer, and begin its search from neutral air, in the rows for its kind of air."""
    for i in range(BLOCK):
        layer = surface_layer(load(work, _CELL_ROW, i, Cell))
        is_faulty = faults[i] != 0
        is_stable = layer.richardson > np.float32(0)
        store(work, _LAYER_ROW, i, layer)
        store(work, _SEARCH_ROW, i, neutral_start(layer, is_faulty | is_stable))
        store(work, _STABLE_SEARCH_ROW, i, neutral_start(layer, is_faulty | (not is_stable)))


@_part_of_kernel
def _run_searches(work: np.ndarray, row: int, finished: np.ndarray, forms: Forms) -> None:
    """Refine the searches that start at `row` until all are done. A group whose cells are all done is passed over."""
    for group in range(_GROUPS):
        group_is_done = True
        for i in range(group * GROUP, (group + 1) * GROUP):
            group_is_done &= load(work, row, i, Search).done > np.float32(0)
        finished[group] = group_is_done
    for _step in range(MAX_STEPS):
        block_is_done = True
        for group in range(_GROUPS):
            if finished[group]:
                continue
            group_is_done = True
            for i in range(group * GROUP, (group + 1) * GROUP):
                layer = load(work, _LAYER_ROW, i, Layer)
                search = refine(layer, load(work, row, i, Search), forms)
                store(work, row, i, search)
                group_is_done &= search.done > np.float32(0)
            finished[group] = group_is_done
            block_is_done &= group_is_done
        if block_is_done:
            break


@_part_of_kernel
def _gather_searches(work: np.ndarray) -> None:
    """Copy the searches of the stable cells in among those of the others."""
    for i in range(BLOCK):
        is_stable = load(work, _LAYER_ROW, i, Layer).richardson > np.float32(0)
        stable = load(work, _STABLE_SEARCH_ROW, i, Search)
        unstable = load(work, _SEARCH_ROW, i, Search)
        store(work, _SEARCH_ROW, i, where(is_stable, stable, unstable))


@_part_of_kernel
def _close_balances(work: np.ndarray, forms: Forms, weights: Weights, rules: Rules) -> None:
    """Work out each cell's fluxes from its finished search."""
    for i in range(BLOCK):
        cell = load(work, _CELL_ROW, i, Cell)
        layer = load(work, _LAYER_ROW, i, Layer)
        search = load(work, _SEARCH_ROW, i, Search)
        energy = radiation_budget(cell)
        terms = turbulent_terms(cell, energy, layer, search, forms, weights)
        store(work, _FLUXES_ROW, i, close_balance(cell, layer, search, terms, forms, rules))


@_part_of_kernel
def _write_results(
    work: np.ndarray, faults: np.ndarray, start: int, size: int, results: np.ndarray, flag: np.ndarray
) -> None:
    """Copy `size` cells out of the workspace. An unsolved cell is NaN, and keeps only the bits that say why."""
    block_flag = flag[start : start + size]
    for i in range(size):
        bits = faults[i] if faults[i] else np.int32(work[_FLAG_ROW * BLOCK + i])
        faults[i] = bits & UNSOLVED_BITS
        block_flag[i] = faults[i] if faults[i] else bits
    for row in range(_FLAG_ROW - _FLUXES_ROW):
        solved = work[(_FLUXES_ROW + row) * BLOCK :]
        result = results[row, start : start + size]
        for i in range(size):
            value = solved[i]
            result[i] = np.float32(np.nan) if faults[i] else value
