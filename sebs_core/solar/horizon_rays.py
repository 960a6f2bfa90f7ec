"""The compiled loop that finds the horizon, by walking along a ray from each cell of an elevation model.

All the rays of a row take each step together, so they read the same two rows of heights. A step is three short loops,
because the compiler can turn the first and the last into vector instructions only if they do not look up heights.
"""

import functools
from collections.abc import Callable

import numba
import numpy as np

from sebs_core._compiler import compile_cached

_EDGE = 1e-6  # cells by which rounding may carry a ray past the edge that it runs along
_MIN_PACE = 1e-9  # cells per metre; keeps a ray without a direction from dividing by zero

# Numba pastes such a function into the loop before it compiles anything.
_part_of_loop = numba.njit(inline="always")


@functools.cache
def compiled_march() -> Callable[..., None]:
    """Return the compiled form of `march`."""
    return compile_cached(_build_march, ())


def _build_march(fingerprint: str) -> Callable[..., None]:
    def march(
        heights: np.ndarray,
        summit: float,
        rows: np.ndarray,
        columns: np.ndarray,
        pace: np.ndarray,
        growth: float,
        reach: float,
        tangents: np.ndarray,
    ) -> None:
        """Raise each cell's value in `tangents` to the tangent of the highest ground along its ray.

        `summit` is the greatest of the heights. `pace` holds, for each row, the rows and the columns that one metre
        along the ray crosses. `growth` and `reach` are those of `Relief.horizon`.
        """
        _ = fingerprint
        last_row = heights.shape[0] - 1
        last_column = heights.shape[1] - 1
        count = len(columns)
        starts = columns.astype(np.float64)
        lefts = np.empty(count, np.int32)
        weights = np.empty(count)
        ground = np.empty(count)
        for i in range(len(rows)):
            cell_length = 1.0 / max(abs(pace[i, 0]), abs(pace[i, 1]), _MIN_PACE)
            own_heights = heights[rows[i]][columns]
            steepest = tangents[i].astype(np.float64)
            distance = cell_length
            while distance < reach:
                y = rows[i] + distance * pace[i, 0]
                if not -_EDGE <= y <= last_row + _EDGE:
                    break
                shift = distance * pace[i, 1]
                if not _locate(starts, shift, last_column, own_heights, steepest, distance, summit, lefts, weights):
                    break
                top = min(int(y), last_row - 1)
                _interpolate(heights[top], heights[top + 1], y - top, lefts, weights, ground)
                _keep_steeper(ground, own_heights, distance, steepest)
                distance += max(cell_length, growth * distance)
            for j in range(count):
                tangents[i, j] = steepest[j]

    return march


@_part_of_loop
def _locate(
    starts: np.ndarray,
    shift: float,
    last_column: int,
    own_heights: np.ndarray,
    steepest: np.ndarray,
    distance: float,
    summit: float,
    lefts: np.ndarray,
    weights: np.ndarray,
) -> int:
    """Set the column to the left of each ray and the weight of the next column, and count the rays that go on.

    A ray ends when it leaves the model, or when its line of sight passes above the summit. Its weight is then NaN.
    """
    rays_left = 0
    for j in range(len(starts)):
        x = starts[j] + shift
        is_inside = (x >= -_EDGE) & (x <= last_column + _EDGE)
        line_of_sight = own_heights[j] + steepest[j] * distance
        goes_on = is_inside & (line_of_sight < summit)
        left = max(min(np.floor(x), last_column - 1.0), 0.0)
        lefts[j] = np.int32(left)
        weights[j] = x - left if goes_on else np.nan
        rays_left += goes_on
    return rays_left


@_part_of_loop
def _interpolate(
    upper_row: np.ndarray,
    lower_row: np.ndarray,
    lower_weight: float,
    lefts: np.ndarray,
    weights: np.ndarray,
    ground: np.ndarray,
) -> None:
    """Set the height of the ground under each ray, from the four cells around it."""
    for j in range(len(lefts)):
        left = np.uint32(lefts[j])  # An unsigned index spares numba its check for negative ones.
        upper = upper_row[left] + weights[j] * (upper_row[left + 1] - upper_row[left])
        lower = lower_row[left] + weights[j] * (lower_row[left + 1] - lower_row[left])
        ground[j] = upper + lower_weight * (lower - upper)


@_part_of_loop
def _keep_steeper(ground: np.ndarray, own_heights: np.ndarray, distance: float, steepest: np.ndarray) -> None:
    """Raise each line of sight that the ground now stands above. Ground that is NaN changes nothing."""
    for j in range(len(ground)):
        rise = ground[j] - own_heights[j]
        is_steeper = rise > steepest[j] * distance
        steepest[j] = rise / distance if is_steeper else steepest[j]
