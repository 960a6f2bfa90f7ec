"""Every figure, paired with the analysis that fills it. The views and the report are put together from these."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from dashboard.compute import analyses
from dashboard.compute.analyses import Analysis
from dashboard.compute.choices import Choices
from dashboard.figures import (
    beside_the_map,
    cell_figures,
    data_figures,
    diurnal_figures,
    map_figures,
    sensitivity_figures,
    station_figures,
    terrain_figures,
    trend_figures,
    uncertainty_figures,
)
from dashboard.figures.parts.figure import Figure


@dataclass(frozen=True)
class Content:
    """One figure of a view or a report: the analysis that computes it, and the function that draws it."""

    analysis: Analysis
    make_figure: Callable[..., Figure]
    """It takes the result and, if there are any `drawn_choices`, the choices."""
    drawn_choices: tuple[str, ...] = ()
    """The choices that change how a result is drawn, and need no solving."""

    def figure(self, result: Any, choices: Choices) -> Figure:
        """Return the figure of a result."""
        return self.make_figure(result, choices) if self.drawn_choices else self.make_figure(result)


MAP = Content(analyses.FLUX_MAP, map_figures.main_map, ("mask_lowlands", "place", "box", "zoom"))
QUARTILES = Content(analyses.QUARTILES, beside_the_map.quartile_figure)
CELL_DAY = Content(analyses.CELL_DAY, beside_the_map.cell_day_figure)
DIURNAL = Content(analyses.DIURNAL, diurnal_figures.diurnal_figure, ("chosen_months",))
SCATTER = Content(analyses.SCATTER, station_figures.scatter_figure)
STATION_SCORES = Content(analyses.STATION_SCORES, station_figures.score_figure)
SCORECARD = Content(analyses.SCORECARD, station_figures.scorecard_figure, ("scatter",))
CHANGE_MAP = Content(analyses.CHANGE_MAP, map_figures.change_map, ("mask_lowlands", "cells"))
HOURLY_CHANGE = Content(analyses.HOURLY_CHANGE, sensitivity_figures.hourly_change_figure)
TORNADO = Content(analyses.SENSITIVITIES, sensitivity_figures.tornado_figure, ("variable",))
RESPONSES = Content(analyses.RESPONSES, sensitivity_figures.response_figure)
CELL = Content(analyses.CELL_TRACE, cell_figures.cell_figure)
SPREAD = Content(analyses.SPREAD, uncertainty_figures.spread_figure, ("leading_input",))
TREND_MAP = Content(analyses.TREND_MAPS, trend_figures.trend_map_figure, ("place",))
TREND_SERIES = Content(analyses.TREND_SERIES, trend_figures.trend_series_figure)
TERRAIN = Content(analyses.TERRAIN, terrain_figures.terrain_figure)
FORCING_ERRORS = Content(analyses.FORCING_ERRORS, data_figures.forcing_figure)
READING = Content(analyses.READING, data_figures.reading_figure)
