"""Fluxes against the hour of the day and the month of the year."""

from collections.abc import Collection

import holoviews as hv
import numpy as np
import pandas as pd
from hvplot import hvPlot

from dashboard.compute.inputs.screen import Span
from dashboard.plots import hooks, maps, style
from dashboard.plots.labels import FLUX_UNIT, MONTHS, with_unit
from dashboard.plots.layers import circles, columns_of, curve, dots
from sebs_core.variables import BALANCE, VARIABLES

_HOUR_TICKS = [0, 6, 12, 18, 24]
_SHORT_DASHES = [4, 2]
_FEW_MONTHS = 4
_END_OF_A_DAY = 23.999
_NO_DATA = "#88888873"
INPUT_BAND_OPACITY = 0.3
WHOLE_BAND_OPACITY = 0.2


def _month_ticks(every: int) -> list[tuple[int, str]]:
    return list(enumerate(MONTHS, start=1))[::every]


def balance_lines(
    cycle: pd.DataFrame,
    size: style.Size,
    *,
    xlabel: str,
    ylabel: str = FLUX_UNIT,
    ylim: Span | tuple[None, None] = (None, None),
    title: str = "",
    legend: bool = False,
) -> hv.Overlay:
    """Draw the four fluxes against the hour or the month, whichever the table's index is.

    A column `pinned_<flux>` is drawn dashed, and a column `observed_<flux>` as circles.
    """
    rows = cycle.reset_index()
    x = str(cycle.index.name)
    layers = []
    for name in BALANCE:
        label = VARIABLES[name].label
        colour = style.FLUX_COLOURS[name]
        if name in rows:
            tooltips = [(VARIABLES[name].symbol, f"@{name}{{0.0}} {FLUX_UNIT}")]
            layers.append(curve(rows, x, name, label, colour, hover_tooltips=tooltips, show_legend=legend))
        if f"pinned_{name}" in rows:
            dashes = {"line_width": 1, "line_dash": _SHORT_DASHES}
            layers.append(curve(rows, x, f"pinned_{name}", f"Pinned {label}", colour, **dashes))
        if f"observed_{name}" in rows:
            layers.append(circles(rows, x, f"observed_{name}", f"Observed {label}", colour, size=6))
    axis = (
        {"xlim": (0.5, 12.5), "xticks": _month_ticks(3)} if x == "month" else {"xlim": (0, 24), "xticks": _HOUR_TICKS}
    )
    plot = style.chart([*layers, style.zero_line()], size, title, xlabel=xlabel, ylabel=ylabel, ylim=ylim, **axis)
    return plot.opts(backend="bokeh", legend_position="right")


def balance_lines_columns(cycle: pd.DataFrame) -> dict[str, hooks.Columns]:
    """Return the data with which `hooks.refill` moves the lines of `balance_lines`."""
    layers = {VARIABLES[name].label: [name] for name in BALANCE}
    layers |= {f"Pinned {VARIABLES[name].label}": [f"pinned_{name}"] for name in BALANCE}
    return columns_of(cycle, layers)


def monthly_cycles(
    cycles: pd.DataFrame,
    flux: str,
    size: style.Size,
    *,
    xlabel: str | None,
    title: str = "",
    shaded: Collection[int] = (),
    ylim: Span | tuple[None, None] = (None, None),
) -> hv.Overlay:
    """Draw one row of the paper's Figure 5: the mean day of each month, side by side.

    Parameters
    ----------
    cycles
        By month and hour. Beside the flux it may have that flux's `observed_`, `pinned_` or `all_sky_` values, and the
        edges of two bands: `low_` and `high_` for the inputs' errors, and `total_low_` and `total_high_` for the whole.
    xlabel
        None leaves out the axis, for a row that has another below it.
    shaded
        The months to pick out.
    """
    rows = _months_side_by_side(cycles)
    colour = style.FLUX_COLOURS[flux]
    variable = VARIABLES[flux]

    shown = months_spanned(cycles)
    months = hv.VSpans([(month, month + 1) for month in shaded], label="Chosen months")
    tooltips = [("Hour", "@hour{0.0}"), ("SEBS", f"@{flux}{{0.0}} {FLUX_UNIT}")]
    hover_columns = ["hour"]
    layers = [style.with_style(months, color=style.NEUTRAL, fill_alpha=0.12, line_color=None), style.zero_line()]
    layers += _bands(rows, flux)
    if f"observed_{flux}" in rows:
        layers.append(circles(rows, "x", f"observed_{flux}", "Observed", style.NEUTRAL, size=4.5))
        tooltips.append(("Observed", f"@observed_{flux}{{0.0}} {FLUX_UNIT}"))
        hover_columns.append(f"observed_{flux}")
    for column, label in ((f"pinned_{flux}", "Pinned"), (f"all_sky_{flux}", "All skies")):
        if column in rows:
            layers.append(curve(rows, "x", column, label, colour, line_width=1.2, line_dash=_SHORT_DASHES))
    layers.append(curve(rows, "x", flux, "SEBS", colour, hover_columns, hover_tooltips=tooltips, hover_mode="vline"))

    plot = style.chart(
        layers,
        size,
        title,
        xlim=(shown.start, shown.stop),
        ylim=ylim,
        xaxis=None if xlabel is None else "bottom",
        xlabel=xlabel or "",
        ylabel=with_unit(variable.symbol, FLUX_UNIT),
        xticks=_hour_ticks(shown),
        gridstyle={"xgrid_ticker": list(range(2, 13)), "xgrid_line_color": style.NEUTRAL, "xgrid_line_alpha": 0.3},
    )
    return style.add_hooks(plot, hooks.few_ticks(y=4), hooks.left_border(70))


def _bands(rows: pd.DataFrame, flux: str) -> list[hv.Area]:
    """Return those bands that the table has: the whole one, which is pale, and over it that of the inputs."""
    layers = []
    for prefix, label, opacity in (("total_", "Whole band", WHOLE_BAND_OPACITY), ("", "Band", INPUT_BAND_OPACITY)):
        if f"{prefix}low_{flux}" in rows:
            edges = {"y": f"{prefix}low_{flux}", "y2": f"{prefix}high_{flux}", "stacked": False}
            band = hvPlot(rows).area(x="x", label=label, hover=False, responsive=True, **edges)
            layers.append(style.with_style(band, color=style.FLUX_COLOURS[flux], fill_alpha=opacity, line_alpha=0))
    return layers


def months_spanned(cycles: pd.DataFrame) -> range:
    """Return the months from the first to the last that a table by month and hour has, which share a row's width."""
    months = cycles.index.get_level_values("month")
    return range(int(months.min()), int(months.max()) + 1)


def _hour_ticks(months: range) -> list[tuple[float, str]]:
    """Mark noon in each month, with the month's name, and other hours too if the months are few and so are wide."""
    hours_apart = 12
    if len(months) <= _FEW_MONTHS:
        hours_apart = 3 if len(months) == 1 else 6
    ticks = []
    for month in months:
        for hour in range(hours_apart, 24, hours_apart):
            name = f"\n{MONTHS[month - 1]}" if hour == 12 else ""
            ticks.append((month + hour / 24, f"{hour:02d}:00{name}"))
    return ticks


def monthly_cycles_columns(cycles: pd.DataFrame, flux: str) -> dict[str, hooks.Columns]:
    """Return the data with which `hooks.refill` moves the lines of `monthly_cycles`, if it has no band."""
    rows = _months_side_by_side(cycles)
    observed = f"observed_{flux}"
    layers = {
        "SEBS": [flux, observed],
        "Observed": [observed],
        "Pinned": [f"pinned_{flux}"],
        "All skies": [f"all_sky_{flux}"],
    }
    return columns_of(rows, layers)


def _months_side_by_side(cycles: pd.DataFrame) -> pd.DataFrame:
    gaps = pd.MultiIndex.from_product([range(1, 13), [_END_OF_A_DAY]], names=cycles.index.names)
    rows = cycles.reindex(cycles.index.union(gaps)).reset_index()  # The gaps keep a line from joining two months.
    return rows.assign(x=rows["month"] + rows["hour"] / 24)


def hours_by_day(
    values: pd.Series, scale: maps.ColourScale, size: style.Size, *, title: str, ylabel: str
) -> hv.Overlay:
    """Draw one flux, which is indexed by day and hour, with a column for each day and a row for each hour."""
    table = values.unstack("day")
    first_day, last_day = table.columns[[0, -1]]
    bottom = table.index[0] - 12 / len(table)
    days = first_day.to_datetime64(), (last_day + pd.Timedelta(days=1)).to_datetime64()
    bounds = days[0], bottom, days[1], bottom + 24
    image = hv.Image(table.to_numpy(np.float32)[::-1], ["day", "hour"], ["value"], bounds=bounds, label="Hours")
    image = style.with_style(image, clipping_colors={"NaN": _NO_DATA}, **scale.options)
    axes = {"xlim": days, "ylim": (0, 24), "yticks": _HOUR_TICKS, "xlabel": "", "ylabel": ylabel}
    plot = maps.with_colour_bar([image], scale, size, title=title, framewise=True, **axes)
    return style.add_hooks(plot, hooks.day_axis)


def seasonal_course(
    months: pd.DataFrame, flux: str, size: style.Size, *, ylim: Span, label_every: int = 1
) -> hv.Overlay:
    """Draw one flux through the year: SEBS as a line, the tower as circles, a reference dashed and a pin dotted.

    The table is by month. Its columns are `sebs`, and any of `observed`, `reference` and `pinned`.
    """
    rows = _every_month(months)
    colour = style.FLUX_COLOURS.get(flux, style.FLUX_COLOURS["net_radiation"])
    titles = {"observed": "Tower", "sebs": "SEBS", "reference": "Reference"}
    hovered = [column for column in titles if column in rows]
    tooltips = [(titles[column], f"@{column}{{0.0}} {FLUX_UNIT}") for column in hovered]

    layers = []
    if "reference" in rows:
        layers.append(curve(rows, "month", "reference", "Reference", style.NEUTRAL, line_dash="dashed"))
    if "pinned" in rows:
        layers.append(curve(rows, "month", "pinned", "Pinned", colour, line_dash="dotted"))
    layers.append(curve(rows, "month", "sebs", "SEBS", colour, line_width=2.5))
    layers.append(dots(rows, "month", "sebs", "Months", colour, hovered, hover_tooltips=tooltips, hover_mode="vline"))
    if "observed" in rows:
        layers.append(circles(rows, "month", "observed", "Observed", style.NEUTRAL, size=9, line_width=1.8))
    axes = {"xlim": (0.5, 12.5), "xticks": _month_ticks(label_every), "xlabel": "", "ylabel": FLUX_UNIT}
    return style.chart(layers, size, VARIABLES[flux].label, ylim=ylim, **axes)


def seasonal_course_columns(months: pd.DataFrame) -> dict[str, hooks.Columns]:
    """Return the data with which `hooks.refill` moves the lines of `seasonal_course`."""
    layers = {
        "Reference": ["reference"],
        "Pinned": ["pinned"],
        "SEBS": ["sebs"],
        "Months": ["sebs", "observed", "reference"],
        "Observed": ["observed"],
    }
    return columns_of(_every_month(months), layers)


def _every_month(months: pd.DataFrame) -> pd.DataFrame:
    return months.reindex(pd.RangeIndex(1, 13, name="month")).reset_index()


def monthly_series(rows: pd.DataFrame, column: str, size: style.Size, *, ylabel: str) -> hv.Overlay:
    """Draw a column of a table of months against time, with the trend's `line` if the table has one."""
    table = rows.reset_index()
    tooltips = [("Month", "@time{%b %Y}"), (column.capitalize(), f"@{column}{{0.00}}")]
    hover = {"hover_tooltips": tooltips, "hover_formatters": {"@time": "datetime"}}
    layers = [
        curve(table, "time", column, "Series", style.NEUTRAL, line_width=1),
        dots(table, "time", column, "Months", style.NEUTRAL, size=3.5, **hover),
    ]
    if "line" in table:
        layers.append(curve(table, "time", "line", "Trend", style.TEAL, line_width=2.5))
    return style.chart(layers, size, xlabel="", ylabel=ylabel, padding=(0.03, 0.08))
