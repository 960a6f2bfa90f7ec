"""Means of a table's rows over longer intervals, such as a tower's half-hours over days or months."""

import numpy as np
import pandas as pd
import xarray as xr

from data_catalog.resample.retime import Blend, blended
from sebs_core import timestep
from sebs_core.analysis import MIN_COVERAGE


def coarsen(rows: pd.DataFrame, step: pd.Timedelta, coarse: pd.Timedelta) -> pd.DataFrame:
    """Return the mean of each column over coarser intervals, which are counted from 00 UTC.

    A row counts wholly for the interval that holds its time.

    Parameters
    ----------
    rows
        Numbers indexed by time, in any order. There may be gaps and missing values.
    step
        The length of time that one row stands for.
    coarse
        The length of an interval. `timestep.MONTH` stands for calendar months.

    Returns
    -------
    A row for each interval that holds any, indexed by its start. A mean is NaN unless values cover 70% of its
    interval. The means are worked out as float64, and only a column that was float32 becomes so again.
    """
    start_of_row = timestep.interval_start(pd.DatetimeIndex(rows.index), coarse)
    interval_of_row, starts = start_of_row.factorize(sort=True)
    samples = _side_by_side(rows, interval_of_row, len(starts))

    # With the intervals side by side, one new step that weighs every sample alike gives all their means at once.
    slots = samples.sizes["time"]
    least_samples = MIN_COVERAGE * _samples_when_full(starts, step, coarse)
    every_sample = Blend(
        steps=np.arange(slots).reshape(1, slots),
        weights=np.ones((1, slots)),
        least=xr.Variable("interval", least_samples),
    )
    means = blended(samples, every_sample).isel(time=0)

    table = pd.DataFrame(means.values, index=starts.rename(rows.index.name), columns=rows.columns)
    single_precision = rows.select_dtypes(np.float32).columns
    return table.astype(dict.fromkeys(single_precision, np.float32))


def _side_by_side(rows: pd.DataFrame, interval_of_row: np.ndarray, interval_count: int) -> xr.Variable:
    """Lay out the rows as one short series for each interval, padded with NaN to the length of the fullest."""
    slot_of_row = rows.groupby(interval_of_row).cumcount().to_numpy()
    slots = slot_of_row.max(initial=0) + 1
    samples = np.full((interval_count, len(rows.columns), slots), np.nan)
    samples[interval_of_row, :, slot_of_row] = rows.to_numpy(float)
    return xr.Variable(("interval", "column", "time"), samples)


def _samples_when_full(starts: pd.DatetimeIndex, step: pd.Timedelta, coarse: pd.Timedelta) -> np.ndarray:
    """Return how many rows each interval has if none is missing."""
    if step == coarse:  # A monthly row fills its month, however long that is.
        return np.ones(len(starts))
    lengths = timestep.interval_length(starts, coarse)
    return (lengths / step).to_numpy()
