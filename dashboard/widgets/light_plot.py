"""A small chart that costs the server almost nothing, because all visitors share one drawing of it.

HoloViews draws the chart once, and each browser gets it as text and puts the later numbers into it. The server keeps
no Bokeh model for the visitor, so such a chart cannot hand back gestures as a `LivePlot` does.
"""

import collections
import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import param

from dashboard.compute.inputs.screen import Span
from dashboard.figures.parts.figure import Subplot, next_limits
from dashboard.plots import hooks
from dashboard.widgets.text import Scripted

_DRAWINGS_KEPT = 16
_drawings: collections.deque[tuple[object, str]] = collections.deque(maxlen=_DRAWINGS_KEPT)
"""Recent drawings, each after all that it shows. So a visitor is only ever given a drawing of their own numbers."""


class LightPlot(Scripted):
    """Shows a subplot that has a `refill`."""

    drawing = param.String(doc="The chart as Bokeh's JSON.")
    numbers = param.String(doc="JSON with the columns of each layer, and the limits of the axes.")

    _esm = "light_plot.js"

    def __init__(self, subplot: Subplot) -> None:
        self._subplot = subplot
        self._limits = subplot.limits
        numbers = _numbers(subplot, self._limits)
        drawing = _shared_drawing(subplot, self._limits, numbers)
        super().__init__(drawing=drawing, numbers=numbers, styles=dict(subplot.styles), margin=(0, 6))

    def __panel__(self) -> "LightPlot":
        """Return the chart itself, which needs no box."""
        return self

    def update(self, subplot: Subplot) -> None:
        """Send the new numbers, and a new drawing only if more than the numbers has changed."""
        earlier = self._subplot
        self._subplot = subplot
        self._limits = next_limits(subplot, earlier, self._limits)
        numbers = _numbers(subplot, self._limits)
        drawing = self.drawing
        if _all_but_the_numbers(subplot) != _all_but_the_numbers(earlier):
            drawing = _shared_drawing(subplot, self._limits, numbers)
        self.param.update(drawing=drawing, numbers=numbers)

    def close(self) -> None:
        """Do nothing, as the server holds no plot."""


def _all_but_the_numbers(subplot: Subplot) -> tuple[Any, ...]:
    assert subplot.refill is not None
    return subplot.name, subplot.frame, subplot.refill.other_content


def _numbers(subplot: Subplot, limits: Mapping[str, Span]) -> str:
    assert subplot.refill is not None
    layers = {}
    for label, columns in subplot.refill.data.items():
        layers[label] = {name: _as_list(values) for name, values in columns.items()}
    return json.dumps({"layers": layers, "limits": limits})


def _as_list(values: Any) -> list[Any]:
    """Return a column with None for each missing number, as JSON has no NaN."""
    column = np.asarray(values)
    if column.dtype.kind == "f":
        column = np.where(np.isfinite(column), column.astype(object), np.array(None))
    return column.tolist()


def _shared_drawing(subplot: Subplot, limits: Mapping[str, Span], numbers: str) -> str:
    wanted = _all_but_the_numbers(subplot), numbers
    for shown, drawing in tuple(_drawings):
        if shown == wanted:
            return drawing
    drawing = hooks.as_json(subplot.draw(**limits))
    _drawings.append((wanted, drawing))
    return drawing
