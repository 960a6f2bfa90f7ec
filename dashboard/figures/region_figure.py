"""The map of the world on which a region is drawn."""

import functools
from typing import Any

import holoviews as hv
import numpy as np

from dashboard.figures.parts.figure import FILL_THE_BOX, Figure, Subplot, flex_share
from dashboard.figures.parts.markup import caption
from dashboard.plots import hooks, maps, style
from data_catalog import grids
from data_catalog.grids import Box

_WORLD = Box(-180, -90, 180, 90)
_PIXELS_PER_DEGREE = 2
_HEIGHTS = maps.ColourScale("Elevation", "m", style.PALETTES["light"][60:], (0, 5000))
_STYLES = flex_share("1 1 100%") | {"height": "max(min((100cqw - 160px) / 2 + 40px, 100vh - 375px), 220px)"}
_CAPTION = f"Drag a box to choose another region, and scroll to zoom. {grids.WORLD_ELEVATION_CREDIT}"


def region_figure(region: Box) -> Figure:
    """Return the land's elevation, with the region as a box on it."""

    def draw() -> hv.Overlay:
        tools: dict[str, Any] = {
            "default_tools": ["box_select", "pan", "wheel_zoom", "reset"],
            "active_tools": ["box_select", "wheel_zoom"],
        }
        layers = [_land(), maps.box_outline(region)]
        plot = maps.with_colour_bar(
            layers, _HEIGHTS, FILL_THE_BOX, toolbar="left", xlabel="", ylabel="", padding=0, **tools
        )
        return style.add_hooks(
            plot, hooks.map_axes(_WORLD, "Drag a box for the region"), hooks.true_aspect(1, maps.MAP)
        )

    return Figure(subplots=[Subplot("world", draw, _STYLES)], below=caption(_CAPTION))


@functools.cache
def _land() -> hv.Image:
    """Draw the land once, as HoloViews does not send the very same element to a browser again."""
    half_a_pixel = 0.5 / _PIXELS_PER_DEGREE
    latitudes = np.arange(_WORLD.south, _WORLD.north, 1 / _PIXELS_PER_DEGREE) + half_a_pixel
    longitudes = np.arange(_WORLD.west, _WORLD.east, 1 / _PIXELS_PER_DEGREE) + half_a_pixel
    heights = grids.world_elevation(latitudes, longitudes)
    return maps.image(np.where(heights == 0, np.nan, heights), _WORLD, _HEIGHTS)
