"""Solves arrays of cells with the compiled form of `physics.solve_cell`."""

import functools
import math
from collections.abc import Callable

import numpy as np

from sebs_core import flags, physics
from sebs_core._compiler.batches import in_batches
from sebs_core._compiler.loop_cache import compile_cached
from sebs_core.physics import Cell, Fluxes, Forms, forms_of, rules_of, weights_of
from sebs_core.schemes import Scheme
from sebs_core.variables import VARIABLES

_VALID_RANGES = np.array([VARIABLES[name].valid for name in Cell._fields], np.float32)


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
    kernel = compiled_kernel(forms_of(cells, scheme))
    weights = weights_of(scheme)
    rules = rules_of(scheme)

    shapes = [np.shape(field) for field in cells]
    shape = np.broadcast_shapes(*shapes)
    size = math.prod(shape)
    results = np.empty((Fluxes._fields.index("flag"), size), np.float32)
    flag = np.empty(size, np.uint16)

    def solve_batch(inputs: tuple[np.ndarray, ...], offset: int) -> None:
        kernel(inputs, _VALID_RANGES, rules, weights, results, flag, offset)

    in_batches(cells, solve_batch)
    return Fluxes._make(result.reshape(shape) for result in (*results, flag))


@functools.cache
def compiled_kernel(forms: Forms) -> Callable[..., None]:
    """Return the kernel for one choice of forms. Each has its own, so that no loop over cells holds a branch."""
    from sebs_core._compiler.solver_kernel import build_kernel

    return compile_cached(functools.partial(build_kernel, forms), (flags, physics))
