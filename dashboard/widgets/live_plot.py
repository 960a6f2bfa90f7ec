"""A plot that stays on the page while its data change, so that it keeps its zoom and repaints quickly."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

import bokeh.themes
import holoviews as hv
import panel as pn

from dashboard.compute.inputs.screen import POSITION_DIGITS, Span
from dashboard.figures.parts.figure import Subplot, next_limits
from dashboard.plots import hooks
from dashboard.widgets import gesture_streams
from data_catalog.grids import Box

_PANE: dict[str, Any] = {"backend": "bokeh", "linked_axes": False, "margin": (0, 6), "theme": bokeh.themes.default}
"""A Material page themes its plots in the browser. With any other theme, HoloViews would undo that for all of them."""


@dataclass(frozen=True)
class Gestures:
    """What to call when the visitor acts on a plot. Each function first gets the name of the subplot."""

    tap: Callable[[Hashable, Any, Any], None] | None = None
    """Gets x and y."""
    box: Callable[[Hashable, Box], None] | None = None
    zoom: Callable[[Hashable, Box | None], None] | None = None
    """Gets what is in sight, or None when the plot is reset."""
    resize: Callable[[Hashable, int, int], None] | None = None
    """Gets the width and the height in pixels."""


class _Frames(hv.streams.LinkedStream, hv.streams.Counter):
    """Counts the frames of a plot. HoloViews hands back gestures only if an overlay has a linked stream of its own."""


class LivePlot(pn.viewable.Viewer):
    """One long-lived DynamicMap, and the streams that carry the visitor's gestures back."""

    _drawn: hv.Overlay | None
    """A frame that has been drawn, until HoloViews asks for it."""
    _layers: list[tuple[str, ...]]
    _frames: _Frames
    _zoom: Box | None
    """What is in sight, as far as is known here."""

    def __init__(self, subplot: Subplot, gestures: Gestures) -> None:
        super().__init__()
        self._subplot = subplot
        self._gestures = gestures
        self._limits = subplot.limits
        self._streams: list[hv.streams.Stream] = []
        fill = {"height": "100%"} if "height" in subplot.styles else {}
        self._pane = pn.pane.HoloViews(sizing_mode="stretch_width", styles=fill, **_PANE)
        self._box = pn.Column(self._pane, styles=dict(subplot.styles))
        self._build(self._draw())

    def __panel__(self) -> pn.Column:
        """Return the box that the plot sits in."""
        return self._box

    def update(self, subplot: Subplot) -> None:
        """Bring the plot up to date in the cheapest way that will do: new numbers, a new frame, or a new plot."""
        earlier = self._subplot
        self._subplot = subplot
        self._limits = next_limits(subplot, earlier, self._limits)
        self._box.styles = dict(subplot.styles)

        is_same_frame = subplot.frame == earlier.frame and subplot.zoom == self._zoom
        if is_same_frame and self._refill(earlier):
            return
        overlay = self._draw()
        if is_same_frame and overlay.keys() == self._layers:
            self._drawn = overlay
            self._frames.event()
        else:
            self._build(overlay)

    def close(self) -> None:
        """Let go of the plot. HoloViews keeps every plot that has a stream until it is told otherwise."""
        self._drop_streams()
        for plot, _ in self._pane._plots.values():
            plot.cleanup()

    def _drop_streams(self) -> None:
        for stream in self._streams:
            stream.clear()
            hv.streams.Stream.registry.pop(stream.source, None)
        self._streams = []

    def _rendered(self) -> list[Any]:
        """Return HoloViews' plot objects for the newest DynamicMap. There are none until Panel has rendered it."""
        return [plot for plot, _ in self._pane._plots.values() if self._frames in plot.streams]

    def _draw(self) -> hv.Overlay:
        return self._subplot.draw(**self._limits)

    def _current_frame(self, counter: int) -> hv.Overlay:
        """Hand HoloViews the frame that is waiting, or draw one if there is none."""
        drawn = self._drawn
        self._drawn = None
        return self._draw() if drawn is None else drawn

    def _build(self, overlay: hv.Overlay) -> None:
        """Replace the plot by a new DynamicMap, whose first frame is this overlay."""
        self._drop_streams()
        self._drawn = overlay
        self._was_just_reset = False
        self._layers = overlay.keys()
        self._zoom = self._first_zoom = self._subplot.zoom
        self._frames = _Frames()
        plot = hv.DynamicMap(self._current_frame, streams=[self._frames])
        self._streams = [self._frames, *self._listen_to(plot)]
        self._pane.object = plot

    def _refill(self, earlier: Subplot) -> bool:
        """Send only the new numbers, if nothing else has changed. Say whether that was enough."""
        refill = self._subplot.refill
        if refill is None or earlier.refill is None or refill.other_content != earlier.refill.other_content:
            return False
        for plot in self._rendered():
            hooks.refill(plot, refill.data, self._limits)
        self._drawn = None
        self._frames.update()  # This draws nothing now. If the plot is ever shown again, it is drawn afresh.
        return True

    def _listen_to(self, plot: hv.DynamicMap) -> list[hv.streams.Stream]:
        """Return a stream for each kind of gesture that has a function to call."""
        kinds = [
            (self._gestures.tap, gesture_streams.Tap, self._on_tap),
            (self._gestures.box, gesture_streams.BoundsXY, self._on_box),
            (self._gestures.zoom, gesture_streams.RangeXY, self._on_zoom),
            (self._gestures.zoom, gesture_streams.PlotReset, self._on_reset),
            (self._gestures.resize, gesture_streams.PlotSize, self._on_resize),
        ]
        return [kind(source=plot, subscribers=[subscriber]) for wanted, kind, subscriber in kinds if wanted]

    def _on_tap(self, x: Any, y: Any) -> None:
        if self._gestures.tap and x is not None and y is not None:
            self._gestures.tap(self._subplot.name, x, y)

    def _on_box(self, bounds: tuple[float, float, float, float] | None) -> None:
        if self._gestures.box and bounds is not None:
            left, bottom, right, top = bounds
            self._gestures.box(self._subplot.name, _box_of((left, right), (bottom, top)))

    def _on_zoom(self, x_range: Span | None, y_range: Span | None) -> None:
        """Pass on a change of the axes' ranges, if it was the visitor who made it."""
        if not self._rendered():
            return  # HoloViews also reports the ranges while it renders a plot, which is no gesture.
        if self._was_just_reset:  # A reset moves the ranges too, and HoloViews reports that second.
            self._was_just_reset = False
        elif self._gestures.zoom and x_range is not None and y_range is not None:
            in_sight = _box_of(x_range, y_range)
            if self._subplot.follows_zoom:
                self._zoom = in_sight
            self._gestures.zoom(self._subplot.name, in_sight)

    def _on_reset(self, resetting: bool) -> None:
        if self._gestures.zoom:
            self._was_just_reset = True
            self._zoom = self._first_zoom  # A plot that opened zoomed in went back to that, and must be built anew.
            self._gestures.zoom(self._subplot.name, None)

    def _on_resize(self, width: int | None, height: int | None, scale: float) -> None:
        if self._gestures.resize and width and height:
            self._gestures.resize(self._subplot.name, width, height)


def _box_of(x: Span, y: Span) -> Box:
    sides = min(x), min(y), max(x), max(y)
    return Box(*(round(float(side), POSITION_DIGITS) for side in sides))
