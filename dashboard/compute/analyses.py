"""What each view computes from a visitor's choices.

An analysis has two halves. The first picks out the choices that matter to it, as a request, and is quick. The second
turns the request into a result, and may be slow. Equal requests give equal results, so a view solves again only when
its request has changed.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from dashboard.compute.choices import Choices
from dashboard.compute.grids import monthly_trends
from dashboard.compute.grids.flux_maps import MapRequest, flux_maps
from dashboard.compute.grids.quartiles import QuartileRequest, quartiles
from dashboard.compute.grids.terrain import SUNLIGHT, TerrainRequest, flat_and_sloped
from dashboard.compute.grids.uncertainty import SpreadRequest, spreads
from dashboard.compute.inputs import quantities
from dashboard.compute.inputs.estimates import last_result
from dashboard.compute.inputs.selection import Scenario
from dashboard.compute.inputs.source_reports import ReadingRequest, describe_sources
from dashboard.compute.places import input_effects
from dashboard.compute.places.cell_day import CellDayRequest, cell_day
from dashboard.compute.places.cell_trace import CellRequest, minutes_per_step, trace_cell
from dashboard.compute.places.diurnal import DiurnalRequest, diurnal
from dashboard.compute.places.forcing import ForcingRequest, forcing_errors
from dashboard.compute.places.point_clouds import ScatterRequest, scatter
from dashboard.compute.places.scorecard import ScorecardRequest, score_schemes
from dashboard.compute.places.station_scores import StationRequest, station_scores
from sebs_core.variables import BALANCE

EXAMPLE_PERTURBATION = (("air_temperature", 1.0),)
"""What the Sensitivity view draws while all the sliders are at zero."""


@dataclass(frozen=True)
class Analysis:
    """One result of a view: how to ask for it, and how to compute it."""

    request: Callable[[Choices], Any]
    """Return the request for some choices, or None if the analysis has no part in what they show."""
    compute: Callable[[Any], Any]
    """Return the result for a request, or yield results that improve until the last is exact."""
    doing: str = "Finding the numbers"
    """What a visitor is told while they wait, until the work reports its own progress."""

    def result(self, choices: Choices) -> Any:
        """Return the exact result for some choices, or None if the analysis has no part in what they show."""
        request = self.request(choices)
        if request is None:
            return None
        found = self.compute(request)
        return last_result(found) if isinstance(found, Iterator) else found


def _map_request(choices: Choices) -> MapRequest:
    when = choices.when.for_step(choices.data.step)
    pinned = choices.baseline if choices.layer == "change" else None
    variable = choices.mapped_variable
    return MapRequest(choices.data, when, choices.scenario, variable, choices.layer, choices.by_hour, pinned)


def map_has_a_marked_cell(choices: Choices) -> bool:
    """Say whether the Map view shows one map, with the balance of a cell beside it."""
    return choices.data.grid is not None and not choices.by_hour and not choices.data.terrain_alone


def _quartile_request(choices: Choices) -> QuartileRequest | None:
    loaded = choices.data
    if not (map_has_a_marked_cell(choices) and loaded.is_scene):
        return None
    if "sensible_heat" not in quantities.mappable_in(loaded.need_grid()):
        return None
    return QuartileRequest(loaded, choices.when.for_step(loaded.step), choices.scenario)


def _cell_day_request(choices: Choices) -> CellDayRequest | None:
    if not map_has_a_marked_cell(choices):
        return None
    when = choices.when.for_step(choices.data.step)
    return CellDayRequest(choices.data, choices.place, when, choices.scenario, choices.baseline)


def _diurnal_request(choices: Choices) -> DiurnalRequest:
    return DiurnalRequest(
        choices.data,
        choices.place,
        choices.inputs,
        choices.scenario,
        clock=choices.clock,
        chart=choices.chart,
        flux=choices.variable_among(BALANCE),
        bands=choices.bands,
        clear_only=choices.clear_only,
        pinned=choices.baseline,
    )


def _station_request(choices: Choices) -> StationRequest | None:
    if choices.scorecard:
        return None
    loaded = choices.data
    return StationRequest(loaded, choices.inputs, choices.scenario, choices.filters, choices.scatter, choices.baseline)


def _scatter_request(choices: Choices) -> ScatterRequest | None:
    stations = _station_request(choices)
    return None if stations is None else ScatterRequest(stations)


def _scorecard_request(choices: Choices) -> ScorecardRequest | None:
    if not choices.scorecard:
        return None
    return ScorecardRequest(choices.data, choices.inputs, choices.scenario, choices.filters)


def _sensitivity_request(choices: Choices) -> input_effects.SensitivityRequest:
    when = None if choices.whole_record else choices.when
    return input_effects.SensitivityRequest(choices.data, choices.cells, choices.inputs, when, choices.scenario)


def _pinned_if_different(choices: Choices) -> Scenario | None:
    """Return the pinned scenario, or None if nothing is pinned or it is the same as the chosen one."""
    return None if choices.pinned == replace(choices.scenario, own_errors=()) else choices.baseline


def shows_the_example(choices: Choices) -> bool:
    """Say whether the choices change nothing, so that the Sensitivity view draws an example in their place."""
    return not choices.scenario.rmses and _pinned_if_different(choices) is None


def _changed_scenario(choices: Choices) -> Scenario:
    """Return the scenario whose effect the Sensitivity view draws."""
    return replace(choices.scenario, rmses=EXAMPLE_PERTURBATION) if shows_the_example(choices) else choices.scenario


def _change_map_request(choices: Choices) -> MapRequest | None:
    if not choices.points:
        return None
    when = choices.when.for_step(choices.data.step)
    flux = choices.variable_among(BALANCE)
    pinned = _pinned_if_different(choices)
    return MapRequest(choices.data, when, _changed_scenario(choices), flux, layer="change", pinned=pinned)


def _hourly_change_request(choices: Choices) -> input_effects.HourlyChangeRequest | None:
    if choices.points:
        return None
    scenario = _changed_scenario(choices)
    pinned = _pinned_if_different(choices)
    return input_effects.HourlyChangeRequest(
        choices.data, choices.cells, choices.inputs, scenario, choices.clock, pinned
    )


def _cell_request(choices: Choices) -> CellRequest:
    """Ask for the cell at the middle of the step that holds the chosen minute."""
    step = minutes_per_step(choices.data, choices.place, choices.inputs)
    minute = 0
    if step < 60:
        start_of_the_step = choices.minute // step * step
        minute = start_of_the_step + step // 2
    time = pd.Timestamp(choices.date).replace(hour=choices.hour, minute=minute)
    return CellRequest(
        choices.data,
        choices.case,
        choices.place,
        choices.inputs,
        time,
        choices.clock,
        choices.scenario,
        choices.baseline,
        choices.edits,
    )


def _spread_request(choices: Choices) -> SpreadRequest:
    return SpreadRequest(choices.data, choices.when, choices.scenario, choices.variable_among(BALANCE))


def _trend_map_request(choices: Choices) -> monthly_trends.TrendMapRequest | None:
    if choices.data.grid is None:
        return None
    name = choices.variable_among(monthly_trends.SHOWN)
    return monthly_trends.TrendMapRequest(choices.data, choices.scenario, name, choices.season, choices.trend_map)


def _trend_series_request(choices: Choices) -> monthly_trends.TrendSeriesRequest | None:
    loaded = choices.data
    if loaded.grid is not None and not monthly_trends.is_long(loaded.times):
        return None  # The map already says that the record is too short.
    name = choices.variable_among(monthly_trends.SHOWN)
    return monthly_trends.TrendSeriesRequest(
        loaded, choices.scenario, name, choices.season, choices.place, choices.inputs
    )


def terrain_keeps_to_the_overpass(choices: Choices) -> bool:
    """Say whether the Terrain view shows a scene's fluxes, which exist only at the moment of the scene."""
    return choices.terrain_shows != SUNLIGHT and choices.data.is_scene


def _terrain_request(choices: Choices) -> TerrainRequest:
    date = choices.date
    if choices.terrain_shows == SUNLIGHT and choices.terrain_month:
        date = date.replace(month=choices.terrain_month, day=15)
    hour = choices.hour if terrain_keeps_to_the_overpass(choices) else choices.terrain_hour
    return TerrainRequest(choices.data, choices.terrain_shows, date, hour, choices.clock, choices.scenario)


def _forcing_request(choices: Choices) -> ForcingRequest | None:
    loaded = choices.data
    return ForcingRequest(loaded) if loaded.gridded is not None and loaded.towers else None


def _reading_request(choices: Choices) -> ReadingRequest:
    return ReadingRequest(choices.data, choices.scenario.scheme)


FLUX_MAP = Analysis(_map_request, flux_maps, "Reading and solving the map's cells")
QUARTILES = Analysis(_quartile_request, quartiles, "Taking the quartiles of the scene")
CELL_DAY = Analysis(_cell_day_request, cell_day, "Reading the marked cell's record")
DIURNAL = Analysis(_diurnal_request, diurnal, "Reading and solving the place's record")
SCATTER = Analysis(_scatter_request, scatter, "Matching the towers' samples and plotting them")
STATION_SCORES = Analysis(_station_request, station_scores, "Scoring the models at the towers")
SCORECARD = Analysis(_scorecard_request, score_schemes, "Scoring every scheme at the towers")
SENSITIVITIES = Analysis(_sensitivity_request, input_effects.sensitivities, "Moving each input by its error")
RESPONSES = Analysis(_sensitivity_request, input_effects.responses, "Tracing the response to each input")
CHANGE_MAP = Analysis(_change_map_request, flux_maps, "Solving the map with and without the change")
HOURLY_CHANGE = Analysis(_hourly_change_request, input_effects.hourly_change, "Solving with and without the change")
CELL_TRACE = Analysis(_cell_request, trace_cell, "Following one cell through the equations")
SPREAD = Analysis(_spread_request, spreads, "Moving each input by its error")
TREND_MAPS = Analysis(
    _trend_map_request, monthly_trends.trend_maps_in_stages, "Finding each cell's monthly means and their trend"
)
TREND_SERIES = Analysis(_trend_series_request, monthly_trends.trend_series, "Finding the place's monthly means")
TERRAIN = Analysis(_terrain_request, flat_and_sloped, "Tracing sunlight and shadows over the slopes")
FORCING_ERRORS = Analysis(_forcing_request, forcing_errors, "Comparing the grid's inputs with the towers'")
READING = Analysis(_reading_request, describe_sources, "Listing what was read")

NUMBERS_OF_VIEW = {
    "map": (FLUX_MAP, QUARTILES, CELL_DAY),
    "diurnal": (DIURNAL,),
    "stations": (STATION_SCORES, SCORECARD),
    "sensitivity": (SENSITIVITIES, RESPONSES, CHANGE_MAP),
    "cell": (CELL_TRACE,),
    "uncertainty": (SPREAD,),
    "trends": (TREND_MAPS, TREND_SERIES),
    "terrain": (TERRAIN,),
    "data": (FORCING_ERRORS,),
}
"""The analyses whose results a view offers for download, with the main one first."""
