"""The HoloViews streams that carry a visitor's gestures, made safe for a plot that is replaced under the pointer.

A gesture waits in a queue before HoloViews handles it. If its plot has been replaced by then, HoloViews' own streams
raise an error in the server. The streams here drop such a gesture, because it was aimed at a plot that is gone.
"""

from typing import Any

import holoviews as hv
from holoviews.plotting.bokeh import callbacks


class _DropsLateGestures(callbacks.Callback):
    """Guards each point at which a gesture enters a callback. HoloViews sets `plot` to None when the plot goes."""

    def _schedule_event(self, event: Any) -> None:
        if self.plot is not None:
            super()._schedule_event(event)

    def _schedule_change(self, attr: str, old: Any, new: Any) -> None:
        if self.plot is not None:
            super()._schedule_change(attr, old, new)

    async def on_event(self, event: Any) -> None:
        if self.plot is not None:
            await super().on_event(event)

    async def on_change(self, attr: str, old: Any, new: Any) -> None:
        if self.plot is not None:
            await super().on_change(attr, old, new)

    async def on_msg(self, msg: dict[str, Any]) -> None:
        if self.plot is not None:
            await super().on_msg(msg)


def _guarded(stream: type[hv.streams.Stream]) -> type[hv.streams.Stream]:
    """Return a kind of stream that works like the given one, and drops gestures that come too late."""
    callback_of_stream = hv.streams.Stream._callbacks["bokeh"]
    callback = callback_of_stream[stream]
    guarded_stream = type(stream.__name__, (stream,), {})
    callback_of_stream[guarded_stream] = type(callback.__name__, (_DropsLateGestures, callback), {})
    return guarded_stream


Tap = _guarded(hv.streams.Tap)
BoundsXY = _guarded(hv.streams.BoundsXY)
RangeXY = _guarded(hv.streams.RangeXY)
PlotReset = _guarded(hv.streams.PlotReset)
PlotSize = _guarded(hv.streams.PlotSize)
