"""How well an estimate matches observations: Eqs. 1 to 4 of Zhong et al. (2019), and a few more scores."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

_MIN_PAIRS_FOR_LINE = 3

_BOOTSTRAP_DRAWS = 500
_BOOTSTRAP_SEED = 0
_BOOTSTRAP_QUANTILES = (0.05, 0.95)


class Scores(NamedTuple):
    """The scores of an estimate. One is NaN if the sample is too small or too uniform for it."""

    n: int
    """The number of pairs."""
    rmse: float = math.nan
    """The root-mean-square error (Eq. 1)."""
    bias: float = math.nan
    """The mean of the estimate less the observation (Eq. 2)."""
    mae: float = math.nan
    """The mean absolute error (Eq. 3)."""
    r: float = math.nan
    """The correlation coefficient (Eq. 4)."""
    p_value: float = math.nan
    """The two-sided p-value of that correlation, as if the pairs were independent."""
    slope: float = math.nan
    """The slope of the straight line that fits the estimate to the observation."""
    intercept: float = math.nan
    """The intercept of that line."""


def score(estimate: ArrayLike, observation: ArrayLike) -> Scores:
    """Score an estimate against observations, over the pairs in which both are finite.

    Parameters
    ----------
    estimate, observation : array_like
        Values of the same size and in the same unit, which is also that of the errors.

    Returns
    -------
    Scores
    """
    estimated = np.asarray(estimate, float).ravel()
    observed = np.asarray(observation, float).ravel()
    is_pair = np.isfinite(estimated) & np.isfinite(observed)
    estimated = estimated[is_pair]
    observed = observed[is_pair]
    if not observed.size:
        return Scores(n=0)

    error = estimated - observed
    scores = Scores(
        n=observed.size,
        rmse=math.sqrt(np.mean(error**2)),
        bias=float(error.mean()),
        mae=float(np.abs(error).mean()),
    )
    if observed.size < _MIN_PAIRS_FOR_LINE or not np.ptp(observed) or not np.ptp(estimated):
        return scores

    covariance = np.mean((observed - observed.mean()) * (estimated - estimated.mean()))
    correlation = covariance / (observed.std() * estimated.std())
    r = float(np.clip(correlation, -1, 1))
    slope = float(covariance / observed.var())
    intercept = float(estimated.mean() - slope * observed.mean())
    return scores._replace(r=r, p_value=_p_value(r, observed.size), slope=slope, intercept=intercept)


def rmse_interval(errors: pd.Series) -> tuple[float, float]:
    """Return the lower and upper end of the 90% bootstrap interval of an RMSE.

    Whole days are drawn, because the errors of one day are not independent.

    Parameters
    ----------
    errors : pandas.Series
        The estimate less the observation, indexed by time.
    """
    dates = pd.DatetimeIndex(errors.index).normalize()
    days = (errors**2).groupby(dates).agg(["sum", "count"]).to_numpy()

    random = np.random.default_rng(_BOOTSTRAP_SEED)
    drawn_days = random.integers(len(days), size=(_BOOTSTRAP_DRAWS, len(days)))
    squared_errors, counts = days[drawn_days].sum(axis=1).T
    low, high = np.quantile(np.sqrt(squared_errors / counts), _BOOTSTRAP_QUANTILES)
    return float(low), float(high)


def _p_value(r: float, count: int) -> float:
    """Return the chance that `count` unrelated pairs correlate at least as strongly as `r`, by Student's t-test."""
    from scipy.special import betainc  # scipy.stats would take a second to import.

    degrees_of_freedom = count - 2
    return float(betainc(degrees_of_freedom / 2, 0.5, 1 - r * r))
