"""The band that the errors in all the inputs together put around the monthly mean days of a place."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from dashboard.compute.inputs.selection import Scenario
from dashboard.compute.places.records import DAYLIGHT, Record
from sebs_core import analysis
from sebs_core.variables import BALANCE


@dataclass(frozen=True, eq=False)
class Bands:
    """The edges of the band around each flux, and how often a band holds the observation."""

    edges: pd.DataFrame
    """By month and hour: `low_<flux>` and `high_<flux>`."""
    holds_observation: dict[str, float]
    """For each observed flux, the share of daytime steps whose own band holds the observation."""


def bands(record: Record, rows: pd.DataFrame, scenario: Scenario) -> Bands:
    """Run the ensemble over a record. `rows` are the record's by local time, with NaN at the steps to leave out."""
    solve_with = scenario.solver_around(record.series)

    def balance_with(offsets: dict[str, float]) -> np.ndarray:
        return solve_with(offsets)[list(BALANCE)].to_array().values

    members = analysis.ensemble_members(balance_with, scenario.errors)
    by_flux = members.transpose(1, 2, 0)  # flux, step, member
    daytime = record.rows["shortwave_down"].to_numpy() > DAYLIGHT

    edges = pd.DataFrame(index=analysis.monthly_cycles(rows, record.step).index)
    holds_observation = {}
    for name, values in zip(BALANCE, by_flux, strict=True):
        kept = pd.DataFrame(values, rows.index).where(rows[name].notna(), axis=0)
        low, high = analysis.monthly_cycles(kept, record.step).quantile(analysis.BAND, axis=1).to_numpy()
        edges[f"low_{name}"] = low
        edges[f"high_{name}"] = high

        observed = rows.get(f"observed_{name}", rows[name] * np.nan).to_numpy()
        scored = daytime & np.isfinite(observed)
        if scored.any():
            low, high = np.quantile(values[scored], analysis.BAND, axis=1)
            is_held = (observed[scored] >= low) & (observed[scored] <= high)
            holds_observation[name] = float(np.mean(is_held))
    return Bands(edges, holds_observation)
