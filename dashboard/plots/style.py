"""The colours and the look that all plots share."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import holoviews as hv
from bokeh import palettes

from dashboard.plots import hooks
from sebs_core.analysis import STATIONS

FLUX_COLOURS = {
    "net_radiation": "#d9a400",
    "sensible_heat": "#dc4a2d",
    "latent_heat": "#2b83cb",
    "ground_heat": "#8f6bb3",
    "canopy_storage": "#3d9a50",
}
NEUTRAL = "#888888"
"""A grey that is legible on both themes."""
TEAL = "#009988"
PALETTES = {
    "heat": palettes.Inferno256[12:],
    "water": palettes.interp_palette(palettes.YlGnBu9[::-1], 256),
    "light": palettes.Cividis256,
    "soil": palettes.interp_palette(palettes.BuPu9[::-1], 256),
    "green": palettes.interp_palette(palettes.YlGn9[::-1], 256),
    "plain": palettes.Viridis256,
    "diverging": palettes.interp_palette(palettes.RdBu11, 256),
    "classes": palettes.Category20[17],
}
"""The palettes of maps, by the `colormap` of a variable."""
DISTINCT_COLOURS = palettes.Colorblind8
_STATION_COLOURS = ("#ee3377", "#b5a800", "#009988", "#2b83cb", "#9c6ade", "#ee7733")
_MORE_STATION_COLOURS = ("#44aa44", "#33bbee", "#a0662d", "#8899aa", *palettes.Category20b[20][1::2])

Size = Mapping[str, Any]
"""The HoloViews options that say how large a plot is."""


def full_width(height: int) -> Size:
    """Return the size of a plot that is as wide as the space that it is given."""
    return {"responsive": True, "height": height}


def station_colours(names: Sequence[str]) -> dict[str, str]:
    """Give each station a colour. The paper's six keep theirs in every data set, simulated or real."""
    of_the_paper = dict(zip(STATIONS, _STATION_COLOURS, strict=True))
    own = {name: of_the_paper.get(name.removesuffix(" (simulated)")) for name in names}
    spare = [colour for colour in (*_STATION_COLOURS, *_MORE_STATION_COLOURS) if colour not in own.values()]
    unused = itertools.cycle(spare)
    return {name: colour or next(unused) for name, colour in own.items()}


def chart(layers: Sequence[hv.Element], size: Size, title: str = "", /, **options: Any) -> hv.Overlay:
    """Overlay the layers, with horizontal grid lines and no toolbar unless the options say otherwise.

    The options go on the first layer, from which an overlay inherits them. They so survive a user's `plot * other`.
    """
    usual: dict[str, Any] = {
        "title": title.replace("{", "{{").replace("}", "}}"),  # HoloViews would fill in the braces.
        "responsive": False,
        "border": 5,
        "toolbar": None,
        "default_tools": [],
        "active_tools": [],
        "show_grid": True,
        "gridstyle": {"xgrid_line_color": None},
        "fontsize": {"title": "13px"},
        "framewise": True,
    }
    layers[0].opts(backend="bokeh", **(usual | dict(size) | options))
    return hv.Overlay(list(layers)).opts(backend="bokeh", hooks=[hooks.tidy])


def add_hooks(plot: hv.Overlay, *more: hooks.Hook) -> hv.Overlay:
    """Give a chart more hooks."""
    earlier = plot.opts.get("plot", backend="bokeh").kwargs["hooks"]
    return plot.opts(backend="bokeh", hooks=[*earlier, *more])


def with_style(element: hv.Element, **options: Any) -> hv.Element:
    """Set a layer's options for Bokeh. Unless they say otherwise, it has no tools and stays out of the legend."""
    return element.opts(backend="bokeh", **({"show_legend": False, "default_tools": []} | options))


def zero_line() -> hv.HLine:
    """Return a thin line at zero."""
    return with_style(hv.HLine(0, label="Zero"), color=NEUTRAL, line_width=0.8)


def bold_labels(labels: hv.Labels, **options: Any) -> hv.Labels:
    """Style the numbers and words that are written inside a plot."""
    return with_style(labels, text_font_size="13px", text_font_style="bold", **options)
