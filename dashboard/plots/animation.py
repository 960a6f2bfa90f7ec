"""The hours of a day as an animated GIF. The map's own layers are drawn by HoloViews' Matplotlib backend."""

import io
import textwrap
from collections.abc import Sequence

import holoviews as hv
import holoviews.plotting.mpl  # This registers the backend's options.
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from dashboard.compute.grids.basemap import Basemap
from dashboard.plots import maps

MILLISECONDS_A_FRAME = 450
_WIDTH = 10  # inches, at 100 pixels each


def first_frame(
    pixels: np.ndarray, basemap: Basemap, scale: maps.ColourScale, title: str, footer: Sequence[str]
) -> Figure:
    """Draw the map with its title, colour bar and footer. Like all plots, this belongs on the event loop."""
    image = maps.image(pixels, basemap.box, scale).opts(backend="matplotlib", colorbar=False, **scale.options)
    relief = [layer.clone() for layer in maps.relief(basemap)]
    for layer in relief:
        if isinstance(layer, hv.Contours):
            layer.opts(backend="matplotlib", color="white", linewidth=0.9, show_legend=False)
    labels = {"title": "", "xlabel": "Longitude (°E)", "ylabel": "Latitude (°N)"}
    plot = hv.Overlay([image, *relief]).opts(backend="matplotlib", **labels)
    height = float(np.clip(0.8 * _WIDTH / basemap.aspect, 3, 7)) + 1.6
    figure = Figure((_WIDTH, height), dpi=100, layout="constrained")
    axes = figure.add_subplot()
    hv.renderer("matplotlib").get_plot(plot, fig=figure, axis=axes)

    axes.set_aspect(1 / basemap.squeeze)
    bar = figure.colorbar(axes.images[0], shrink=0.85, label=scale.title)
    if scale.classes:
        bar.set_ticks(list(scale.classes), labels=list(scale.classes.values()))
    figure.suptitle("\n".join(textwrap.fill(line, 105) for line in title.splitlines()), parse_math=False)
    foot = "\n".join(textwrap.shorten(line, 170, placeholder="…") for line in footer)
    figure.supxlabel(foot, fontsize=7.5, color="#555", parse_math=False)
    return figure


def gif(figure: Figure, frames: Sequence[np.ndarray], clock_times: Sequence[str]) -> bytes:
    """Put each frame's pixels into the figure in turn. This needs only Matplotlib, so it can run in a thread."""
    canvas = FigureCanvasAgg(figure)
    axes = figure.axes[0]
    pictures = []
    for clock_time, pixels in zip(clock_times, frames, strict=True):
        axes.images[0].set_data(pixels[::-1] if axes.images[0].origin == "upper" else pixels)
        axes.set_title(clock_time, loc="left", fontsize=15, fontweight="bold")
        canvas.draw()
        figure.set_layout_engine("none")  # Once is enough, and nothing then shifts between frames.
        pictures.append(Image.fromarray(np.array(canvas.buffer_rgba())).convert("RGB"))

    # All frames share one palette, or the colour bar would flicker.
    palette = pictures[len(pictures) // 2].quantize(256, Image.Quantize.MAXCOVERAGE)
    indexed = [picture.quantize(palette=palette, dither=Image.Dither.NONE) for picture in pictures]
    file = io.BytesIO()
    indexed[0].save(file, "GIF", save_all=True, append_images=indexed[1:], duration=MILLISECONDS_A_FRAME, loop=0)
    return file.getvalue()
