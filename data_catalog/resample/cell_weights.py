"""The arithmetic of regridding: each of a target's cells is a weighted mean of the source's cells that have a value."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from data_catalog import grids

if TYPE_CHECKING:
    from scipy.sparse import csr_array

MIN_VALID = 0.5
"""The share of a cell that must have a value. Under it, a cloud gap stays a gap."""
_ROUNDING = 1e-6
"""Single-precision weights that should add up to `MIN_VALID` may fall this far short of it."""
_SOURCE_DIMS = ("row", "column")
"""The source's maps go by these names while they are regridded, as the target's dimensions may be named as theirs."""

Regridder = Callable[[xr.Variable], xr.Variable]
"""Takes a field on the source's cells, and returns it lazily on the target's, as float32."""
_WeightedSum = Callable[[np.ndarray], np.ndarray]
"""Takes values on the source's cells, and returns their weighted sum for each of the target's."""


def cells_under(points: xr.Dataset, grid: xr.Dataset) -> np.ndarray:
    """Return, for each cell of `points`, the flat index of the cell of `grid` that holds its centre, or -1."""
    _, width = grids.map_shape(grid)
    cells = grids.nearest_cells(grid, points["lat"].values, points["lon"].values, width)
    return cells.astype(np.int64)


def _mean_of_valid(weighted_sum: _WeightedSum, values: np.ndarray) -> np.ndarray:
    """Return weighted means that leave out missing values. A mean is NaN if too much of its weight is missing."""
    is_valid = np.isfinite(values)
    total = weighted_sum(np.where(is_valid, values, 0))
    valid_share = weighted_sum(is_valid.astype(np.float32))
    is_enough = valid_share >= MIN_VALID - _ROUNDING
    mean = total / np.where(is_enough, valid_share, np.nan)
    return mean.astype(np.float32)


def _whole_maps(field: xr.Variable, source: xr.Dataset, target_cells: int = 0) -> xr.Variable:
    """Cut a field into chunks of a few whole maps, and of fewer if the maps made from them will be larger."""
    field = field.transpose(..., *grids.space_dims(source))
    height, width = field.shape[-2:]
    steps = grids.count_per_chunk(max(height * width, target_cells))
    sizes = {dim: steps if dim == "time" else -1 for dim in field.dims}
    chunks = grids.chunked(field, sizes)
    return xr.Variable((*field.dims[:-2], *_SOURCE_DIMS), chunks.data)


def interpolator(source: xr.Dataset, target: xr.Dataset) -> Regridder:
    """Return a function that interpolates a field of the source bilinearly to the centres of the target's cells."""
    row_dim, column_dim = grids.space_dims(target)
    height, width = grids.map_shape(target)
    chunk_sizes = {row_dim: grids.count_per_chunk(width), column_dim: -1}

    def as_lazy_map(indices: np.ndarray) -> xr.Variable:
        every_cell = np.broadcast_to(indices, (height, width))
        return grids.chunked(xr.Variable((row_dim, column_dim), every_cell), chunk_sizes)

    located = grids.locate(source, *grids.compact_centres(target))
    rows, columns = map(as_lazy_map, located)

    def interpolate(field: xr.Variable) -> xr.Variable:
        return xr.apply_ufunc(
            _interpolate_chunk,
            _whole_maps(field, source, height * width),
            rows,
            columns,
            input_core_dims=[_SOURCE_DIMS, (), ()],
            dask="parallelized",
            output_dtypes=[np.float32],
        )

    return interpolate


def _interpolate_chunk(maps: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """Drop the two axes of length one that xarray inserts before the maps' own, to stand for the target's."""
    shape = maps.shape[:-4] + maps.shape[-2:]
    return bilinear(maps.reshape(shape), rows, columns)


def bilinear(maps: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """Interpolate maps between the four cells around each place, leaving out those that are missing.

    Parameters
    ----------
    maps
        Values whose last two axes are rows and columns.
    rows, columns
        The places as fractional indices, in two arrays of one shape. NaN is a place outside the maps.

    Returns
    -------
    The values as float32, with the axes of the places instead of the rows and columns.
    """
    height, width = maps.shape[-2:]
    is_inside = np.isfinite(rows + columns)
    rows_around = grids.either_side(rows, height)
    columns_around = grids.either_side(columns, width)
    corners = []
    for row in rows_around:
        for column in columns_around:
            cell = row.indices * width + column.indices
            weight = np.where(is_inside, row.weights * column.weights, 0)
            corners.append(grids.Neighbour(cell, weight))

    def sum_of_corners(flat_maps: np.ndarray) -> np.ndarray:
        terms = (np.take(flat_maps, corner.indices, axis=-1) * corner.weights for corner in corners)
        return np.asarray(sum(terms))

    flat_maps = maps.reshape(*maps.shape[:-2], height * width)
    return _mean_of_valid(sum_of_corners, flat_maps)


def averager(source: xr.Dataset, target: xr.Dataset) -> Regridder:
    """Return a function that averages a field of a finer source over each of the target's cells.

    Between two grids of latitude and longitude, cells count by how much they overlap. Otherwise a cell of the source
    counts wholly for the cell that holds its centre.
    """
    dims = grids.space_dims(target)
    shape = grids.map_shape(target)
    both_on_lat_lon = "lat" in source.dims and "lat" in target.dims
    by_overlap = both_on_lat_lon and min(shape) > 1
    weighted_sum = _SumByOverlap(source, target) if by_overlap else _SumByCentres(source, target)

    def average(field: xr.Variable) -> xr.Variable:
        return xr.apply_ufunc(
            _average_chunk,
            _whole_maps(field, source),
            kwargs={"weighted_sum": weighted_sum, "shape": shape},
            input_core_dims=[_SOURCE_DIMS],
            output_core_dims=[dims],
            dask="parallelized",
            output_dtypes=[np.float32],
            dask_gufunc_kwargs={"output_sizes": dict(zip(dims, shape, strict=True))},
        )

    return average


def _average_chunk(maps: np.ndarray, weighted_sum: _WeightedSum, shape: tuple[int, ...]) -> np.ndarray:
    """Average one map after another, since a sparse matrix multiplies no more than two dimensions."""
    stack = maps.reshape(-1, *maps.shape[-2:])
    means = [_mean_of_valid(weighted_sum, one_map) for one_map in stack]
    return np.reshape(means, maps.shape[:-2] + shape)


class _SumByOverlap:
    """Weighs each of the source's cells by the share of a target's cell that it covers."""

    def __init__(self, source: xr.Dataset, target: xr.Dataset) -> None:
        self.row_shares = _overlap_shares(source["lat"].values, target["lat"].values)
        self.column_shares = _overlap_shares(source["lon"].values, target["lon"].values)

    def __call__(self, one_map: np.ndarray) -> np.ndarray:
        return self.row_shares @ one_map @ self.column_shares.T


def _overlap_shares(fine: np.ndarray, coarse: np.ndarray) -> "csr_array":
    """Return a matrix of the share of each coarse cell that each fine cell covers, from two rising axes of centres."""
    from scipy.sparse import csr_array

    fine_edges = grids.cell_edges(fine.astype(float))
    coarse_edges = grids.cell_edges(coarse.astype(float))

    # Cut the stretch that both axes cover at every edge. Each piece then lies in one fine cell and one coarse cell.
    start = max(fine_edges[0], coarse_edges[0])
    end = min(fine_edges[-1], coarse_edges[-1])
    cuts = np.union1d(fine_edges, coarse_edges)
    cuts = cuts[(cuts >= start) & (cuts <= end)]
    fine_cells = np.searchsorted(fine_edges, cuts[:-1], side="right") - 1
    coarse_cells = np.searchsorted(coarse_edges, cuts[:-1], side="right") - 1

    shares = np.diff(cuts) / np.diff(coarse_edges)[coarse_cells]
    return csr_array((shares.astype(np.float32), (coarse_cells, fine_cells)), shape=(len(coarse), len(fine)))


class _SumByCentres:
    """Weighs alike all of the source's cells whose centres are in one of the target's."""

    def __init__(self, source: xr.Dataset, target: xr.Dataset) -> None:
        from scipy.sparse import csr_array

        height, width = grids.map_shape(target)
        holders = cells_under(source, target).ravel()
        source_cells = np.flatnonzero(holders >= 0)
        target_cells = holders[source_cells]
        cells_held = np.bincount(target_cells).astype(np.float32)
        shares = 1 / cells_held[target_cells]
        self.matrix = csr_array((shares, (target_cells, source_cells)), shape=(height * width, len(holders)))

    def __call__(self, one_map: np.ndarray) -> np.ndarray:
        return self.matrix @ one_map.ravel()
