"""The 90% band around the monthly mean days of a place: the errors of all the inputs, and the scheme's own."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from dashboard.compute.inputs.ensembles import run_in_turns
from dashboard.compute.inputs.quantities import DAYLIGHT
from dashboard.compute.inputs.selection import Scenario
from dashboard.compute.places.records import Record
from sebs_core import analysis
from sebs_core.timestep import HOUR
from sebs_core.variables import BALANCE

_QUANTILES = {"low": analysis.BAND[0], "middle": 0.5, "high": analysis.BAND[1]}


class InputBand(NamedTuple):
    """The band that the inputs' errors alone put around one flux.

    Both tables have its `low` edge, `middle` and `high` edge, and beside them the `observed` flux, `net_radiation`,
    `shortwave_down`, and the number of `days` that a row is a mean of.
    """

    steps: pd.DataFrame
    """By local time."""
    mean_days: pd.DataFrame
    """By month and hour."""


@dataclass(frozen=True, eq=False)
class Bands:
    """The edges of the bands around each flux, and how often the whole band holds the observation."""

    edges: pd.DataFrame
    """By month and hour: `low_<flux>` and `high_<flux>` from the inputs' errors alone.

    `total_low_<flux>` and `total_high_<flux>` add the scheme's own error, for the fluxes that have one.
    """
    holds_observation: dict[str, float]
    """For each observed flux, the share of daytime steps whose own band holds the observation."""


def bands(record: Record, rows: pd.DataFrame, scenario: Scenario) -> Bands:
    """Find the bands of a record. `rows` are the record's by local time, with NaN at the steps to leave out."""
    scheme_errors = analysis.SCHEME_ERRORS[analysis.nearest_preset(scenario.scheme)]
    edges = pd.DataFrame(index=analysis.monthly_cycles(rows, record.step).index)
    holds_observation = {}
    for name, (steps, mean_days) in input_bands(record, rows, scenario).items():
        edges[f"low_{name}"] = mean_days["low"]
        edges[f"high_{name}"] = mean_days["high"]
        if name in scheme_errors:
            steps = with_scheme_error(steps, scheme_errors[name])
            mean_days = with_scheme_error(mean_days, scheme_errors[name])
            edges[f"total_low_{name}"] = mean_days["low"]
            edges[f"total_high_{name}"] = mean_days["high"]

        by_day = steps[steps["shortwave_down"] > DAYLIGHT].dropna()
        if len(by_day):
            holds_observation[name] = share_held(by_day)
    return Bands(edges, holds_observation)


def input_bands(record: Record, rows: pd.DataFrame, scenario: Scenario) -> dict[str, InputBand]:
    """Run the ensemble over a record, and return the band of each flux. The parameters are those of `bands`."""
    solve_with = scenario.solver_around(record.series)

    def balance_with(offsets: dict[str, float]) -> np.ndarray:
        return solve_with(offsets)[list(BALANCE)].to_array().values

    members = run_in_turns(analysis.ensemble_members, balance_with, scenario.errors)
    by_flux = members.transpose(1, 2, 0)  # flux, step, member
    radiation = record.rows[["net_radiation", "shortwave_down"]].set_axis(rows.index)

    found = {}
    for name, values in zip(BALANCE, by_flux, strict=True):
        ensemble = pd.DataFrame(values, rows.index)
        beside = radiation.assign(observed=rows.get(f"observed_{name}", np.nan))
        steps = _quantiles_of(ensemble).assign(**beside, days=1.0)

        # Each member is averaged first, as its offsets last through the whole record.
        is_kept = rows[name].notna()
        mean_ensemble = analysis.monthly_cycles(ensemble.where(is_kept, axis=0), record.step)
        mean_beside = analysis.monthly_cycles(beside.where(is_kept, axis=0), record.step)
        mean_days = _quantiles_of(mean_ensemble).assign(**mean_beside, days=_days_in_means(is_kept, record.step))
        found[name] = InputBand(steps, mean_days)
    return found


def with_scheme_error(band: pd.DataFrame, error: analysis.SchemeError) -> pd.DataFrame:
    """Return a table of an `InputBand` with its edges moved outward by the scheme's own error."""
    half_width = error.half_width(band["net_radiation"], band["days"])
    low, high = analysis.widened(band["low"], band["middle"], band["high"], half_width)
    return band.assign(low=low, high=high)


def share_held(band: pd.DataFrame) -> float:
    """Return the share of a band's rows whose observation lies between its edges."""
    return float(band["observed"].between(band["low"], band["high"]).mean())


def _quantiles_of(ensemble: pd.DataFrame) -> pd.DataFrame:
    """Return the edges and the middle of a table that has a column for each member."""
    solved = ensemble.dropna(how="all")  # Empty rows make the quantiles many times slower.
    quantiles = solved.quantile(list(_QUANTILES.values()), axis=1).set_axis(list(_QUANTILES))
    return quantiles.T.reindex(ensemble.index)


def _days_in_means(is_kept: pd.Series, step: pd.Timedelta) -> pd.Series:
    """Count the days that each hour of each month's mean day is a mean of. It is at least one."""
    times = pd.DatetimeIndex(is_kept.index)
    steps = is_kept.groupby([times.month, analysis.hour_of_day(times, step)]).sum()
    steps_per_hour = max(HOUR / step, 1)
    return (steps / steps_per_hour).clip(lower=1).rename_axis(["month", "hour"])
