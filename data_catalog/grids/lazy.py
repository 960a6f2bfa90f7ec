"""Variables that are computed when they are indexed, for just the indices that are asked for.

Dask computes whole chunks, so it makes either one map or one cell's whole record cheap. These variables make both so.
"""

import threading
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

import cachetools
import numpy as np
import xarray as xr
from xarray.backends import BackendArray
from xarray.core import indexing

from data_catalog.grids.chunks import count_per_chunk

Fields = Callable[..., Mapping[str, np.ndarray]]
"""A function that takes an array of indices for each axis, and returns several variables at all their combinations."""

CACHE_BYTES = 96 * 2**20
"""The most that is kept of what `computed_variables` has computed."""
DERIVED_CACHE_BYTES = 256 * 2**20
"""The most that is kept of what `derived_dataset` has computed. It has its own cache, as it may draw on the other."""


class OnDemandArray(BackendArray):
    """An array of float32 whose values are made when they are asked for. A subclass says how, in `read`."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.shape = shape
        self.dtype = np.dtype(np.float32)

    def read(self, *axes: np.ndarray) -> np.ndarray:
        """Return the values at every combination of these indices: one array for each axis, none of them empty."""
        raise NotImplementedError

    def as_variable(self, dims: Sequence[str]) -> xr.Variable:
        """Wrap the array in a Variable that can be indexed again and again before anything is read."""
        return xr.Variable(tuple(dims), indexing.LazilyIndexedArray(self))

    def __getitem__(self, key: indexing.ExplicitIndexer) -> np.ndarray:
        """Let xarray reduce any kind of index to a number, a slice or an array for each axis."""
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.OUTER, self._values_at)

    def _values_at(self, key: tuple[int | slice | np.ndarray, ...]) -> np.ndarray:
        chosen = [np.arange(size)[index] for size, index in zip(self.shape, key, strict=True)]
        # An axis that is indexed by a single number is dropped from the result.
        shape = [len(indices) for indices in chosen if indices.ndim]
        if 0 in shape:
            return np.empty(shape, self.dtype)
        axes = [np.atleast_1d(indices) for indices in chosen]
        return self.read(*axes).reshape(shape)


def as_slice(indices: np.ndarray) -> slice | np.ndarray:
    """Turn evenly rising indices into a slice, and leave others as they are.

    Numpy takes a slice without copying. Dask hands a slice on to the file, but reads whole chunks for an array.
    """
    steps = np.unique(np.diff(indices)).tolist() or [1]
    if len(steps) > 1 or steps[0] <= 0:
        return indices
    return slice(int(indices[0]), int(indices[-1]) + 1, steps[0])


def _caching_caller(most_bytes: int) -> Any:
    """Return a function that calls a `Fields` function and remembers its latest results.

    xarray asks for one variable at a time, although they are computed together. A thread that asks for what another
    is computing waits for it.
    """

    def bytes_of(variables: Mapping[str, np.ndarray]) -> int:
        return sum(values.nbytes for values in variables.values())

    def key_of(fields: Fields, *axes: np.ndarray) -> Hashable:
        return fields, tuple(axis.tobytes() for axis in axes)

    recent = cachetools.LRUCache[Hashable, Mapping[str, np.ndarray]](most_bytes, bytes_of)

    @cachetools.cached(recent, key=key_of, condition=threading.Condition())
    def call(fields: Fields, *axes: np.ndarray) -> Mapping[str, np.ndarray]:
        return fields(*axes)

    return call


_call_fields = _caching_caller(CACHE_BYTES)
_call_derivation = _caching_caller(DERIVED_CACHE_BYTES)


def forget_computed() -> None:
    """Drop what `computed_variables` has kept, so that it is computed afresh when it is next read."""
    _call_fields.cache_clear()


class _ComputedArray(OnDemandArray):
    """One of the variables of a `Fields` function, computed a chunk at a time along the first axis."""

    def __init__(self, fields: Fields, name: str, shape: tuple[int, ...]) -> None:
        super().__init__(shape)
        self.fields = fields
        self.name = name

    def read(self, *axes: np.ndarray) -> np.ndarray:
        call = _call_derivation if isinstance(self.fields, _Derivation) else _call_fields
        values = np.empty([len(axis) for axis in axes], self.dtype)
        first_axis, *other_axes = axes
        count = count_per_chunk(values[0].size)
        for start in range(0, len(first_axis), count):
            chunk = slice(start, start + count)
            variables = call(self.fields, first_axis[chunk], *other_axes)
            values[chunk] = variables[self.name]
        return values


def computed_variables(fields: Fields, names: Sequence[str], sizes: Mapping[str, int]) -> dict[str, xr.Variable]:
    """Return variables whose values come from a function, which is called only when they are read.

    Parameters
    ----------
    fields
        Takes an array of indices for each dimension, and returns the variables at all their combinations.
    names
        The variables that it returns.
    sizes
        The length of each dimension, in the order of the function's arguments.
    """
    dims = tuple(sizes)
    shape = tuple(sizes.values())
    return {name: _ComputedArray(fields, name, shape).as_variable(dims) for name in names}


class _Derivation:
    """A `Fields` function that cuts a piece from a Dataset, and derives variables from it."""

    def __init__(self, data: xr.Dataset, dims: Sequence[str], function: Callable[[xr.Dataset], xr.Dataset]) -> None:
        _, row_dim, column_dim = dims
        self._data = data.assign_coords(
            row=(row_dim, np.arange(data.sizes[row_dim])),
            column=(column_dim, np.arange(data.sizes[column_dim])),
        )
        self._dims = dims
        self._function = function
        self.names: list[str] = []

    def derive(self, *axes: np.ndarray) -> xr.Dataset:
        """Return all that the function makes of these time steps, rows and columns."""
        chosen = {dim: as_slice(axis) for dim, axis in zip(self._dims, axes, strict=True)}
        # This may already be running inside a dask task, so it starts no threads of its own.
        piece = self._data.isel(chosen).compute(scheduler="sync")
        return self._function(piece)

    def __call__(self, *axes: np.ndarray) -> Mapping[str, np.ndarray]:
        derived = self.derive(*axes)
        sizes = {dim: len(axis) for dim, axis in zip(self._dims, axes, strict=True)}
        variables = {}
        for name in self.names:
            variable = derived[name].variable.astype(np.float32, copy=False)
            variables[name] = variable.set_dims(sizes).values
        return variables


def derived_dataset(
    data: xr.Dataset, space: Sequence[str], function: Callable[[xr.Dataset], xr.Dataset], kept: Sequence[str] = ()
) -> xr.Dataset:
    """Apply a function to a grid lazily: it runs on a piece of the grid whenever a piece of the result is read.

    The function is tried at once on a single cell, to learn which variables and attributes it makes.

    Parameters
    ----------
    data
        A grid with a `time` dimension.
    space
        The dimensions of its rows and of its columns.
    function
        Takes a piece in memory, whose `row` and `column` coordinates say where in the grid it lies.
    kept
        Variables of `data` that pass through as they are.

    Returns
    -------
    What the function makes, on the grid's coordinates. Its scalars stay scalars, and the rest are float32 maps in time.
    """
    dims = ("time", *space)
    derivation = _Derivation(data, dims, function)
    first = np.array([0])
    sample = derivation.derive(first, first, first)

    ready = {name: data[name].variable for name in kept if name in data}
    for key, array in sample.items():
        if array.ndim == 0:
            ready[str(key)] = array.variable
    derivation.names = [str(key) for key in sample if key not in ready]

    sizes = {dim: data.sizes[dim] for dim in dims}
    variables = computed_variables(derivation, derivation.names, sizes)
    for name, variable in variables.items():
        variable.attrs = sample[name].attrs
    return xr.Dataset(variables | ready, data.coords, sample.attrs)
