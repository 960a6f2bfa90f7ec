"""The map of a trend or of a mean over several years, and the monthly series of one place."""

from dataclasses import replace
from functools import partial

import holoviews as hv
import numpy as np

from dashboard.compute.choices import Choices
from dashboard.compute.grids.monthly_trends import TrendMaps, TrendSeries
from dashboard.compute.inputs.selection import SEASON_TITLES
from dashboard.figures.parts.figure import Figure, Subplot, map_styles, marked_title, whole_map
from dashboard.figures.parts.markup import caption, estimate_note, heading, hint, join_markup, tag
from dashboard.plots import maps, style, time_charts
from dashboard.plots.labels import amount, number, with_unit
from data_catalog import grids
from sebs_core.variables import VARIABLES

_DOTS = (
    "Dots mark cells that pass the seasonal Mann-Kendall test, with 5% of false discoveries allowed. The test takes "
    "months as independent, so a run of odd years can pass for a trend."
)
_SERIES_CAPTION = (
    "Above are the monthly means. Below are their departures from each calendar month's mean, with Sen's trend line."
)


def trend_map_figure(found: TrendMaps, choices: Choices) -> Figure:
    """Return the map of Sen's slope with its significant cells, or the map of the mean."""
    request = found.request
    basemap = found.basemap
    fields = found.fields
    variable = VARIABLES[request.variable]
    is_trend = request.field == "trend"
    scale = maps.ColourScale.of(variable, found.limits, is_difference=is_trend)
    has_dots = is_trend and found.exact
    significant = fields["significant"].values > 0 if has_dots else np.zeros(fields["trend"].shape, bool)
    what = "Mean"
    words = ""
    if is_trend:
        scale = replace(scale, unit=f"{scale.unit} per decade")
        what = "Sen's slope"
    if has_dots:
        words = f"{significant.sum():,} of {int(fields['p_value'].count()):,} cells are significant. {_DOTS} "
    rings = [] if isinstance(choices.place, str) else [choices.place]

    def draw() -> hv.Overlay:
        latitude, longitude = grids.centres(fields)
        dots = maps.stipple(latitude[significant], longitude[significant])
        pixels = basemap.pixels(fields[request.field].values * variable.scale)
        return whole_map(pixels, basemap, scale, dots, maps.rings(rings))

    period = f"{what}, {found.years}: {SEASON_TITLES[request.season]}"
    title = marked_title(variable.label, request.loaded)
    below = caption(words, hint("Click a cell for its series."))
    if not found.exact:
        title += ": estimate"
        note = estimate_note(f"from one row and column in {found.stride}, not yet tested for significance.")
        below = join_markup(note, below)
    return Figure(
        heading(title, period, request.scenario.title()),
        [Subplot("map", draw, map_styles(basemap.aspect), frame=request.loaded)],
        below,
    )


def trend_series_figure(series: TrendSeries) -> Figure:
    """Return the monthly means of one place, and their anomalies with the line of the trend."""
    variable = VARIABLES[series.request.variable]
    rows = series.rows * variable.scale
    size = style.full_width(215)
    value_label = with_unit(variable.symbol, variable.shown_in)
    means = partial(time_charts.monthly_series, rows[["value"]], "value", size, ylabel=value_label)
    anomalies = partial(
        time_charts.monthly_series, rows, "anomaly", size, ylabel=with_unit("Anomaly", variable.shown_in)
    )

    slope, p_value = map(float, series.trend)
    chance = "p < 0.001" if p_value < 0.001 else f"p = {number(p_value, 3)}"
    change = amount(10 * slope * variable.scale, variable)
    above = join_markup(tag("b", series.place), tag("div", f"{change} per decade, {chance}"))
    return Figure(above, [Subplot("means", means), Subplot("anomalies", anomalies)], caption(_SERIES_CAPTION))
