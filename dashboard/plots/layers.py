"""Lines and markers from the columns of a table, made by hvPlot."""

from collections.abc import Mapping, Sequence
from typing import Any

import holoviews as hv
import pandas as pd
from hvplot import hvPlot

from dashboard.plots import hooks, style

_PLAIN = {"hover": False, "responsive": True, "sort_date": False}
"""The chart sets the size, and a layer has a tooltip only if it is given `hover_tooltips`."""


def curve(
    rows: pd.DataFrame, x: str, y: str, label: str, colour: str, hover_columns: Sequence[str] = (), /, **options: Any
) -> hv.Curve:
    """Draw a line, which breaks where a value is missing."""
    line = hvPlot(rows).line(x=x, y=y, label=label, hover_cols=list(hover_columns), **_PLAIN)
    return style.with_style(line, **({"color": colour, "line_width": 2} | options))


def dots(
    rows: pd.DataFrame, x: str, y: str, label: str, colour: str, hover_columns: Sequence[str] = (), /, **options: Any
) -> hv.Scatter:
    """Draw filled dots."""
    markers = hvPlot(rows).scatter(x=x, y=y, label=label, hover_cols=list(hover_columns), **_PLAIN)
    return style.with_style(markers, **({"color": colour, "size": 5} | options))


def circles(rows: pd.DataFrame, x: str, y: str, label: str, colour: str, **options: Any) -> hv.Scatter:
    """Draw open circles, which stand for observations in every chart."""
    return dots(rows, x, y, label, colour, fill_alpha=0, **options)


def columns_of(rows: pd.DataFrame, layers: Mapping[str, Sequence[str]]) -> dict[str, hooks.Columns]:
    """Pick out each layer's columns for `hooks.refill`. A layer is drawn only if the table has its first column."""
    return {
        label: {name: rows[name].to_numpy() for name in names if name in rows}
        for label, names in layers.items()
        if names[0] in rows
    }
