"""The inside of one cell: five plots of the solver's work, and its equations with their numbers."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from dashboard.compute.places import equations
from dashboard.compute.places.cell_trace import CellTrace
from dashboard.figures.parts.figure import Figure, Subplot, flex_share, span_of
from dashboard.figures.parts.markup import Markup, caption, join_markup, message, one_line_heading, tag
from dashboard.figures.parts.typeset import typeset
from dashboard.plots import cell, style
from dashboard.plots.labels import FLUX_UNIT, number
from sebs_core.analysis import Trace
from sebs_core.variables import VARIABLES

_CAPTION = (
    "Each arrow points the way that its energy flows, and its length is the flux. The four on the left add up to Rn, "
    "which {terms} share. The dashed profiles are those of neutral air."
)
_IN_THE_CANOPY = "A sensor is inside the canopy, where the profiles do not hold. Raise it, or lower the canopy."
_UPPER_ROW = style.full_width(265)
_LOWER_ROW = style.full_width(165)


def cell_figure(found: CellTrace) -> Figure:
    """Return the figure of a traced cell. Its axes hold still for as long as the cell and the step are the same."""
    request = found.request
    scenario = request.scenario.title()
    if request.edits:
        scenario += ", inputs changed"
    above = one_line_heading(found.title, found.moment, scenario)
    if not found.is_solved:
        return Figure(join_markup(above, message(_IN_THE_CANOPY)))

    subject = request.loaded, request.case, request.place, request.inputs, request.time, request.clock
    subplots = [replace(subplot, subject=subject) for subplot in _subplots(found.trace)]
    terms = "H, LE, G0 and the canopy’s storage S" if found.trace.scheme.canopy_storage else "H, LE and G0"
    remarks = tag("b", *_other_balances(found), " ".join(equations.remarks(found.trace)))
    stages = tag("div", *_stages(found.trace), class_="hint", tabindex=0)
    return Figure(above, subplots, join_markup(caption(remarks, tag("div", _CAPTION.format(terms=terms))), stages))


def _subplots(trace: Trace) -> Iterator[Subplot]:
    """Yield the arrows and the two profiles for the upper row, and the iteration and the limits for the lower."""
    span = span_of([0, *cell.arrow_ends(trace).values()], below=0.08, above=0.14)
    draw = partial(cell.arrows, trace, _UPPER_ROW)
    yield Subplot("arrows", draw, flex_share("2 1 max(44%, 330px)"), tuple(trace.balance), limits={"ylim": span})

    for profile in (cell.Profile.of_wind(trace), cell.Profile.of_temperature(trace)):
        span = span_of(profile.ends["actual"], below=0.3, above=0.3)
        draw = partial(cell.profile_plot, profile, _UPPER_ROW)
        yield Subplot(profile.title, draw, flex_share("1 1 max(22%, 165px)"), limits={"xlim": span})

    half = flex_share("1 1 max(45%, 260px)")
    span = span_of(cell.heat_by_step(trace), below=0.15, above=0.15)
    yield Subplot("iteration", partial(cell.iteration, trace, _LOWER_ROW), half, limits={"ylim": span})

    flux = cell.BoundedFlux.of(trace)
    span = span_of(flux.values, below=0.2, above=0.2)
    yield Subplot("limits", partial(cell.limits_plot, flux, _LOWER_ROW), half, limits={"xlim": span})


def _other_balances(found: CellTrace) -> Iterator[str]:
    for title, balance in found.other_balances.items():
        fluxes = ", ".join(f"{VARIABLES[name].symbol} {number(flux, 0)}" for name, flux in balance.items())
        yield f"{title}: {fluxes} {FLUX_UNIT}. "


def _stages(trace: Trace) -> Iterator[Markup]:
    symbols = equations.symbols(trace)
    for title, stage in equations.equations(trace).items():
        yield tag("div", title, class_="stage small-title")
        for equation in stage:
            meaning = symbols[equation.result].meaning
            words = tag("span", meaning[0].upper() + meaning[1:], class_="caption")
            yield tag("div", words, typeset(equation, symbols), class_="equation")
