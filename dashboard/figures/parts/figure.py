"""What a figure is made of."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import holoviews as hv
import numpy as np
import pandas as pd

from dashboard.compute.grids.basemap import Basemap
from dashboard.compute.inputs.loaded_data import LoadedData
from dashboard.compute.inputs.progress import Progress
from dashboard.compute.inputs.screen import Span
from dashboard.figures.parts.markup import Markup, join_markup, message, progress_bar
from dashboard.plots import hooks, maps, style
from dashboard.plots.labels import marked_if_simulated
from data_catalog.grids import Box

Styles = Mapping[str, str]
"""The CSS of the box that a plot sits in."""

FILL_THE_BOX: style.Size = {"responsive": True}
"""The size of a plot whose box has a height of its own."""
_NARROWEST_PLOT = 220  # px


def flex_share(flex: str) -> dict[str, str]:
    """Return the styles of a box that takes this CSS `flex` share of a row."""
    return {"flex": flex, "min-width": "0"}


def one_column_of(columns: int) -> dict[str, str]:
    """Return the styles of a box in a grid of equal columns, which has fewer of them on a narrow screen."""
    return flex_share(f"1 1 max({100 / columns - 0.01:.2f}%, {_NARROWEST_PLOT}px)")


@dataclass(frozen=True)
class Refill:
    """The numbers of a plot, with which it can follow a slider without being drawn again."""

    data: Mapping[str, hooks.Columns]
    """The columns of each layer, by the layer's label."""
    other_content: object
    """Stands for all else that the plot shows. The numbers are enough only while this stays equal."""


@dataclass(frozen=True, eq=False)
class Subplot:
    """One plot of a figure, and what the app needs to keep it alive from one result to the next."""

    name: Hashable
    """It tells the plots of a figure apart."""
    draw: Callable[..., hv.Overlay]
    """Called with `limits` as its keyword arguments."""
    styles: Styles = field(default_factory=lambda: one_column_of(1))
    frame: object = None
    """Stands for its kind of axes and its size. When this changes, the plot is built anew."""
    limits: Mapping[str, Span] = field(default_factory=dict)
    """The `xlim` or `ylim` that its values need."""
    subject: object = None
    """Stands for what it is a picture of. While this stays equal the limits only grow, so that the axes hold still."""
    refill: Refill | None = None
    zoom: Box | None = None
    """The part of a map that is to be in sight. None is the whole."""
    follows_zoom: bool = False
    """Whether the visitor's own zooming comes back as `zoom`, and so is no reason to build the plot anew."""
    is_light: bool = False
    """Whether visitors share its drawing. That suits a chart on the first page with a `refill` and no gestures."""


@dataclass(frozen=True, eq=False)
class Figure:
    """A row of plots, and the words that stand above, below and beside it."""

    above: Markup = field(default_factory=Markup)
    subplots: Sequence[Subplot] = ()
    below: Markup = field(default_factory=Markup)
    beside: Markup = field(default_factory=Markup)


def waiting_figure(words: str, progress: Progress | None = None) -> Figure:
    """Return what stands in for a figure while its numbers are being found."""
    bar = Markup() if progress is None else progress_bar(progress.done / progress.total)
    return Figure(join_markup(message(words), bar))


def span_of(values: Iterable[float], below: float = 0.1, above: float = 0.1) -> Span:
    """Return limits that hold the finite values, with these shares of their range to spare."""
    finite = [float(value) for value in values if np.isfinite(value)]
    low = min(finite, default=0.0)
    high = max(finite, default=0.0)
    reach = max(high - low, 2)
    return low - below * reach, high + above * reach


def next_limits(subplot: Subplot, earlier: Subplot, shown: Mapping[str, Span]) -> Mapping[str, Span]:
    """Return the limits of a subplot that replaces another. With the same subject, they also hold those `shown`."""
    if subplot.subject != earlier.subject:
        return subplot.limits
    wider = {}
    for name, (low, high) in subplot.limits.items():
        earlier_low, earlier_high = shown.get(name, (low, high))
        wider[name] = min(low, earlier_low), max(high, earlier_high)
    return wider


def shape_of(table: pd.DataFrame) -> tuple[list[Hashable], list[Hashable]]:
    """Return a table's columns and index, which are all of it but its numbers."""
    return list(table.columns), list(table.index)


def marked_title(words: str, loaded: LoadedData) -> str:
    """Return a title, which says so if the data are simulated."""
    return marked_if_simulated(words, loaded.sources.simulated)


def map_styles(aspect: float, flex: str = "1 1 100%", taken: int = 160) -> dict[str, str]:
    """Return the styles of a map's box: the map's own shape, but never taller than the window.

    `taken` is the width in pixels that axes, the colour bar and any neighbour take from the figure.
    """
    by_shape = f"(100cqw - {taken}px) / {aspect:.3f} + 40px"
    by_window = "100vh - 285px - var(--above, 0px)"
    return flex_share(flex) | {"height": f"max(min({by_shape}, {by_window}), 220px)"}


def whole_map(pixels: np.ndarray, basemap: Basemap, scale: maps.ColourScale, *marks: hv.Element) -> hv.Overlay:
    """Draw a map that fills its box at its true aspect."""
    plot = maps.map_plot(pixels, basemap, scale, FILL_THE_BOX, marks=marks)
    return style.add_hooks(plot, hooks.true_aspect(basemap.squeeze, maps.MAP))
