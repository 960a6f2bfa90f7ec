"""What the errors of all the inputs do together, and how much of that is due to each input.

The errors are drawn as independent and normal. The draws are quasi-random, so that a few of them cover the
possibilities evenly, and they are seeded, so that the same question always gets the same answer.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

MEMBERS = 32
"""The number of draws in each of the ensemble's two halves."""

BAND = (0.05, 0.95)
"""The quantiles between which an ensemble's spread is shown."""

_SEED = 2008

Offsets = dict[str, float]
Model = Callable[[Offsets], np.ndarray]
"""A function from offsets in SI units, by the name of the input, to a result."""


class Uncertainty(NamedTuple):
    """How uncertain a result is, and why."""

    spread: np.ndarray
    """The standard deviation of the result."""
    effects: np.ndarray
    """Sobol's total effect of each input, along the first axis. It is the variance that the input takes part in."""


def ensemble_members(model: Model, errors: Mapping[str, float]) -> np.ndarray:
    """Run a model for every draw of the inputs' errors.

    Parameters
    ----------
    model : callable
        It takes offsets, and returns an array.
    errors : mapping
        The RMSE of each input, in SI units.

    Returns
    -------
    numpy.ndarray
        The results of both halves of the ensemble, along a new first axis.
    """
    first_half, second_half = _draw_offsets(errors)
    return np.array([model(offsets) for offsets in first_half + second_half])


def uncertainty(model: Model, errors: Mapping[str, float]) -> Uncertainty:
    """Return the spread of a model's result, and each input's effect on it.

    An input's effect is half the mean square change of the result when that input alone is drawn again (Jansen 1999).
    The parameters are those of `ensemble_members`.
    """
    first_half, second_half = _draw_offsets(errors)
    results = np.array([model(offsets) for offsets in first_half])
    squared_changes = []
    for name in errors:
        total = 0
        for offsets, other_offsets, result in zip(first_half, second_half, results, strict=True):
            redrawn = offsets | {name: other_offsets[name]}
            total = total + (model(redrawn) - result) ** 2
        squared_changes.append(total)
    effects = np.array(squared_changes) / (2 * MEMBERS)
    return Uncertainty(results.std(axis=0), effects)


def _draw_offsets(errors: Mapping[str, float]) -> tuple[list[Offsets], list[Offsets]]:
    """Return two independent lists of offsets, in each of which an input has a mean of zero and exactly its RMSE."""
    from scipy.special import ndtri
    from scipy.stats import qmc

    uniform = qmc.Sobol(2 * len(errors), rng=_SEED).random(MEMBERS)
    normal = ndtri(uniform)
    standardised = (normal - normal.mean(axis=0)) / normal.std(axis=0)
    first_half, second_half = np.split(standardised, 2, axis=1)
    return _scaled_to_errors(first_half, errors), _scaled_to_errors(second_half, errors)


def _scaled_to_errors(draws: np.ndarray, errors: Mapping[str, float]) -> list[Offsets]:
    """Turn standard normal draws, on (member, input), into the offsets of each member."""
    offsets = draws * list(errors.values())
    return [dict(zip(errors, member, strict=True)) for member in offsets.tolist()]
