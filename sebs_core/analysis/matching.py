"""What makes observations comparable with a model: enough coverage, and a closed energy balance."""

import pandas as pd

MIN_COVERAGE = 0.7
"""The share of an interval that must have values, for their mean to stand for it."""
CLOSURE_WINDOW = "31D"
PLAUSIBLE_CLOSURE = (0.5, 2)  # A factor outside this range comes from sums that are too small to divide.


def closure_factor(net: pd.Series, ground: pd.Series | None, sensible: pd.Series, latent: pd.Series) -> pd.Series:
    """Return the factor by which H and LE must both be multiplied to close a tower's energy balance.

    One factor for both keeps their Bowen ratio. It is the sum of Rn - G0 over the sum of H + LE, in the 31 days
    around each time.

    Parameters
    ----------
    net, ground, sensible, latent : pandas.Series
        The observed fluxes in W/m2, indexed by time. If `ground` is None it counts as zero, which it nearly is over
        whole days.

    Returns
    -------
    pandas.Series
        The factor at each time. It is NaN where it would lie outside 0.5 to 2.
    """
    available = net if ground is None else net - ground
    terms = pd.DataFrame({"available": available, "turbulent": sensible + latent})
    has_both = terms.notna().all(axis=1)
    sums = terms.where(has_both, axis=0).rolling(CLOSURE_WINDOW, center=True).sum()
    factor = sums["available"] / sums["turbulent"]
    return factor.where(factor.between(*PLAUSIBLE_CLOSURE))
