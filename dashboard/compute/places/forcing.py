"""Table 3 of the paper for any data: the grid's forcing against the towers'."""

from dataclasses import dataclass

import pandas as pd

from dashboard.compute.inputs.cache import shared
from dashboard.compute.inputs.loaded_data import LoadedData
from dashboard.compute.inputs.selection import Amounts, UnavailableError
from data_catalog import align
from sebs_core.analysis import Scores, score
from sebs_core.timestep import time_step
from sebs_core.variables import FORCING

MIN_SAMPLES = 10


@dataclass(frozen=True)
class ForcingRequest:
    """Asks how far a grid's forcing is from that measured at its towers."""

    loaded: LoadedData


@dataclass(frozen=True, eq=False)
class ForcingErrors:
    """The scores of the grid against the towers, by the name of each forcing."""

    request: ForcingRequest
    scores: dict[str, Scores]


def forcing_errors(request: ForcingRequest) -> ForcingErrors:
    """Score each forcing that both the grid and a tower have."""
    return ForcingErrors(request, forcing_scores(request.loaded))


@shared
def forcing_scores(loaded: LoadedData) -> dict[str, Scores]:
    """Score the grid minus the towers in SI units, with each tower averaged to the grid's step."""
    pairs: dict[str, list[pd.DataFrame]] = {}
    for station, tower in loaded.towers.items():
        cell = loaded.grid_record_at(station)
        if cell is None or time_step(tower) > time_step(cell):
            continue
        names = [name for name in FORCING if all(name in part and part[name].ndim for part in (tower, cell))]
        measured = align.observations_on(tower, cell, names) if names else {}
        for name in names:
            pair = pd.DataFrame({"grid": cell[name].values, "tower": measured[name].values})
            pairs.setdefault(name, []).append(pair)

    scores = {}
    for name, parts in pairs.items():
        on_the_grid, at_the_towers = pd.concat(parts).to_numpy().T
        found = score(on_the_grid, at_the_towers)
        if found.n >= MIN_SAMPLES:
            scores[name] = found
    if not scores:
        raise UnavailableError(
            "To find the errors in the forcing, a tower inside the grid must measure it "
            f"at {MIN_SAMPLES} or more of the grid's steps."
        )
    return scores


def own_errors(loaded: LoadedData) -> Amounts:
    """Return the RMSE of each forcing against the towers, in SI units and rounded to fit in a link."""
    return tuple((name, float(f"{scores.rmse:.4g}")) for name, scores in forcing_scores(loaded).items())
