"""How the mean fluxes respond to an error in one input at a time, as in Table 5 of Zhong et al. (2019)."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr

from sebs_core.schemes import Scheme
from sebs_core.solver import solve
from sebs_core.variables import BALANCE


def mean_balance(inputs: xr.Dataset, scheme: str | Scheme, offsets: Mapping[str, float]) -> pd.Series:
    """Solve the inputs, and return the mean of each of the four fluxes over the cells that are solved, in W/m2.

    The parameters are those of `solve`.
    """
    fluxes = solve(inputs, scheme, offsets)
    means = {name: np.nanmean(fluxes[name].values, dtype=float) for name in BALANCE}
    return pd.Series(means)


def one_at_a_time(
    inputs: xr.Dataset, scheme: str | Scheme, offsets: Mapping[str, float], errors: Mapping[str, float]
) -> pd.DataFrame:
    """Return the change in the `mean_balance` when each input in turn is lowered and raised by its error.

    Parameters
    ----------
    inputs : xarray.Dataset
        Canonical variables in SI units.
    scheme : str or Scheme
        The modelling choices.
    offsets : mapping
        The perturbation from which every change starts, in SI units.
    errors : mapping
        The error of each input, in SI units.

    Returns
    -------
    pandas.DataFrame
        The changes in W/m2. It has a column for each flux, and is indexed by the input and the sign, -1 or 1.
    """
    unchanged = mean_balance(inputs, scheme, offsets)
    changes = {}
    for name, error in errors.items():
        for sign in (-1, 1):
            moved = {**offsets, name: offsets.get(name, 0) + sign * error}
            changes[name, sign] = mean_balance(inputs, scheme, moved) - unchanged
    return pd.DataFrame(changes).T
