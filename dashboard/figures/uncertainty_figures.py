"""The map of a flux's spread, or of the input that causes most of it, beside each input's share."""

from functools import partial

from dashboard.compute.choices import Choices
from dashboard.compute.grids.uncertainty import Spread
from dashboard.compute.inputs.selection import short_title
from dashboard.figures.parts.figure import Figure, Subplot, map_styles, marked_title, whole_map
from dashboard.figures.parts.markup import caption, heading, table
from dashboard.plots import maps, style
from dashboard.plots.labels import number
from sebs_core.variables import VARIABLES

_SPREAD_LIMITS = (0, 100)  # W/m2
_CAPTION = (
    "All inputs are given random, normal errors of one RMSE around their sliders. Shares are Sobol's total effects, "
    "scaled to sum to 100%. The scheme's own error is not included. Diurnal cycles shows the uncertainty at one place."
)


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
    return Figure(
        heading(
            marked_title(f"{what} {variable.title.lower()}", request.loaded), found.period, request.scenario.title()
        ),
        [Subplot("map", draw, styles, frame=request.loaded)],
        caption(_CAPTION),
        beside=table([("Over the whole map", ["Input", "Share"])], rows),
    )
