"""The paper's Table 4 for any towers: each model's scores, and the months of the samples behind them."""

from dataclasses import dataclass, replace

import pandas as pd

from dashboard.compute.inputs.cache import shared
from dashboard.compute.inputs.loaded_data import LoadedData
from dashboard.compute.inputs.selection import Scenario, UnavailableError
from dashboard.compute.places.validation import PLOTTED, Comparison, Filters, compare
from data_catalog.sources import Inputs
from sebs_core.analysis import Scores
from sebs_core.variables import COMPARED, VARIABLES

PLOT_TITLES = {"balance": "The four fluxes", "radiation": "Upward radiation"}
PLOT_TITLES |= {name: VARIABLES[name].label for name in COMPARED}


@dataclass(frozen=True)
class StationRequest:
    """Asks for the scores of SEBS, of any reference model and of any pinned scenario against the towers."""

    loaded: LoadedData
    inputs: Inputs
    scenario: Scenario
    filters: Filters
    plotted: str = "balance"
    """Which fluxes are plotted, as a key of PLOTTED."""
    pinned: Scenario | None = None


@dataclass(frozen=True, eq=False)
class StationScores:
    """The matched samples, their scores, and their monthly means."""

    request: StationRequest
    comparison: Comparison
    scores: dict[tuple[str, str], Scores]
    """By flux and by model, which is `sebs`, `reference` or `pinned`."""
    by_month: dict[str, pd.DataFrame]
    """For each flux that is plotted, the mean of its samples in each calendar month."""


@shared
def station_scores(request: StationRequest) -> StationScores:
    """Score SEBS, any reference and any pinned scenario against the towers."""
    comparison = comparison_for(request)
    plotted = [name for name in PLOTTED[request.plotted] if name in comparison.pairs]
    if not plotted:
        wanted = PLOT_TITLES[request.plotted].lower()
        raise UnavailableError(f"The towers have no samples of {wanted}. Plot something else.")
    pinned = None if request.pinned is None else comparison_for(replace(request, scenario=request.pinned))

    scores = {}
    for name in comparison.pairs:
        for model in comparison.models:
            scores[name, model] = comparison.scores(name, model)
        if pinned is not None and name in pinned.pairs:
            scores[name, "pinned"] = pinned.scores(name, "sebs")

    by_month = {}
    for name in plotted:
        pairs = comparison.pairs[name].drop(columns="station")
        by_month[name] = pairs.groupby(pairs.index.month.rename("month")).mean()
    return StationScores(request, comparison, scores, by_month)


def comparison_for(request: StationRequest) -> Comparison:
    """Match the samples of the request's scenario with the towers'."""
    return compare(request.loaded, request.inputs, request.scenario, request.filters)
