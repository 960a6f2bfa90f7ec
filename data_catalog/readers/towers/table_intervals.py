"""Finds the averaging interval of each row of a tower's table, from its time stamps."""

from typing import NamedTuple

import pandas as pd

from data_catalog.conventions import ColumnMap, in_utc, is_named_zone, parse_times
from data_catalog.files import Table
from data_catalog.readers.mapping.chosen_clock import middles_of
from sebs_core import timestep

_MOST_IRREGULAR = 0.02
"""The share of rows that may have another length than the rest, before the stamps count as wrong."""


class Intervals(NamedTuple):
    """The times of a table's rows."""

    middles: pd.DatetimeIndex
    """One for each row. It is NaT for a row that is to be left out."""
    step: pd.Timedelta
    assumptions: list[str]


def intervals_of(table: Table, layout: ColumnMap) -> Intervals:
    """Read the stamps, and move each to the middle of its interval."""
    stamps = parse_times(table, layout.time, layout.time_format)
    if layout.until:
        return _between_two_stamps(table, layout, stamps)

    step = timestep.infer(stamps.tz_localize(None).unique().to_numpy())
    marks = layout.marks
    assumptions = []
    if not marks:
        marks = "start" if step >= timestep.DAY else "end"
        assumptions.append(
            f"Stamps are taken to mark the {marks} of their interval; [time] in the site file can say not."
        )
    stamps = _on_chosen_clock(stamps, layout.zone, step, assumptions)
    return Intervals(middles_of(stamps, marks, step), step, assumptions)


def _on_chosen_clock(
    stamps: pd.DatetimeIndex, zone: str, step: pd.Timedelta, assumptions: list[str]
) -> pd.DatetimeIndex:
    """Convert stamps to UTC if the user gives their zone. What is assumed is added to `assumptions`."""
    if not zone or step == timestep.MONTH:
        return stamps
    if stamps.tz is not None:
        assumptions.append("The stamps name their own time zone, so time.zone does not move them.")
        return stamps
    utc = in_utc(stamps, zone, step)
    assumptions += utc.assumptions
    return utc.times.tz_localize("UTC")


def _between_two_stamps(table: Table, layout: ColumnMap, starts: pd.DatetimeIndex) -> Intervals:
    lengths = parse_times(table, [layout.until], layout.time_format) - starts
    step = pd.Series(lengths).mode().iloc[0]
    is_irregular = (lengths != step) | (step <= pd.Timedelta(0))
    if is_named_zone(layout.zone):  # The clock may change within an interval.
        is_irregular &= abs(lengths - step) != timestep.HOUR
    assumptions: list[str] = []
    starts = _on_chosen_clock(starts, layout.zone, step, assumptions)
    if is_irregular.any():
        line = table.cells.index[is_irregular.argmax()]
        if is_irregular.mean() > _MOST_IRREGULAR:
            raise table.error(layout.until, line, "which is not one regular step after its start. Correct the stamps.")
        assumptions.append(f"{is_irregular.sum()} rows of another length are left out, from line {line}.")
    return Intervals((starts + step / 2).where(~is_irregular), step, assumptions)
