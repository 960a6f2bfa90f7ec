"""Estimates each scheme's own error at some towers, and counts how often the band then holds at another."""

import numpy as np
import pandas as pd

from dashboard.compute.inputs.loaded_data import clock_of
from dashboard.compute.inputs.quantities import DAYLIGHT
from dashboard.compute.inputs.selection import Scenario
from dashboard.compute.places.bands import input_bands, share_held, with_scheme_error
from dashboard.compute.places.records import matched
from dashboard.compute.places.scorecard import FLUXES
from sebs_core import solve
from sebs_core.analysis import BAND, SchemeError
from sebs_core.variables import BALANCE

COVERAGE = BAND[1] - BAND[0]
ROUNDS = 8
"""The floor and the share are each set with the other held, in turn. This many turns settle them."""


def observed_bands(towers, scheme_at):
    """For each flux and each tower that measures it, the inputs' band on the rows that have an observation."""
    found = {flux: {} for flux in FLUXES}
    for name, tower in towers.items():
        solved = solve(tower.record.series, scheme_at[name])
        rows = tower.record.rows.assign(**{flux: solved[flux].values for flux in BALANCE})
        record = tower.record._replace(rows=rows)
        local = matched(record.local(clock_of(record.series, "standard")))
        for flux, band in input_bands(record, local, Scenario(scheme_at[name])).items():
            if flux in FLUXES and f"observed_{flux}" in local:
                found[flux][name] = band._make(table.dropna() for table in band)
    return found


def by_day(table):
    return table[table["shortwave_down"] > DAYLIGHT]


def by_night(table):
    return table[table["shortwave_down"] <= DAYLIGHT]


def pooled(tables):
    """Join the towers' rows, each with a `weight` that makes all towers count alike, and the half-width `needed`."""
    rows = pd.concat([table.assign(weight=1 / len(table)) for table in tables if len(table)], ignore_index=True)
    edge = rows["high"].where(rows["observed"] > rows["middle"], rows["low"])
    lacking = (rows["observed"] - rows["middle"]) ** 2 - (edge - rows["middle"]) ** 2
    return rows.assign(needed=np.sqrt(lacking.clip(lower=0)), energy=rows["net_radiation"].abs())


def enough_for(rows, values):
    """The least value, not below zero, that is as large as those of 90% of the rows."""
    return max(float(np.quantile(values, COVERAGE, weights=rows["weight"], method="inverted_cdf")), 0.0)


def estimate_error(bands):
    """The floor that holds 90% of steps by night, the share that does so by day, and the `lasting_share`."""
    day = pooled(by_day(band.steps) for band in bands)
    night = pooled(by_night(band.steps) for band in bands)
    floor = share = 0.0
    for _ in range(ROUNDS):
        floor = enough_for(night, night["needed"] - share * night["energy"])
        share = enough_for(day, (day["needed"] - floor) / day["energy"].clip(lower=1))
    return SchemeError(floor, share, float(np.mean([lasting_share(band) for band in bands])))


def lasting_share(band):
    """The mean square error by day of one tower's monthly mean days, as a share of that of its single steps."""
    of_steps, of_means = (by_day(table).eval("(middle - observed) ** 2").mean() for table in band)
    return of_means / of_steps


def coverage(band, error):
    """The percentage of observations inside the band at one tower."""
    steps, mean_days = (with_scheme_error(table, error) for table in band)
    return {
        "inputs alone, by day": 100 * share_held(by_day(band.steps)),
        "by day": 100 * share_held(by_day(steps)),
        "all hours": 100 * share_held(steps),
        "mean days, by day": 100 * share_held(by_day(mean_days)),
        "mean days, all hours": 100 * share_held(mean_days),
    }


def left_out_coverage(bands):
    """A row of `coverage` for each flux and tower, with the error that was estimated at the other towers."""
    rows = {}
    for flux, by_tower in bands.items():
        for name, band in by_tower.items():
            others = [each for other, each in by_tower.items() if other != name]
            rows[flux, name] = coverage(band, estimate_error(others))
    return pd.DataFrame(rows).T.rename_axis(["flux", "tower"])
