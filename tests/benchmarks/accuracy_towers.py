"""The ten towers as tables, and the scores of a scheme at one of them."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from dashboard.compute.inputs.loaded_data import LoadedData
from dashboard.compute.inputs.quantities import DAYLIGHT
from dashboard.compute.inputs.selection import Scenario
from dashboard.compute.places.records import Record, solved_record
from dashboard.compute.places.validation import _closed
from data_catalog.catalog import Transfer
from data_catalog.opening import open_sources
from sebs_core import PRESETS, solar, solve
from sebs_core.analysis import score, score_monthly_fraction
from sebs_core.solver import with_context
from sebs_core.timestep import HOUR
from sebs_core.variables import BALANCE

MINUTES_PER_HOUR = 60


class Tower(NamedTuple):
    record: Record
    rows: pd.DataFrame
    """The steps that can be solved: the inputs, `observed_<flux>`, and H and LE as `closed_<flux>`."""


def load_towers():
    loaded = LoadedData(open_sources(["towers-ten"], transfer=Transfer(print)))
    return loaded, {name: _tower(solved_record(loaded, name, "tower", Scenario())) for name in loaded.towers}


def _tower(record):
    observed = record.rows.reindex(columns=[f"observed_{name}" for name in BALANCE])
    closed = _closed(record, []).rows[["observed_sensible_heat", "observed_latent_heat"]]
    closed.columns = ["closed_sensible_heat", "closed_latent_heat"]
    inputs = with_context(record.series, PRESETS["constrained"]).to_dataframe().select_dtypes("number")
    rows = inputs.drop(columns=observed.columns, errors="ignore").join([observed, closed])
    return Tower(record, rows[record.rows["sensible_heat"].notna()])


def fluxes_at(tower, scheme):
    return solve(tower.record.series, scheme)[list(BALANCE)].to_dataframe().loc[tower.rows.index, list(BALANCE)]


def tower_scores(tower, fluxes):
    """The RMSEs of a table of fluxes, and the figures that say whether its ground keeps time and gives heat back."""
    rows = tower.rows
    is_day = rows["shortwave_down"] > DAYLIGHT
    sensible, latent, ground = fluxes["sensible_heat"], fluxes["latent_heat"], fluxes["ground_heat"]
    turbulent = [sensible, latent, rows["observed_sensible_heat"], rows["observed_latent_heat"]]
    return {
        "EF": score_monthly_fraction(*(flux[is_day] for flux in turbulent)).rmse,
        "closed H by day": score(sensible.where(is_day), rows["closed_sensible_heat"]).rmse,
        "closed LE": score(latent, rows["closed_latent_heat"]).rmse,
        "G0": score(ground, rows["observed_ground_heat"]).rmse,
        "H by day": score(sensible.where(is_day), rows["observed_sensible_heat"]).rmse,
        "H": score(sensible, rows["observed_sensible_heat"]).rmse,
        "LE": score(latent, rows["observed_latent_heat"]).rmse,
        "mean G0": solar_day(tower, ground).mean(),
        "G0 late by": minutes_late(tower, ground, rows["observed_ground_heat"]),
    }


def scores_of(towers, scheme_at):
    """A row of `tower_scores` for each tower. `scheme_at` gives the scheme for each tower's name."""
    scores = {name: tower_scores(tower, fluxes_at(tower, scheme_at[name])) for name, tower in towers.items()}
    return pd.DataFrame(scores).T


def solar_day(tower, flux):
    """A flux's mean at each of the tower's times of day, indexed by mean solar time."""
    times = flux.index + float(tower.record.series["lon"]) / solar.DEGREES_PER_HOUR * HOUR
    return flux.groupby((times - times.normalize()) / HOUR).mean()


def peak_hour(day):
    """The top of the parabola through a mean day's highest value and those within 90 minutes of it."""
    near = day[abs(day.index - day.idxmax()) < 1.6]
    curvature, slope, _ = np.polyfit(near.index, near, 2)
    return -slope / (2 * curvature)


def minutes_late(tower, flux, other):
    """How much later one flux peaks than another, in their mean days over the steps that have both."""
    has_both = flux.notna() & other.notna()
    if not has_both.any():
        return np.nan
    first, second = (peak_hour(solar_day(tower, each.where(has_both))) for each in (flux, other))
    return (first - second) * MINUTES_PER_HOUR


def ground_lag(tower):
    """The minutes by which the measured G peaks after the measured Rn. A flux at the surface does not lag it."""
    return minutes_late(tower, tower.rows["observed_ground_heat"], tower.rows["observed_net_radiation"])
