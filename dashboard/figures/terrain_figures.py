"""The same ground taken as flat and with its slopes, as two maps that pan and zoom together."""

from functools import partial
from typing import Any

import holoviews as hv
import numpy as np

from dashboard.compute.grids.terrain import SUNLIGHT, FlatAndSloped
from dashboard.figures.parts.figure import Figure, Subplot, marked_title, one_column_of
from dashboard.figures.parts.markup import caption, heading
from dashboard.plots import hooks, maps, style
from dashboard.plots.labels import amount
from sebs_core.variables import VARIABLES

_SIDES = {"flat": "Taken as flat", "sloped": "With slopes and shadows"}


def terrain_figure(pair: FlatAndSloped) -> Figure:
    """Return the figure of the Terrain view."""
    request = pair.request
    basemap = pair.basemap
    variable = VARIABLES[request.variable]
    scale = maps.ColourScale.of(variable, pair.limits)
    shared_ranges: dict[str, Any] = {}

    def draw(side: str) -> hv.Overlay:
        values = pair.maps[side].values[0]
        mean = amount(np.nanmean(values), variable)
        spread = amount(np.nanstd(values), variable)
        options = {"title": f"{_SIDES[side]}\nMean {mean}, spread {spread}", "toolbar": "below"}
        tools = ("pan", "wheel_zoom", "reset")
        plot = maps.map_plot(basemap.pixels(values), basemap, scale, style.full_width(470), tools=tools, **options)
        return style.add_hooks(plot, hooks.few_ticks(x=4), hooks.true_aspect(basemap.squeeze, maps.MAP, shared_ranges))

    is_sunlight = request.variable == SUNLIGHT
    what = "Clear-sky sunlight" if is_sunlight else variable.label
    scenario = "" if is_sunlight else request.scenario.title()
    return Figure(
        heading(marked_title(what, request.loaded), f"{pair.moment}: {pair.sun}", scenario),
        [Subplot(side, partial(draw, side), one_column_of(2), frame=request.loaded) for side in _SIDES],
        caption(pair.method, " Spread is the standard deviation."),
    )
