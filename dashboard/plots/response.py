"""How the fluxes answer to errors in the inputs: the tornado chart and the response curves."""

from collections.abc import Mapping

import holoviews as hv
import numpy as np
import pandas as pd
from hvplot import hvPlot

from dashboard.compute.inputs.quantities import TURBULENT
from dashboard.compute.inputs.selection import Scenario, short_title
from dashboard.plots import style
from dashboard.plots.labels import FLUX_UNIT
from dashboard.plots.layers import curve, dots
from sebs_core.variables import VARIABLES

_PANEL_WIDTH = 5.4
"""The room along the x axis for one input's response curves, in RMSEs."""
_LEAST_REACH = 0.1
"""W/m2 to each side of a tornado's axis, so that errors of rounding are not drawn as bars."""


def tornado(
    changes: pd.Series, flux: str, scenario: Scenario, size: style.Size, *, title: str = "", legend: bool = False
) -> hv.Overlay:
    """Draw the change in a flux, which is indexed by input and sign, with the input that matters most on top."""
    by_sign = changes.unstack()
    by_sign = by_sign.loc[by_sign.abs().max(axis=1).sort_values().index]
    layers = []
    for sign, label, opacity in ((1, "+1 RMSE", 1.0), (-1, "−1 RMSE", 0.2)):
        columns = {
            "input": [short_title(name) for name in by_sign.index],
            "change": by_sign[sign].to_numpy(),
            "error": [scenario.offset_text(name, sign) for name in by_sign.index],
        }
        bars = hvPlot(pd.DataFrame(columns)).barh(
            x="input", y="change", hover_cols=["error"], label=label, hover=False, responsive=True
        )
        tooltips = [("Input", "@error"), ("Change", f"@change{{+0.00}} {FLUX_UNIT}")]
        colour = style.FLUX_COLOURS[flux]
        looks = {"color": colour, "line_color": colour, "fill_alpha": opacity, "bar_width": 0.62}
        layers.append(style.with_style(bars, hover_tooltips=tooltips, show_legend=legend, **looks))
    reach = max(1.1 * float(changes.abs().max()), _LEAST_REACH)
    return style.chart(
        [*layers, style.zero_line()],
        size,
        title,
        xlabel="",
        ylabel=f"Change in {VARIABLES[flux].symbol} ({FLUX_UNIT})",
        ylim=(-reach, reach),
        gridstyle={"ygrid_line_color": None},
        legend_position="bottom_right",
    )


def response_curves(curves: Mapping[str, pd.DataFrame], sliders: Mapping[str, float], size: style.Size) -> hv.Overlay:
    """Draw the change in H and LE as each input moves, side by side, with a dot where the input's slider is."""
    lines = []
    at_the_sliders = []
    ticks = []
    for position, (name, response) in enumerate(curves.items()):
        centre = position * _PANEL_WIDTH
        shifted = response.assign(x=response.index + centre)
        lines.append(shifted.reindex([*shifted.index, np.nan]))  # The empty row parts one input's line from the next.
        at_the_sliders.append(shifted.loc[[sliders.get(name, 0)]])
        ticks += [(centre - 2, "−2\n"), (centre, f"0\n{short_title(name)}"), (centre + 2, "+2\n")]

    layers = []
    for flux in TURBULENT:
        label = VARIABLES[flux].label
        colour = style.FLUX_COLOURS[flux]
        layers.append(curve(pd.concat(lines), "x", flux, label, colour))
        layers.append(dots(pd.concat(at_the_sliders), "x", flux, f"{label} now", colour, size=8))
    edges = [(position - 0.5) * _PANEL_WIDTH for position in range(len(curves) + 1)]
    return style.chart(
        layers,
        size,
        xlim=(edges[0], edges[-1]),
        xticks=ticks,
        xlabel="Error in the input (RMSEs)",
        ylabel=f"Change ({FLUX_UNIT})",
        padding=(0, 0.08),
        gridstyle={"xgrid_ticker": edges[1:-1], "xgrid_line_color": style.NEUTRAL, "xgrid_line_alpha": 1},
    )
