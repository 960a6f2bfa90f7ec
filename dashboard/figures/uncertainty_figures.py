"""The map of a flux's spread, or of the input that causes most of it, beside each input's share."""

import math
from functools import partial

from dashboard.compute.choices import Choices
from dashboard.compute.grids.uncertainty import ESTIMATE_METHOD, Spread
from dashboard.compute.inputs.selection import short_title
from dashboard.figures.parts.figure import Figure, Subplot, map_styles, marked_title, whole_map
from dashboard.figures.parts.markup import Markup, caption, estimate_note, heading, join_markup, table, tag
from dashboard.plots import maps, style
from dashboard.plots.labels import FLUX_UNIT, number
from sebs_core.analysis import nearest_preset
from sebs_core.timestep import DAY
from sebs_core.variables import VARIABLES

_SPREAD_LIMITS = (0, 100)  # W/m2
_CAPTION = (
    "All inputs are given random, normal errors of one RMSE around their sliders. Shares are Sobol's total effects, "
    "scaled to sum to 100%. The map and the shares are of the inputs' errors alone."
)
_ELSEWHERE = "Diurnal cycles shows the uncertainty at one place."


def spread_figure(found: Spread, choices: Choices) -> Figure:
    """Return the figure of the Uncertainty view."""
    request = found.request
    basemap = found.basemap
    variable = VARIABLES[request.flux]
    if choices.leading_input:
        what = "The input that matters most to"
        values = found.leading_input
        scale = maps.ColourScale.of_classes([short_title(name) for name in found.shares.index])
    else:
        what = "Standard deviation of"
        values = found.maps["spread"].values
        palette = style.PALETTES[variable.colormap]
        scale = maps.ColourScale(f"Spread of {variable.symbol}", variable.shown_in, palette, _SPREAD_LIMITS)

    draw = partial(whole_map, basemap.pixels(values), basemap, scale)
    styles = map_styles(basemap.aspect, flex="1 1 560px", taken=400)
    ranked = found.shares.sort_values(ascending=False)
    rows = [[short_title(str(name)), f"{number(100 * share, 0)}%"] for name, share in ranked.items()]
    title = marked_title(f"{what} {variable.title.lower()}", request.loaded)
    if found.exact:
        below = caption(f"{_CAPTION} {_about_the_scheme(found)} {_ELSEWHERE}")
    else:
        title += ": estimate"
        note = estimate_note(f"{ESTIMATE_METHOD}. The ensemble will replace it.")
        below = join_markup(note, caption(_about_the_scheme(found)))
    return Figure(
        heading(title, found.period, request.scenario.title()),
        [Subplot("map", draw, styles, frame=request.loaded)],
        below,
        beside=join_markup(table([("Over the whole map", ["Input", "Share"])], rows), _parts_table(found)),
    )


def _about_the_scheme(found: Spread) -> str:
    """Say where the scheme's own error comes from, or why there is none."""
    request = found.request
    if "scheme_spread" in found.typical:
        preset = nearest_preset(request.scenario.scheme)
        return f"The second table adds the scheme's own error, as estimated for {preset} at ten real towers."
    if request.loaded.step >= DAY:
        return "The scheme's own error comes on top, and has not been estimated for daily or monthly means."
    return "The scheme's own error has been estimated only for H, LE and G0."


def _parts_table(found: Spread) -> Markup:
    """Set the inputs' part of the error beside the scheme's, if that is known. The two add as squares."""
    if "scheme_spread" not in found.typical:
        return Markup()
    of_inputs = found.typical["spread"]
    of_scheme = found.typical["scheme_spread"]
    parts = {"The inputs": of_inputs, "The scheme": of_scheme, "Both": math.hypot(of_inputs, of_scheme)}
    rows = [[source, number(spread, 0)] for source, spread in parts.items()]
    return tag("div", table([("Typical standard deviation", ["From", FLUX_UNIT])], rows), style="margin-top:14px")
