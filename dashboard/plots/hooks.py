"""The few things that HoloViews has no option for. This is the only module that touches Bokeh's models.

HoloViews calls a hook after it has drawn or updated a plot, with its own plot object and the element that it drew.
No hook draws anything.
"""

import json
from collections.abc import Callable, Mapping
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.embed import json_item
from bokeh.models import (
    BasicTicker,
    BoxSelectTool,
    ColorBar,
    CustomJSTickFormatter,
    DataRange1d,
    FixedTicker,
    HoverTool,
    ResetTool,
    WheelZoomTool,
)

from dashboard.compute.inputs.screen import Span
from data_catalog.grids import Box

Hook = Callable[[Any, hv.Overlay], None]
Columns = Mapping[str, Any]
"""The columns of a layer's data, by the names that HoloViews gives them in Bokeh."""

_DEGREES = "return +Math.abs(tick).toFixed(3) + '°' + (tick > 0 ? positive : tick < 0 ? negative : '')"


def _layers(plot: Any) -> dict[str, Any]:
    """Return the HoloViews plot object of each layer, by the layer's label."""
    return {layer.current_frame.label: layer for layer in plot.subplots.values() if layer.current_frame is not None}


def tidy(plot: Any, _: hv.Overlay) -> None:
    """Set axis labels upright, drop the minor ticks and the logo, and name each layer's data after its label."""
    figure = plot.state
    figure.toolbar.logo = None
    figure.output_backend = "canvas"  # These plots have few glyphs, and WebGL is slow to start and to copy from.
    for axis in (plot.handles["xaxis"], plot.handles["yaxis"]):
        axis.update(axis_label_text_font_style="normal", minor_tick_line_color=None)
    for tool in figure.toolbar.tools:
        if isinstance(tool, HoverTool):
            tool.visible = False  # Hovering still works. Only its button goes.
    for label, layer in _layers(plot).items():
        if "source" in layer.handles:
            layer.handles["source"].name = label


def few_ticks(x: int | None = None, y: int | None = None) -> Hook:
    """Ask for about so many ticks. Unlike HoloViews' `xticks`, this keeps the one ticker while the plot is updated."""

    def hook(plot: Any, _: hv.Overlay) -> None:
        for name, count in (("xaxis", x), ("yaxis", y)):
            if count is not None:
                plot.handles[name].ticker.desired_num_ticks = count

    return hook


def tick_text(axis: str, script: str) -> Hook:
    """Write the ticks of `xaxis` or `yaxis` with a line of JavaScript, which gets each value as `tick`."""

    def hook(plot: Any, _: hv.Overlay) -> None:
        if not isinstance(plot.handles[axis].formatter, CustomJSTickFormatter):
            plot.handles[axis].formatter = CustomJSTickFormatter(code=script)

    return hook


def left_border(pixels: int) -> Hook:
    """Give the y axis this much room, so that plots line up one above the other."""

    def hook(plot: Any, _: hv.Overlay) -> None:
        plot.state.min_border_left = pixels

    return hook


def only_the_reset_button(plot: Any, _: hv.Overlay) -> None:
    """Hide the other buttons, for which a small plot has no room. Their tools stay active."""
    for tool in plot.state.toolbar.tools:
        tool.visible = isinstance(tool, ResetTool)


def day_axis(plot: Any, _: hv.Overlay) -> None:
    """Write the x axis as dates with their year, and add the day under the pointer to the tooltip."""
    plot.handles["xaxis"].formatter.update(days="%d %b %Y", months="%b %Y", hours="%d %b %H:%M")
    hover = next(iter(plot.subplots.values())).handles["hover"]
    hover.update(tooltips=[("Day", "$x{%F}"), *hover.tooltips], formatters={"$x": "datetime"})


def map_axes(box: Box, box_tool_tip: str = "Drag a box for its mean") -> Hook:
    """Write ticks as degrees with a compass point, and end each axis where the grid does."""

    def hook(plot: Any, _: hv.Overlay) -> None:
        sides = {"xaxis": ("E", "W", (box.west, box.east)), "yaxis": ("N", "S", (box.south, box.north))}
        for name, (positive, negative, bounds) in sides.items():
            axis = plot.handles[name]
            if not isinstance(axis.formatter, CustomJSTickFormatter):
                letters = {"positive": positive, "negative": negative}
                axis.update(formatter=CustomJSTickFormatter(args=letters, code=_DEGREES), bounds=bounds)
        for tool in plot.state.toolbar.tools:
            if isinstance(tool, WheelZoomTool):
                tool.zoom_on_axis = False  # That would stretch the map one way.
            if isinstance(tool, BoxSelectTool):
                tool.update(description=box_tool_tip, renderers=[])

    return hook


def colour_bar(title: str, ticks: Mapping[int, str], tooltip: tuple[str, str] | None) -> Hook:
    """Keep the colour bar and the image's tooltip in step with the variable. HoloViews sets them only once."""

    def hook(plot: Any, _: hv.Overlay) -> None:
        (bar,) = [model for model in plot.state.right if isinstance(model, ColorBar)]
        bar.update(title=title, title_text_font_style="normal", width=14, padding=4, bar_line_color=None)
        if bar.major_label_overrides != ticks:
            bar.update(ticker=FixedTicker(ticks=list(ticks)) if ticks else BasicTicker(), major_label_overrides=ticks)
        image = next(iter(plot.subplots.values()))
        image.handles["hover"].tooltips = None if tooltip is None else [tooltip]

    return hook


def true_aspect(squeeze: float, fitted: str, shared: dict[str, DataRange1d] | None = None) -> Hook:
    """Let the browser keep a map's shape, whatever the space that it is given.

    HoloViews' own `data_aspect` sizes a responsive plot wrongly inside a Material page.

    Parameters
    ----------
    squeeze
        The length of one unit of x, in units of y.
    fitted
        The label of the layer that fills the plot at first.
    shared
        Maps that are given the same dictionary pan and zoom together.
    """

    def hook(plot: Any, _: hv.Overlay) -> None:
        figure = plot.state
        if isinstance(figure.x_range, DataRange1d):
            return
        renderer = _layers(plot)[fitted].handles["glyph_renderer"]
        ranges = {} if shared is None else shared
        for name in ("x_range", "y_range"):
            ranges.setdefault(name, DataRange1d(range_padding=0, renderers=[renderer]))
        figure.update(match_aspect=True, aspect_scale=squeeze, outline_line_color=None, **ranges)
        for each in (plot, *plot.subplots.values()):
            each.handles.update(ranges)

    return hook


def limits_that_keep_the_zoom(limits: Span) -> Hook:
    """Move both axes only when the limits themselves change. HoloViews moves them on every update, or on none."""

    def hook(plot: Any, _: hv.Overlay) -> None:
        low, high = limits
        for axis_range in (plot.state.x_range, plot.state.y_range):
            if (axis_range.reset_start, axis_range.reset_end) != limits:
                axis_range.update(start=low, end=high, reset_start=low, reset_end=high)

    return hook


def refill(plot: Any, data: Mapping[str, Columns], limits: Mapping[str, Span]) -> None:
    """Give a plot that is on the screen new numbers for its layers and any `xlim` or `ylim`, and change nothing else.

    This is several times as quick as an update through HoloViews, and is kept for what must follow a slider.
    `python -m tests.benchmarks plots` measures the two.
    """
    layers = _layers(plot)
    for label, columns in data.items():
        source = layers[label].handles["source"]
        if not all(_same(source.data[name], values) for name, values in columns.items()):
            source.data = dict(source.data) | dict(columns)
    ranges = {"xlim": plot.state.x_range, "ylim": plot.state.y_range}
    if plot.invert_axes:
        ranges = {"xlim": plot.state.y_range, "ylim": plot.state.x_range}
    for name, (low, high) in limits.items():
        ranges[name].update(start=low, end=high)
    if plot.comm is not None:  # A notebook sends changes only when it is told to.
        plot.push()


def as_json(chart: hv.Overlay) -> str:
    """Return a chart as the text from which a browser draws it, with whether its x values run up the page."""
    plot = hv.renderer("bokeh").get_plot(chart)
    item = json_item(plot.state)
    item["doc"].pop("defs", None)  # These describe every kind of widget, and are twenty times the size of the chart.
    return json.dumps({**item, "is_on_its_side": plot.invert_axes})


def _same(old: Any, new: Any) -> bool:
    old, new = np.asarray(old), np.asarray(new)
    return np.array_equal(old, new, equal_nan=old.dtype.kind == new.dtype.kind == "f")
