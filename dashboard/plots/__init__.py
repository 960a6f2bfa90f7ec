"""Draws numbers as HoloViews objects. Nothing here knows of a widget or a visitor.

The app, the report, the animation and the notebook functions all draw with these functions. Each layer of a plot has
a label, by which a user can pick it out of the overlay and the app can find its data.

`maps`, `time_charts`, `balance_charts`, `scatter`, `response` and `cell` each draw one family of plots, and `animation`
makes a GIF. They share the colours of `style`, the lines and dots of `layers`, and the numbers and units of `labels`.
`hooks` does the few things that HoloViews has no option for.

Tables are drawn with `hvPlot(table)` and not `table.hvplot`, because importing that accessor makes a notebook ask the
network for Bokeh.

HoloViews is not safe to use from two threads at once, so the app calls these functions only on its event loop.
"""

import holoviews.plotting.bokeh  # noqa: F401  # This registers the options that the plots use.
