"""The evaporative fraction of each month's daylight, and how well a model matches a tower's.

A tower's H and LE add up to less than the available energy. The share of LE in their sum does not depend on that gap,
if both fall short alike, so it judges a model that does close the balance more fairly than either flux.
"""

import pandas as pd

from sebs_core.analysis.scores import Scores, score

MIN_STEPS_IN_MONTH = 100
"""A month with fewer steps has no evaporative fraction."""


def monthly_fraction(sensible: pd.Series, latent: pd.Series) -> pd.Series:
    """Return each month's evaporative fraction, sum(LE) / sum(H + LE), over the steps that have both fluxes.

    Parameters
    ----------
    sensible, latent : pandas.Series
        H and LE at the daytime steps, indexed by time.

    Returns
    -------
    pandas.Series
        Indexed by year and month. It leaves out the months with fewer than 100 steps.
    """
    steps = pd.DataFrame({"latent": latent, "turbulent": sensible + latent}).dropna()
    months = steps.groupby(pd.DatetimeIndex(steps.index).to_period("M"))
    sums = months.sum()[months.size() >= MIN_STEPS_IN_MONTH]
    return sums["latent"] / sums["turbulent"]


def score_monthly_fraction(
    sensible: pd.Series, latent: pd.Series, observed_sensible: pd.Series, observed_latent: pd.Series
) -> Scores:
    """Score a model's `monthly_fraction` against a tower's, over the steps at which all four fluxes are known.

    Parameters
    ----------
    sensible, latent, observed_sensible, observed_latent : pandas.Series
        The model's and the tower's H and LE at the daytime steps, indexed by time.

    Returns
    -------
    Scores
        Its `n` counts months.
    """
    fluxes = {"H": sensible, "LE": latent, "observed H": observed_sensible, "observed LE": observed_latent}
    steps = pd.DataFrame(fluxes).dropna()
    estimated = monthly_fraction(steps["H"], steps["LE"])
    observed = monthly_fraction(steps["observed H"], steps["observed LE"])
    return score(estimated, observed)
