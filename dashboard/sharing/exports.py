"""From any result to its exports: labelled Datasets in SI units, ready to be saved in any format."""

from collections.abc import Callable, Iterable
from typing import Any

from dashboard.compute.grids.flux_maps import FluxMap
from dashboard.compute.grids.monthly_trends import TrendMaps, TrendSeries
from dashboard.compute.grids.quartiles import Quartiles
from dashboard.compute.grids.terrain import FlatAndSloped
from dashboard.compute.grids.uncertainty import Spread
from dashboard.compute.places.cell_day import CellDay
from dashboard.compute.places.cell_trace import CellTrace
from dashboard.compute.places.diurnal import Diurnal
from dashboard.compute.places.forcing import ForcingErrors
from dashboard.compute.places.input_effects import Responses, Sensitivities
from dashboard.compute.places.scorecard import Scorecard
from dashboard.compute.places.station_scores import StationScores
from dashboard.sharing import grid_exports, place_exports
from dashboard.sharing.labelling import Export

_EXPORTERS: dict[type, Callable[[Any], list[Export]]] = {
    FluxMap: grid_exports.of_map,
    Quartiles: grid_exports.of_quartiles,
    Spread: grid_exports.of_spread,
    TrendMaps: grid_exports.of_trend_maps,
    TrendSeries: grid_exports.of_trend_series,
    FlatAndSloped: grid_exports.of_terrain,
    CellDay: place_exports.of_cell_day,
    Diurnal: place_exports.of_diurnal,
    StationScores: place_exports.of_station_scores,
    Scorecard: place_exports.of_scorecard,
    Sensitivities: place_exports.of_sensitivities,
    Responses: place_exports.of_responses,
    CellTrace: place_exports.of_cell_trace,
    ForcingErrors: place_exports.of_forcing_errors,
}


def exports_of(results: Iterable[Any]) -> list[Export]:
    """Return the exports of these results, in their order."""
    return [export for result in results for export in _EXPORTERS[type(result)](result)]
