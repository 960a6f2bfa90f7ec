"""Scores every scheme at each tower, beside a simple benchmark: a regression on sunlight alone."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from dashboard.compute.inputs import progress
from dashboard.compute.inputs.cache import shared
from dashboard.compute.inputs.loaded_data import LoadedData
from dashboard.compute.inputs.selection import Scenario, UnavailableError
from dashboard.compute.inputs.turns import TURNS
from dashboard.compute.places.validation import Filters, compare
from data_catalog.sources import Inputs
from sebs_core.analysis import rmse_interval, score
from sebs_core.schemes import PRESETS
from sebs_core.variables import VARIABLES

BENCHMARK = "sunlight"
FLUXES = ("sensible_heat", "latent_heat", "ground_heat")
CAPTION = (
    "Each value is an RMSE in W/m², with its 90% interval from resampling whole days. “Sunlight” is a straight line on "
    "shortwave, fitted at the other towers, or at a lone tower itself. Closure is the tower's (H + LE)/(Rn − G)."
)


@dataclass(frozen=True)
class ScorecardRequest:
    """Asks for the scores of every preset, and of the chosen scheme, at each tower."""

    loaded: LoadedData
    inputs: Inputs
    scenario: Scenario
    filters: Filters


@dataclass(frozen=True, eq=False)
class Scorecard:
    """The scores of every scheme at each tower."""

    request: ScorecardRequest
    table: pd.DataFrame
    """The table that `scorecard` returns."""


@shared
def score_schemes(request: ScorecardRequest) -> Scorecard:
    """Score every preset, and the chosen scheme, at each tower."""
    return Scorecard(request, scorecard(request.loaded, request.inputs, request.scenario, request.filters))


def scorecard(loaded: LoadedData, inputs: Inputs, scenario: Scenario, filters: Filters) -> pd.DataFrame:
    """Score every preset, the scenario's own scheme and the benchmark at each tower.

    Returns
    -------
    pandas.DataFrame
        A row for each flux, station and model. It has the `rmse` with the `low` and `high` ends of its interval, the
        correlation `r`, the model's `spread` as a share of the tower's, and the tower's `closure`.
    """
    own_step = replace(filters, match="own")
    schemes = dict.fromkeys([*PRESETS, scenario.scheme])
    comparisons = {}
    for name in schemes:
        with TURNS.turn():
            comparisons[name] = compare(loaded, inputs, replace(scenario, scheme=name), own_step)

    rows = {}
    for flux in FLUXES:
        if flux not in comparisons[scenario.scheme].pairs:
            continue
        pairs_by_model = {name: each.pairs[flux] for name, each in comparisons.items() if flux in each.pairs}
        pairs_by_model[BENCHMARK] = _predict_from_sunlight(loaded, inputs, pairs_by_model[scenario.scheme])
        doing = f"Scoring the schemes on {VARIABLES[flux].title.lower()}"
        for model, pairs in progress.counted(pairs_by_model.items(), doing):
            with TURNS.turn():
                for station, at_station in pairs.dropna().groupby("station", sort=False):
                    rows[flux, station, model] = _scores_of(at_station) | {"closure": closure(loaded, str(station))}
    if not rows:
        raise UnavailableError("The towers measure none of H, LE and G, so there is nothing to score.")
    index = pd.MultiIndex.from_tuples(rows, names=["flux", "station", "model"])
    return pd.DataFrame(list(rows.values()), index)


def _scores_of(pairs: pd.DataFrame) -> dict[str, float]:
    """Score one model at one tower."""
    model = pairs["sebs"]
    observed = pairs["observed"]
    scores = score(model, observed)
    low, high = rmse_interval(model - observed)
    spread = model.std() / (observed.std() or np.nan)
    return {"rmse": scores.rmse, "low": low, "high": high, "r": scores.r, "spread": spread}


def _predict_from_sunlight(loaded: LoadedData, inputs: Inputs, pairs: pd.DataFrame) -> pd.DataFrame:
    """Replace the model's values by a straight line on shortwave, which is fitted at the other towers."""
    station_of_row = pairs["station"].to_numpy()
    stations = set(station_of_row)
    shortwave = np.full(len(pairs), np.nan)
    for station in stations:
        is_here = station_of_row == station
        series = loaded.series(station, inputs)
        if "shortwave_down" in series and series["shortwave_down"].ndim:
            shortwave[is_here] = series["shortwave_down"].to_series().reindex(pairs.index[is_here])

    prediction = np.full(len(pairs), np.nan)
    for station in stations:
        is_here = station_of_row == station
        is_fitted = np.isfinite(shortwave)
        if len(stations) > 1:
            is_fitted &= ~is_here
        if is_fitted.sum() > 2 and np.ptp(shortwave[is_fitted]):
            line = np.polyfit(shortwave[is_fitted], pairs["observed"][is_fitted], 1)
            prediction[is_here] = np.polyval(line, shortwave[is_here])
    return pairs.assign(sebs=prediction)


@shared
def closure(loaded: LoadedData, station: str) -> float:
    """Return a tower's (H + LE) / (Rn - G) over the steps that have them all. A tower without G has it as zero."""
    tower = loaded.towers[station]
    names = [f"observed_{name}" for name in ("net_radiation", *FLUXES)]
    terms = pd.DataFrame({name: tower[name].values for name in names if name in tower and tower[name].count()})
    net, sensible, latent, ground = terms.dropna().sum().reindex(names)
    available = net - np.nan_to_num(ground)
    return (sensible + latent) / (available or np.nan)


def text_table(card: pd.DataFrame, flux: str) -> tuple[list[str], list[list[str]]]:
    """Return the headings and the rows of text for one flux, with the mean over the towers last."""
    of_the_flux = card.xs(flux)
    models = list(of_the_flux.index.unique("model"))
    rows = []
    for station, scores in of_the_flux.groupby("station", sort=False):
        row = [str(station)]
        for cell in scores.droplevel(0).reindex(models).itertuples():
            row.append("-" if np.isnan(cell.rmse) else f"{cell.rmse:.0f} ({cell.low:.0f}–{cell.high:.0f})")
        tower_closure = scores["closure"].iloc[0]
        row.append("-" if np.isnan(tower_closure) else f"{tower_closure:.2f}")
        rows.append(row)

    mean_rmses = [of_the_flux["rmse"].xs(model, level="model").mean() for model in models]
    rows.append(["Mean", *(f"{rmse:.1f}" for rmse in mean_rmses), ""])
    return ["Tower", *models, "Closure"], rows
