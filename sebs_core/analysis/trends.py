"""Trends over the years, for many series at once: the seasonal Mann-Kendall test and Sen's slope (Hirsch et al. 1982).

Both compare every year with every later one, and only within the same season. So neither the seasonal cycle nor a few
extreme values can make a trend.
"""

from typing import NamedTuple

import numpy as np

MIN_YEARS = 3
"""The years that at least one season must have for a series to have a trend."""

FALSE_DISCOVERIES = 0.05
"""The share of the significant trends that may be due to chance."""

_DIFFERENCES_AT_ONCE = 4_000_000  # bounds the memory that is used
_MIN_VARIANCE = 1e-9  # keeps a constant series from dividing by zero


class Trend(NamedTuple):
    """The trend of each series."""

    slope: np.ndarray
    """Sen's slope, in the unit of the values per year."""
    p_value: np.ndarray
    """The two-sided p-value of the Mann-Kendall test, as if the seasons were independent."""


def seasonal_trend(values: np.ndarray) -> Trend:
    """Return the trend of each series, and its significance.

    Parameters
    ----------
    values : numpy.ndarray
        Values on (year, season, ...), with NaN for gaps.

    Returns
    -------
    Trend
        Arrays on the remaining axes. They are NaN where no season has three years.
    """
    years, seasons, *other_axes = values.shape
    series = values.reshape(years, seasons, -1)
    series_at_once = max(_DIFFERENCES_AT_ONCE // (years**2 * seasons), 1)
    trends = []
    for start in range(0, series.shape[2], series_at_once):
        piece = series[..., start : start + series_at_once]
        trends.append(_trend_of_piece(piece.astype(float)))
    slope = np.concatenate([trend.slope for trend in trends])
    p_value = np.concatenate([trend.p_value for trend in trends])
    return Trend(slope.reshape(other_axes), p_value.reshape(other_axes))


def significant_trends(p_values: np.ndarray) -> np.ndarray:
    """Say which of many tests are significant, if 5% of those may be false (Benjamini and Hochberg 1995).

    Parameters
    ----------
    p_values : numpy.ndarray
        The p-values, with NaN where nothing was tested.

    Returns
    -------
    numpy.ndarray
        Booleans of the same shape.
    """
    from scipy.stats import false_discovery_control

    is_tested = np.isfinite(p_values)
    is_significant = np.zeros(p_values.shape, bool)
    is_significant[is_tested] = false_discovery_control(p_values[is_tested]) <= FALSE_DISCOVERIES
    return is_significant


def _trend_of_piece(values: np.ndarray) -> Trend:
    """Return the trends of values on (year, season, series)."""
    earlier, later = np.triu_indices(len(values), 1)
    changes = values[later] - values[earlier]
    years_apart = (later - earlier)[:, None, None]
    slopes = (changes / years_apart).reshape(-1, values.shape[2])

    known_years = np.isfinite(values).sum(axis=0)
    p_value = _mann_kendall_p_value(values, changes, known_years)
    has_enough_years = known_years.max(axis=0) >= MIN_YEARS
    return Trend(
        slope=np.where(has_enough_years, _median_of_known(slopes), np.nan),
        p_value=np.where(has_enough_years, p_value, np.nan),
    )


def _mann_kendall_p_value(values: np.ndarray, changes: np.ndarray, known_years: np.ndarray) -> np.ndarray:
    """Return the chance, without a trend, that rises and falls differ in number as much as they do in `changes`.

    In a season of n years that difference has the variance n (n - 1) (2 n + 5) / 18. Each group of t equal values
    takes t (t - 1) (2 t + 5) / 18 away from it.
    """
    from scipy.special import erfc

    rises_less_falls = np.nansum(np.sign(changes), axis=(0, 1))

    # Each of a group's t members takes its share of the group's term, so the factor t is left out.
    group_size = (values[:, None] == values).sum(axis=0)
    shares = np.where(group_size > 0, (group_size - 1) * (2 * group_size + 5), 0)
    without_ties = known_years * (known_years - 1) * (2 * known_years + 5)
    variance = (without_ties - shares.sum(axis=0)).sum(axis=0) / 18

    with_continuity_correction = np.maximum(np.abs(rises_less_falls) - 1, 0)
    return erfc(with_continuity_correction / np.sqrt(2 * np.maximum(variance, _MIN_VARIANCE)))


def _median_of_known(slopes: np.ndarray) -> np.ndarray:
    """Return the median of each column without its NaNs, which sorting puts last."""
    in_order = np.sort(slopes, axis=0)
    count = np.isfinite(in_order).sum(axis=0)
    columns = np.arange(in_order.shape[1])
    lower_middle = in_order[(count - 1) // 2, columns]
    upper_middle = in_order[count // 2, columns]
    return (lower_middle + upper_middle) / 2
