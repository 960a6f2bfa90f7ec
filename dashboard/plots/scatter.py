"""A model against the towers: the scatterplot with its 1:1 line, and the Taylor diagram."""

import math
from collections.abc import Mapping

import holoviews as hv
import numpy as np
import pandas as pd

from dashboard.compute.inputs.screen import Viewport
from dashboard.compute.places.point_clouds import PointCloud
from dashboard.plots import hooks, style
from dashboard.plots.labels import FLUX_UNIT, number
from sebs_core.analysis import Scores

# The labels of a scatterplot's layers.
DOTS = "Samples"
DENSITY = "Density"
SCORES = "Scores"

DENSITY_PALETTE = style.PALETTES["plain"][70:]
"""The colours of density, from one sample to the most. The darkest would vanish in the dark theme."""
_FEW_DOTS = 300
_INSET = 0.03
_AXES = [hv.Dimension("observed", unit=FLUX_UNIT), hv.Dimension("model", unit=FLUX_UNIT)]

_TAYLOR_REACH = 1.8
_TAYLOR_CORRELATIONS = np.array([0.2, 0.4, 0.6, 0.8, 0.9, 0.95, 0.99])


def station_scatter(
    cloud: PointCloud, scores: Scores, colours: Mapping[str, str], size: style.Size, *, title: str, model: str
) -> hv.Overlay:
    """Draw every sample in sight, as density or as a dot in its station's colour, with the 1:1 line and the scores."""
    one_to_one = style.with_style(hv.Slope(1, 0, kdims=_AXES, label="1:1"), color=style.NEUTRAL, line_width=1.2)
    plot = style.chart(
        [_density(cloud), _dots(cloud.dots, colours, model), one_to_one, _scores(scores, cloud.viewport)],
        size,
        title,
        xlabel=f"Tower ({FLUX_UNIT})",
        ylabel=f"{model} ({FLUX_UNIT})",
        xlim=cloud.limits,
        ylim=cloud.limits,
        framewise=False,
        show_grid=False,
        toolbar="above",
        autohide_toolbar=True,
        default_tools=["box_zoom", "reset"],
        active_tools=["box_zoom"],
    )
    steady = hooks.limits_that_keep_the_zoom(cloud.limits)
    return style.add_hooks(plot, steady, hooks.few_ticks(x=4, y=4), hooks.only_the_reset_button)


def density_columns(cloud: PointCloud, scores: Scores) -> dict[str, hooks.Columns]:
    """Return the data with which `hooks.refill` moves a scatterplot that shows density."""
    return {DENSITY: {"image": [_counts_or_nan(cloud)]}, SCORES: {"text": [_score_words(scores)]}}


def top_of_the_scale(cloud: PointCloud) -> int:
    """Return the count that gets the last colour. It is a power of two, so that it seldom moves with a slider."""
    fullest = 2 if cloud.counts is None else max(int(cloud.counts.max()), 2)
    return 2 ** math.ceil(math.log2(fullest))


def _counts_or_nan(cloud: PointCloud) -> np.ndarray:
    counts = np.zeros((2, 2)) if cloud.counts is None else cloud.counts
    return np.where(counts > 0, counts, np.nan).astype(np.float32)


def _density(cloud: PointCloud) -> hv.Image:
    """Colour each bin by the logarithm of its count. Empty bins are clear, and so is the image if dots are drawn."""
    left, right = cloud.viewport.x
    bottom, top = cloud.viewport.y
    samples = hv.Dimension("samples", range=(1, top_of_the_scale(cloud)))
    image = hv.Image(_counts_or_nan(cloud)[::-1], _AXES, [samples], bounds=(left, bottom, right, top), label=DENSITY)
    return style.with_style(image, cmap=list(DENSITY_PALETTE), cnorm="log", clipping_colors={"NaN": "transparent"})


def _score_words(scores: Scores) -> str:
    return f"RMSE {number(scores.rmse)}\nR {number(scores.r, 2)}\nN {scores.n:,}"


def _scores(scores: Scores, viewport: Viewport) -> hv.Labels:
    """Write the scores of all the samples in the top left corner of what is in sight."""
    left, right = viewport.x
    bottom, top = viewport.y
    corner = left + _INSET * (right - left), top - _INSET * (top - bottom)
    label = hv.Labels([(*corner, _score_words(scores))], _AXES, ["text"], label=SCORES)
    looks = {"text_font_size": "12px", "text_color": style.NEUTRAL, "text_align": "left", "text_baseline": "top"}
    return style.with_style(label, text_font_style="bold", **looks)


def _dots(samples: pd.DataFrame, colours: Mapping[str, str], model: str) -> hv.Points:
    """Draw each sample as a dot in its station's colour. The dots are larger if they are few."""
    stations = samples["station"].astype(str)
    columns = {
        "observed": samples["observed"].to_numpy(),
        "model": samples["model"].to_numpy(),
        "station": stations.to_numpy(object),
        "time": samples.index.strftime("%Y-%m-%d %H:%M").to_numpy(object),
        "colour": stations.map(colours).to_numpy(object),
    }
    tooltips = [
        ("Station", "@station"),
        ("Time", "@time UTC"),
        ("Tower", f"@observed{{0.0}} {FLUX_UNIT}"),
        (model, f"@model{{0.0}} {FLUX_UNIT}"),
    ]
    looks = {"size": 7, "fill_alpha": 0.9} if len(samples) < _FEW_DOTS else {"size": 3.5, "fill_alpha": 0.65}
    points = hv.Points(columns, _AXES, ["station", "time", "colour"], label=DOTS)
    return style.with_style(points, fill_color="colour", line_color=None, hover_tooltips=tooltips, **looks)


def taylor_diagram(card: pd.DataFrame, colours: Mapping[str, str], size: style.Size) -> hv.Overlay:
    """Draw a dot for each model at each station, from a table with those as its index.

    A dot's distance from the origin is the model's `spread` over the tower's, and the cosine of its angle is `r`.
    """
    quarter = np.linspace(0, np.pi / 2, 40)
    arcs = [(radius * np.cos(quarter), radius * np.sin(quarter)) for radius in (0.5, 1, 1.5, _TAYLOR_REACH)]
    ends_x = _TAYLOR_REACH * _TAYLOR_CORRELATIONS
    ends_y = _TAYLOR_REACH * np.sqrt(1 - _TAYLOR_CORRELATIONS**2)
    spokes = [([0, x], [0, y]) for x, y in zip(ends_x, ends_y, strict=True)]
    correlations = hv.Labels((ends_x, ends_y, [f"{r:g}" for r in _TAYLOR_CORRELATIONS]), label="Correlation")
    columns = {
        "x": (card["spread"] * card["r"]).to_numpy(),
        "y": (card["spread"] * np.sqrt(1 - card["r"] ** 2)).to_numpy(),
        "colour": [colours[model] for _, model in card.index],
        "name": [f"{model} at {station}" for station, model in card.index],
    }
    schemes = hv.Points(columns, vdims=["colour", "name"], label="Schemes")
    corner = {"text_align": "left", "text_baseline": "bottom"}
    layers = [
        style.with_style(hv.Path([*arcs, *spokes], label="Grid"), color=style.NEUTRAL, alpha=0.3),
        style.with_style(hv.Path([arcs[1]], label="Equal spread"), color=style.NEUTRAL),
        style.with_style(correlations, text_color=style.NEUTRAL, text_font_size="12px", **corner),
        style.with_style(hv.Points([(1, 0)], label="Tower"), marker="star", size=18, color=style.NEUTRAL),
        style.with_style(schemes, color="colour", size=9, fill_alpha=0.75, hover_tooltips=[("Scheme", "@name")]),
    ]
    limits = (0, _TAYLOR_REACH + 0.15)
    axes = {"xlim": limits, "ylim": limits, "xlabel": "Spread over the tower's", "ylabel": ""}
    return style.chart(layers, size, show_grid=False, **axes)
