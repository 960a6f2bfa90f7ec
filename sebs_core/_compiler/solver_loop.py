"""Solves arrays of cells with the compiled form of `physics.solve_cell`, or with NumPy while that stands in."""

import functools
import math
from collections.abc import Callable

import numpy as np

from sebs_core import flags, physics
from sebs_core._compiler.batches import in_batches
from sebs_core._compiler.loop_cache import compile_cached
from sebs_core._compiler.numpy_solver import VALID_RANGES, solve_in_numpy
from sebs_core._compiler.readiness import CompiledLoop, numpy_stands_in
from sebs_core.physics import Cell, Fluxes, Forms, forms_of, rules_of, weights_of
from sebs_core.schemes import Scheme

_ANY_CELL = Cell._make(np.ones((len(Cell._fields), 1), np.float32))


def solve_cells(cells: Cell, scheme: Scheme) -> Fluxes:
    """Solve any number of cells in single precision.

    Parameters
    ----------
    cells : Cell
        Arrays in SI units that broadcast against each other. They are neither expanded nor converted whole.
    scheme : Scheme
        The modelling choices.

    Returns
    -------
    Fluxes
        Arrays of the broadcast shape. A cell that cannot be solved is NaN, and its flag says why.
    """
    forms = forms_of(cells, scheme)
    shapes = [np.shape(field) for field in cells]
    shape = np.broadcast_shapes(*shapes)
    size = math.prod(shape)
    results, flag = _room_for(size)
    if numpy_stands_in(CompiledLoop(_try_kernel, (forms,)), size):
        _run_numpy(cells, scheme, results, flag)
    else:
        _run_kernel(cells, scheme, forms, results, flag)
    return Fluxes._make(result.reshape(shape) for result in (*results, flag))


def usual_loop_of(scheme: Scheme) -> CompiledLoop:
    """Name the loop that solves a scheme where the sensors stand inside the surface layer, as nearly all do."""
    return CompiledLoop(_try_kernel, (forms_of(_ANY_CELL, scheme)._replace(bulk=False),))


def _room_for(size: int) -> tuple[np.ndarray, np.ndarray]:
    """Return an empty array with a row for each of the `Fluxes` but the flag, and another for the flag."""
    return np.empty((Fluxes._fields.index("flag"), size), np.float32), np.empty(size, np.uint16)


def _run_kernel(cells: Cell, scheme: Scheme, forms: Forms, results: np.ndarray, flag: np.ndarray) -> None:
    kernel = compiled_kernel(forms)
    weights = weights_of(scheme)
    rules = rules_of(scheme)

    def solve_batch(inputs: tuple[np.ndarray, ...], offset: int) -> None:
        kernel(inputs, VALID_RANGES, rules, weights, results, flag, offset)

    in_batches(cells, solve_batch)


def _run_numpy(cells: Cell, scheme: Scheme, results: np.ndarray, flag: np.ndarray) -> None:
    def solve_batch(inputs: tuple[np.ndarray, ...], offset: int) -> None:
        span = slice(offset, offset + len(inputs[0]))
        solve_in_numpy(Cell._make(inputs), scheme, results[:, span], flag[span])

    in_batches(cells, solve_batch, threaded=False)


def _try_kernel(forms: Forms) -> None:
    _run_kernel(_ANY_CELL, Scheme(), forms, *_room_for(1))


@functools.cache
def compiled_kernel(forms: Forms) -> Callable[..., None]:
    """Return the kernel for one choice of forms. Each has its own, so that no loop over cells holds a branch."""
    from sebs_core._compiler.solver_kernel import build_kernel

    return compile_cached(functools.partial(build_kernel, forms), (flags, physics))
