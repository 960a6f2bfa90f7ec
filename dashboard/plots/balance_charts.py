"""The terms of one energy balance, as lines and as bars. They include the canopy's storage if there is any."""

from typing import Any

import holoviews as hv
import numpy as np
import pandas as pd
from hvplot import hvPlot

from dashboard.compute.inputs.quantities import STORAGE
from dashboard.compute.inputs.screen import Span
from dashboard.plots import hooks, style, time_charts
from dashboard.plots.labels import FLUX_UNIT, number
from dashboard.plots.layers import columns_of, curve
from sebs_core.variables import VARIABLES


def lines(cycle: pd.DataFrame, size: style.Size, *, legend: bool = False, **options: Any) -> hv.Overlay:
    """Draw `time_charts.balance_lines`, which takes the options, and a line for the storage if the table has it."""
    plot = time_charts.balance_lines(cycle, size, legend=legend, **options)
    if STORAGE not in cycle:
        return plot
    variable = VARIABLES[STORAGE]
    look = {"hover_tooltips": [(variable.symbol, f"@{STORAGE}{{0.0}} {FLUX_UNIT}")], "show_legend": legend}
    colour = style.FLUX_COLOURS[STORAGE]
    storage = curve(cycle.reset_index(), str(cycle.index.name), STORAGE, variable.label, colour, **look)
    return plot.clone([*plot.values(), storage])  # Unlike `plot * storage`, a clone keeps the chart's hooks.


def lines_columns(cycle: pd.DataFrame) -> dict[str, hooks.Columns]:
    """Return the data with which `hooks.refill` moves the `lines`."""
    return time_charts.balance_lines_columns(cycle) | columns_of(cycle, {VARIABLES[STORAGE].label: [STORAGE]})


def _bar_table(balance: pd.Series) -> pd.DataFrame:
    """Return a row for each bar, with its colour, its label, and the place where that label starts."""
    names = list(reversed(balance.index))  # The first bar is drawn at the bottom.
    values = balance[names].to_numpy(float)
    columns = {
        "flux": [VARIABLES[name].symbol for name in names],
        "value": values,
        "colour": [style.FLUX_COLOURS[name] for name in names],
        "end": np.fmax(values, 0),
        "text": [" missing" if np.isnan(value) else f" {number(value, 0)}" for value in values],
    }
    return pd.DataFrame(columns)


def bars(balance: pd.Series, size: style.Size, *, ylim: Span, title: str = "") -> hv.Overlay:
    """Draw the terms of one moment as horizontal bars, each with its value."""
    table = _bar_table(balance)
    drawn = hvPlot(table).barh(x="flux", y="value", color="colour", label="Balance", hover=False, responsive=True)
    labels = hv.Labels(table, ["flux", "end"], ["text", "colour"], label="Values")
    layers = [
        style.with_style(drawn, bar_width=0.72, line_color=None),
        style.bold_labels(labels, text_color="colour", text_align="left"),
    ]
    plot = style.chart(layers, size, title, xlabel="", ylabel=FLUX_UNIT, ylim=ylim, show_grid=False)
    return style.add_hooks(plot, hooks.few_ticks(x=4))


def bars_columns(balance: pd.Series) -> dict[str, hooks.Columns]:
    """Return the data with which `hooks.refill` moves the `bars`."""
    table = _bar_table(balance)
    return {
        "Balance": {"value": table["value"].to_numpy()},
        "Values": {"end": table["end"].to_numpy(), "text": list(table["text"])},
    }
