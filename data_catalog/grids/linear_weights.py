"""The weights of linear interpolation along one axis, from which bilinear interpolation is built."""

from typing import NamedTuple

import numpy as np


class Neighbour(NamedTuple):
    """For each place, one of the rows, columns or cells around it, and the weight that it gets."""

    indices: np.ndarray
    weights: np.ndarray


def either_side(indices: np.ndarray, size: int) -> tuple[Neighbour, Neighbour]:
    """Return the whole indices before and after fractional ones, each with its weight.

    Parameters
    ----------
    indices
        Places along an axis, where the centre of a cell is a whole number. A place beyond the first or last centre
        takes that cell alone, and NaN takes the first.
    size
        The number of cells along the axis.
    """
    indices = np.nan_to_num(indices).clip(0, size - 1)
    before = indices.astype(int)
    after = np.minimum(before + 1, size - 1)
    share_of_after = indices % 1
    return Neighbour(before, 1 - share_of_after), Neighbour(after, share_of_after)
