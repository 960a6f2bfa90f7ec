"""Draws the plots of docs/accuracy.md as small SVG files."""

from pathlib import Path

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure

from sebs_core.variables import VARIABLES

DOCS = Path(__file__).parents[2] / "docs"
LOOKS = {
    "zhong2019": {"color": "#888888", "marker": "s"},
    "weighted": {"color": "#ee7733", "marker": "^"},
    "constrained": {"color": "#0077bb", "marker": "o"},
    "TSEB_PT": {"color": "#009988", "marker": "x"},
}
PANELS = {
    "EF": "Monthly evaporative\nfraction, RMSE",
    "closed H by day": "Corrected H by day,\nRMSE (W/m²)",
    "closed LE": "Corrected LE,\nRMSE (W/m²)",
    "G0": "G0,\nRMSE (W/m²)",
}
STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "accuracy",  # The same figures then give the same file.
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
}
WIDTH = 8  # inches


def _panels(count, height, **shared):
    figure = Figure(figsize=(WIDTH, height), layout="constrained")
    return figure, figure.subplots(1, count, **shared)


def _save(figure, name):
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside upper center", ncols=len(labels), frameon=False)
    figure.savefig(DOCS / name, metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"]))


def _dots_by_tower(axes, by_model):
    """A row for each tower and one for their mean, with a mark for each model."""
    for shift, (model, values) in zip(np.linspace(-0.2, 0.2, len(by_model)), by_model.items(), strict=True):
        rows = np.arange(len(values) + 1)
        axes.plot([*values, values.mean()], rows + shift, linestyle="", markersize=4.5, label=model, **LOOKS[model])
    for row in rows[::2]:
        axes.axhspan(row - 0.5, row + 0.5, color="#f2f2f2", linewidth=0, zorder=0)
    axes.set_yticks(rows, [*values.index, "Mean"])
    axes.set_ylim(rows[-1] + 0.5, -0.5)


@mpl.rc_context(STYLE)
def plot_scores(scores):
    figure, panels = _panels(len(PANELS), 4, sharey=True)
    for axes, (name, title) in zip(panels, PANELS.items(), strict=True):
        _dots_by_tower(axes, {model: table[name] for model, table in scores.items()})
        axes.set(xlabel=title, xlim=(0, None))
    _save(figure, "accuracy-towers.svg")


@mpl.rc_context(STYLE)
def plot_ground_days(days):
    """`days` has a table for each tower, by solar hour, with a column for each scheme and one that is `measured`."""
    figure, panels = _panels(len(days), 2.6, sharey=True)
    for axes, (tower, day) in zip(np.atleast_1d(panels), days.items(), strict=True):
        axes.axhline(0, color="#cccccc", linewidth=0.8)
        axes.plot(day["measured"], "o", color="black", markersize=2.5, label="measured")
        for scheme in day.columns.drop("measured"):
            axes.plot(day[scheme], color=LOOKS[scheme]["color"], label=scheme)
        axes.set(title=tower, xlabel="Solar time (h)", xlim=(0, 24), xticks=range(0, 25, 6))
    figure.axes[0].set_ylabel("G0 (W/m²)")
    _save(figure, "accuracy-ground.svg")


@mpl.rc_context(STYLE)
def plot_coverage(coverages, towers):
    fluxes = ["sensible_heat", "latent_heat", "ground_heat"]
    figure, panels = _panels(len(fluxes), 3.6, sharey=True, sharex=True)
    for axes, flux in zip(panels, fluxes, strict=True):
        _dots_by_tower(axes, {model: table.loc[flux, "by day"].reindex(towers) for model, table in coverages.items()})
        axes.axvline(90, color="black", linewidth=0.8, zorder=1)
        axes.set_xlabel(f"{VARIABLES[flux].symbol} inside the band by day (%)")
    _save(figure, "accuracy-bands.svg")
