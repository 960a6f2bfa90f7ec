"""Which input matters most: the tornado chart, Table 5 of the paper, the response curves and the change by hour."""

from functools import partial

import numpy as np

from dashboard.compute.choices import Choices
from dashboard.compute.inputs.quantities import TURBULENT
from dashboard.compute.inputs.selection import short_title
from dashboard.compute.places.input_effects import HourlyChange, Responses, Sensitivities
from dashboard.figures.parts.figure import Figure, Subplot, marked_title
from dashboard.figures.parts.markup import Markup, caption, flux_key, heading, join_markup, table, tag
from dashboard.plots import balance_charts, response, style
from dashboard.plots.labels import FLUX_UNIT, number
from sebs_core.analysis import SENSITIVITY
from sebs_core.perturbation import RMSE, SURFACE_RMSE
from sebs_core.variables import BALANCE, VARIABLES

_TABLE_CAPTION = (
    "Each value is the change in the mean flux, in W/m², when one input moves by one RMSE from its slider. The "
    "published values are Table 5 of Zhong et al. (2019). The paper does not give its three cells, and its near-zero "
    "response to humidity is not reproduced where the wet limit applies."
)
_CURVE_CAPTION = "In each curve one input moves while the others stay at their sliders. A dot marks its own slider."


def tornado_figure(found: Sensitivities, choices: Choices) -> Figure:
    """Return the inputs ranked by how far one RMSE moves the chosen flux."""
    flux = choices.variable_among(BALANCE)
    scenario = found.request.scenario
    variable = VARIABLES[flux]
    mean = f"Mean {variable.symbol} is {number(found.mean[flux])} {FLUX_UNIT}"
    draw = partial(response.tornado, found.changes[flux], flux, scenario, style.full_width(330))
    return Figure(
        heading(f"What moves {variable.title.lower()} most", mean, scenario.title()),
        [Subplot("tornado", draw)],
        caption(
            tag("div", tag("b", found.ground_note)),
            f"Solid bars are +1 RMSE and pale bars −1, over {found.description}.",
        ),
    )


def response_figure(found: Responses) -> Figure:
    """Return Table 5, and the response curves under it."""
    sliders = dict(found.request.scenario.rmses)
    draw = partial(response.response_curves, found.curves, sliders, style.full_width(270))
    above = join_markup(_table_5(found.sensitivities), caption(_TABLE_CAPTION))
    return Figure(above, [Subplot("responses", draw)], caption(flux_key(TURBULENT), _CURVE_CAPTION))


def hourly_change_figure(found: HourlyChange) -> Figure:
    """Return the mean change at each hour of the day, which stands in for the map where there are only towers."""
    request = found.request
    scenario = request.scenario.title()
    if request.pinned:
        scenario += f", less {request.pinned.title()}"
    xlabel = f"Hour, {found.clock_name}"
    ylabel = f"Change ({FLUX_UNIT})"
    draw = partial(balance_charts.lines, found.change, style.full_width(330), xlabel=xlabel, ylabel=ylabel)
    return Figure(
        heading(marked_title("Change through the day", request.loaded), source=scenario),
        [Subplot("hours", draw, frame=tuple(found.change))],
        caption(
            tag("div", flux_key(found.change)), "Each line is the mean change at each hour, over the whole record."
        ),
    )


def _table_5(found: Sensitivities) -> Markup:
    """Write the change in H and LE for one RMSE of each input, beside the published change."""
    rows = []
    for name in RMSE:
        computed = []
        published = []
        for flux in TURBULENT:
            for change in found.changes.loc[name, flux]:
                percent = 100 * change / abs(found.mean[flux])
                computed.append(f"{number(change, 2, '+')} ({number(percent, 1, '+')}%)")
            in_the_paper = SENSITIVITY.get(name, {}).get(flux, [np.nan, np.nan])
            published += [number(change, 2, "+") for change in in_the_paper]
        size = found.request.scenario.offset_text(name, 1).lstrip("+")
        if name in SURFACE_RMSE:
            size += " (assumed)"
        rows.append([short_title(name), size, *computed, *published])
    columns = [f"{VARIABLES[flux].symbol} at {sign}1" for flux in TURBULENT for sign in "−+"]
    computed_here = marked_title("Computed here", found.request.loaded)
    return table([("", ["Input", "RMSE"]), (computed_here, columns), ("Published", columns)], rows)
