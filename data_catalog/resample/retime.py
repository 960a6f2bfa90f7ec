"""Puts a series on other time steps, lazily. Nothing is carried across a gap or beyond the record.

It is done in two parts. `overlaps` or `neighbours` works out a `Blend`: which old steps make up each new one, and with
what weights. `blended` then applies that to any number of fields. `mean_over` and `interpolated_to` do both at once.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from data_catalog.resample.time_axis import GAP_STEPS, Axis
from sebs_core import timestep
from sebs_core.analysis import MIN_COVERAGE

SHORTEST_HOURS = 1e-9
"""Stands in for a length of zero in a division."""
_TOUCHING_HOURS = 1e-6
"""Intervals that share less than this only touch."""
_HALF = 0.5
_ROUNDING = 1e-4
"""Single-precision weights that should add up to the least that is needed may fall this far short of it."""


class Blend(NamedTuple):
    """For each new step, the old steps that it is made of and their weights.

    Both arrays have a row for each new step. A row that needs fewer old steps than others is padded with zero weights.
    """

    steps: np.ndarray
    weights: np.ndarray
    least: float | xr.Variable = _HALF
    """The weight that must have a value, or else the new step is missing."""


class _Sums(NamedTuple):
    """The two sums whose ratio is a weighted mean. Missing values count in neither."""

    weighted_values: xr.Variable
    weights: xr.Variable


def mean_over(field: xr.Variable, old_axis: Axis, new_axis: Axis) -> xr.Variable:
    """Return the mean of a field over each new step, or its value in the coarser old step around the new one.

    Parameters
    ----------
    field
        Values with a `time` dimension.
    old_axis, new_axis
        The steps that the field has, and those that are wanted.

    Returns
    -------
    The field on the new steps. A mean of finer steps is NaN unless their values cover 70% of it.
    """
    return blended(field, overlaps(old_axis, new_axis))


def interpolated_to(field: xr.Variable, old_axis: Axis, new_axis: Axis) -> xr.Variable:
    """Return a field at the middle of each new step, linearly between the two old steps around it.

    Parameters
    ----------
    field
        Values with a `time` dimension.
    old_axis, new_axis
        The steps that the field has, and those that are wanted.

    Returns
    -------
    The field on the new steps. Beside a gap or an end, an old value serves for its own interval and no further.
    """
    return blended(field, neighbours(old_axis, new_axis))


def overlaps(old: Axis, new: Axis) -> Blend:
    """Return the blend of `mean_over`: each old step weighs the share of the new step that it covers."""
    old_starts, old_ends = old.bounds()
    new_starts, new_ends = new.bounds()

    # Each new step overlaps the old steps from `first` up to, but not including, `stop`.
    first = np.searchsorted(old_ends, new_starts + _TOUCHING_HOURS)
    stop = np.searchsorted(old_starts, new_ends - _TOUCHING_HOURS)
    most_steps = max((stop - first).max(), 1)
    steps = _column(first) + np.arange(most_steps)
    is_padding = steps >= _column(stop)
    last = np.maximum(stop - 1, 0)
    steps = np.minimum(steps, _column(last))

    shared_starts = np.maximum(old_starts[steps], _column(new_starts))
    shared_ends = np.minimum(old_ends[steps], _column(new_ends))
    shares = (shared_ends - shared_starts) / _column(new_ends - new_starts)
    weights = np.where(is_padding, 0, shares)
    least = MIN_COVERAGE if old.step < new.step else _HALF
    return Blend(steps, weights, least)


def neighbours(old: Axis, new: Axis) -> Blend:
    """Return the blend of `interpolated_to`. Its two columns are the old steps before and after each new one."""
    step_hours = old.step / timestep.HOUR
    after = np.searchsorted(old.hours, new.hours, side="right")
    steps = np.column_stack([after - 1, after]).clip(0, len(old.times) - 1)
    hours_away = np.abs(old.hours[steps] - _column(new.hours))
    hours_apart = hours_away.sum(axis=1)

    # Between two steps, each weighs as much as the other is far.
    is_between = (steps[:, 0] != steps[:, 1]) & (hours_apart < GAP_STEPS * step_hours)
    linear = hours_away[:, ::-1] / _column(np.maximum(hours_apart, SHORTEST_HOURS))

    # Elsewhere the nearer step takes all the weight, if the new time is within its interval.
    is_nearer = np.arange(2) == _column(hours_away.argmin(axis=1))
    is_within = hours_away <= step_hours / 2
    alone = np.where(is_nearer & is_within, 1.0, 0.0)

    weights = np.where(_column(is_between), linear, alone)
    return Blend(steps, weights)


def _column(values: np.ndarray) -> np.ndarray:
    """Stand one value for each new step on end, so that it broadcasts along the rows of a blend."""
    return values[:, np.newaxis]


def blended(field: xr.Variable, blend: Blend, gains: Sequence[xr.Variable] | None = None) -> xr.Variable:
    """Return the weighted mean of a field's old steps for each new step, leaving out missing values.

    Parameters
    ----------
    field
        Values with a `time` dimension. The result is as precise as they are.
    blend
        The old steps of each new one, and their weights.
    gains
        Factors on the old values: for each column of the blend, a variable on the new steps.

    Returns
    -------
    The field on the new steps, with NaN where less than `blend.least` of the weight has a value.
    """
    weights = blend.weights.astype(np.float32)
    row_count, column_count = weights.shape
    # Both ways give the same sums. The shorter loop is quicker, and makes a smaller graph for dask.
    if row_count < column_count and gains is None:
        sums = _sum_row_by_row(field, blend.steps, weights)
    else:
        sums = _sum_column_by_column(field, blend.steps, weights, gains)
    is_enough = sums.weights >= blend.least - _ROUNDING
    mean = sums.weighted_values / sums.weights.where(is_enough)
    return mean.transpose(*field.dims, ...)


def _sum_row_by_row(field: xr.Variable, steps: np.ndarray, weights: np.ndarray) -> _Sums:
    """Make one new step at a time, which suits a few long means."""
    value_sums = []
    weight_sums = []
    for row_steps, row_weights in zip(steps, weights, strict=True):
        terms = _weigh(field, row_steps, row_weights)
        value_sums.append(terms.weighted_values.sum("time"))
        weight_sums.append(terms.weights.sum("time"))
    return _Sums(xr.Variable.concat(value_sums, "time"), xr.Variable.concat(weight_sums, "time"))


def _sum_column_by_column(
    field: xr.Variable, steps: np.ndarray, weights: np.ndarray, gains: Sequence[xr.Variable] | None
) -> _Sums:
    """Add one old step to every new step at a time, which suits many short means."""
    value_sum = xr.Variable((), np.float32(0))
    weight_sum = xr.Variable((), np.float32(0))
    for column in range(steps.shape[1]):
        terms = _weigh(field, steps[:, column], weights[:, column])
        values = terms.weighted_values * gains[column] if gains else terms.weighted_values
        value_sum = value_sum + values
        weight_sum = weight_sum + terms.weights
    return _Sums(value_sum, weight_sum)


def _weigh(field: xr.Variable, steps: np.ndarray, weights: np.ndarray) -> _Sums:
    """Return what each of these old steps adds to the two sums, which is nothing where its value is missing."""
    values = field.isel(time=steps)
    weight = xr.Variable("time", weights)
    return _Sums(values.fillna(0) * weight, values.notnull() * weight)


def greatest(field: xr.Variable, blend: Blend) -> xr.Variable:
    """Return the greatest of the old values in each new step, however few there are.

    This suits NDVI, which cloud only ever lowers.

    Parameters
    ----------
    field
        Values with a `time` dimension.
    blend
        The old steps of each new one, from `overlaps`.
    """
    maxima = []
    for steps, weights in zip(blend.steps, blend.weights, strict=True):
        is_used = xr.Variable("time", weights > 0)
        values = field.isel(time=steps).where(is_used)
        maxima.append(values.max("time"))
    return xr.Variable.concat(maxima, "time").transpose(*field.dims)
