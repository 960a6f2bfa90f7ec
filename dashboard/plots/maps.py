"""Maps: an image under a colour bar, the layers that can lie over it, and the panel of hour-by-hour maps."""

import math
import weakref
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import holoviews as hv
import numpy as np

from dashboard.compute.grids.basemap import Basemap
from dashboard.compute.inputs.loaded_data import Point
from dashboard.compute.inputs.screen import Span
from dashboard.plots import hooks, style
from dashboard.plots.labels import with_unit
from data_catalog.grids import Box
from sebs_core.surface import LAND_COVER_CLASSES
from sebs_core.variables import Variable

# The labels of the layers that other modules look up.
MAP = "Map"
DETAIL = "Detail"
FIRST_VIEW = "First view"

MAX_STIPPLES = 20_000
_AXES = [hv.Dimension("lon", label="Longitude"), hv.Dimension("lat", label="Latitude")]
_TWO_TONE = {"color": "colour", "line_width": "width"}
"""A white line over a wider black one can be seen on any colour."""

_reliefs: weakref.WeakKeyDictionary[Basemap, list[hv.Element]] = weakref.WeakKeyDictionary()


@dataclass(frozen=True)
class ColourScale:
    """What the colours of an image stand for."""

    name: str
    unit: str
    palette: Sequence[str]
    limits: Span
    classes: Mapping[int, str] = field(default_factory=dict)
    """The name of each whole number, if the values are classes."""

    @classmethod
    def of(cls, variable: Variable, limits: Span, is_difference: bool = False) -> "ColourScale":
        """Return the scale of a variable, or of a difference in it, which diverges from zero."""
        name = variable.symbol or variable.title
        if is_difference:
            return cls(f"Δ{name}", variable.shown_in, style.PALETTES["diverging"], limits)
        classes = {}
        if variable.colormap == "classes":
            classes = {row.code: short for short, row in LAND_COVER_CLASSES.items()}
        return cls(name, variable.shown_in, style.PALETTES[variable.colormap], limits, classes)

    @classmethod
    def of_classes(cls, names: Sequence[str]) -> "ColourScale":
        """Return the scale of an image whose values are positions in a list of names."""
        return cls("", "", style.DISTINCT_COLOURS[: len(names)], (-0.5, len(names) - 0.5), dict(enumerate(names)))

    @property
    def title(self) -> str:
        """The words beside the colour bar."""
        return with_unit(self.name, self.unit)

    @property
    def options(self) -> dict[str, object]:
        """The options of an image that both Bokeh and Matplotlib understand."""
        return {"cmap": list(self.palette), "clim": self.limits, "clabel": self.title}


def image(pixels: np.ndarray, box: Box, scale: ColourScale, label: str = MAP) -> hv.Image:
    """Draw pixels, which run from south to north and from west to east, over a box."""
    value = hv.Dimension("value", label=scale.name or "Class", unit=scale.unit or None, range=scale.limits)
    element = hv.Image(np.asarray(pixels, np.float32)[::-1], _AXES, [value], bounds=tuple(box), label=label)
    return style.with_style(element, clipping_colors={"NaN": "transparent"}, **scale.options)


def image_columns(pixels: np.ndarray, box: Box | None = None) -> hooks.Columns:
    """Return the data with which `hooks.refill` gives an image other pixels and, if a box is given, another place."""
    columns: dict[str, list[object]] = {"image": [np.ascontiguousarray(pixels, np.float32)]}
    if box is not None:
        columns |= {"x": [box.west], "y": [box.south], "dw": [box.east - box.west], "dh": [box.north - box.south]}
    return columns


def relief(basemap: Basemap) -> list[hv.Element]:
    """Return the hillshade and the Plateau's outline, where the basemap has them.

    They are made once. HoloViews does not send an element to the browser again if it is the very same.
    """
    if basemap not in _reliefs:
        layers = []
        if basemap.shade is not None:
            shade = hv.RGB(basemap.shade[::-1], _AXES, list("RGBA"), bounds=tuple(basemap.box), label="Hillshade")
            layers.append(style.with_style(shade))
        if basemap.outline is not None:
            lines = _two_tone(basemap.outline, ("#00000059", 2.6), ("#ffffff", 1.1))
            layers.append(
                style.with_style(hv.Contours(lines, _AXES, ["colour", "width"], label="Plateau"), **_TWO_TONE)
            )
        _reliefs[basemap] = layers
    return _reliefs[basemap]


def _two_tone(line: np.ndarray, *strokes: tuple[str, float]) -> list[dict[str, object]]:
    return [{"lon": line[:, 0], "lat": line[:, 1], "colour": colour, "width": width} for colour, width in strokes]


def stations(positions: Mapping[str, Point], colours: Mapping[str, str]) -> hv.Points:
    """Draw a star at each station."""
    rows = [(longitude, latitude, name, colours[name]) for name, (latitude, longitude) in positions.items()]
    stars = hv.Points(rows, _AXES, ["station", "colour"], label="Stations")
    tooltips = [("Station", "@station")]
    return style.with_style(
        stars, marker="star", size=17, fill_color="colour", line_color="white", hover_tooltips=tooltips
    )


def rings(points: Sequence[Point]) -> hv.Points:
    """Draw a ring around each chosen place."""
    strokes = [("black", 4), ("white", 2)]
    rows = [(longitude, latitude, *stroke) for stroke in strokes for latitude, longitude in points]
    element = hv.Points(rows, _AXES, ["colour", "width"], label="Chosen")
    return style.with_style(element, size=22, fill_color=None, line_color="colour", line_width="width")


def box_outline(box: Box | None) -> hv.Rectangles:
    """Draw the edge of a box. Without one the layer is empty, so that a live plot keeps the same layers."""
    rows = [] if box is None else [(*box, "black", 4), (*box, "white", 2)]
    element = hv.Rectangles(rows, ["lon", "lat", "east", "north"], ["colour", "width"], label="Box")
    return style.with_style(element, fill_color=None, line_color="colour", line_width="width")


def first_view(box: Box) -> hv.Rectangles:
    """Return an unseen box, to which a map can be fitted so that it opens zoomed in."""
    element = hv.Rectangles([tuple(box)], ["lon", "lat", "east", "north"], label=FIRST_VIEW)
    return style.with_style(element, fill_color=None, line_color=None)


def stipple(latitude: np.ndarray, longitude: np.ndarray) -> hv.Points:
    """Draw a small dot at each position, or at an even sample of them if they are very many."""
    every = len(latitude) // MAX_STIPPLES + 1
    dots = hv.Points((longitude[::every], latitude[::every]), _AXES, label="Significant")
    return style.with_style(dots, size=2.5, fill_color="black", fill_alpha=0.7, line_color=None)


def map_plot(
    pixels: np.ndarray,
    basemap: Basemap,
    scale: ColourScale,
    size: style.Size,
    *,
    detail: hv.Image | None = None,
    marks: Sequence[hv.Element] = (),
    tools: Sequence[str] = ("pan", "wheel_zoom", "reset", "save"),
    **options: Any,
) -> hv.Overlay:
    """Draw a map: its pixels, any finer detail, the relief, and then the marks."""
    layers = [image(pixels, basemap.box, scale)]
    if detail is not None:
        layers.append(detail)
    for layer in (*relief(basemap), *marks):  # The image sets the axes, so HoloViews need not measure these.
        layers.append(layer.opts(backend="bokeh", apply_ranges=False))
    usual: dict[str, Any] = {"toolbar": "left", "default_tools": list(tools), "active_tools": ["pan", "wheel_zoom"]}
    usual |= {"xlabel": "", "ylabel": "", "padding": 0}
    return style.add_hooks(with_colour_bar(layers, scale, size, **(usual | options)), hooks.map_axes(basemap.box))


def with_colour_bar(
    layers: Sequence[hv.Element], scale: ColourScale, size: style.Size, *, title: str = "", **options: Any
) -> hv.Overlay:
    """Overlay the layers, of which the first is an image, beside that image's colour bar."""
    tooltip = (scale.name, f"@image{{0,0.[00]}} {scale.unit}")
    usual: dict[str, Any] = {"colorbar": True, "hover_tooltips": [tooltip], "show_grid": False, "framewise": False}
    plot = style.chart(layers, size, title, **(usual | options))
    return style.add_hooks(plot, hooks.colour_bar(scale.title, scale.classes, tooltip if scale.name else None))


@dataclass(frozen=True)
class Tiling:
    """The rows and columns in which the small maps of the hour-by-hour panel are laid out."""

    rows: int
    columns: int
    tile_aspect: float
    """The width of a tile over its height, with the room for its hour."""

    MAX_TILE_PIXELS = 200
    ROOM_FOR_THE_HOUR = 1.2
    ROOM_BETWEEN = 1.03

    @classmethod
    def of(cls, count: int, map_aspect: float) -> "Tiling":
        """Arrange the maps to fill a space about twice as wide as it is high."""
        columns = max(round(math.sqrt(1.9 * count / map_aspect)), 1)
        if count == 24:
            columns += 1  # On the Plateau this makes rows of six hours.
        columns = min(columns, count)
        return cls(math.ceil(count / columns), columns, map_aspect * cls.ROOM_BETWEEN / cls.ROOM_FOR_THE_HOUR)

    @property
    def aspect(self) -> float:
        """The width of the whole panel over its height."""
        return self.tile_aspect * self.columns / self.rows

    def mosaic(self, maps: Sequence[np.ndarray]) -> np.ndarray:
        """Lay the maps out as one image, from the top left."""
        every = math.ceil(maps[0].shape[1] / self.MAX_TILE_PIXELS)
        tiles = [pixels[::every, ::every] for pixels in maps]
        height, width = tiles[0].shape
        tall = round(height * self.ROOM_FOR_THE_HOUR)
        wide = max(round(width * self.ROOM_BETWEEN), width + 1)
        mosaic = np.full((self.rows * tall, self.columns * wide), np.nan, np.float32)
        for index, tile in enumerate(tiles):
            row, column = divmod(index, self.columns)
            bottom = (self.rows - 1 - row) * tall
            left = column * wide
            mosaic[bottom : bottom + height, left : left + width] = tile
        return mosaic


def hour_panel(
    maps: Sequence[np.ndarray], hours: Sequence[str], tiling: Tiling, scale: ColourScale, size: style.Size
) -> hv.Overlay:
    """Draw Figure 6 of the paper: one small map for each hour.

    The maps are tiles of one image, because two dozen plots would take the browser seconds to lay out.
    """
    mosaic = image(tiling.mosaic(maps), Box(0, 0, tiling.columns, tiling.rows), scale)
    row, column = np.divmod(np.arange(len(hours)), tiling.columns)
    labels = hv.Labels((column, tiling.rows - row - 0.02, list(hours)), _AXES, ["hour"], label="Hours")
    labels = style.bold_labels(labels, text_color=style.NEUTRAL, text_align="left", text_baseline="top")
    options: dict[str, Any] = {"xaxis": None, "yaxis": None, "toolbar": "left", "default_tools": ["save"]}
    return with_colour_bar([mosaic, labels], scale, size, **options)
