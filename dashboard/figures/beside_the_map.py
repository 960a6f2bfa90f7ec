"""What stands beside the map: the balance of the marked cell, and the quartiles of a scene."""

from functools import partial

from dashboard.compute.grids.quartiles import Quartiles
from dashboard.compute.inputs.quantities import STORAGE
from dashboard.compute.places.cell_day import CellDay
from dashboard.figures.parts.figure import Figure, Refill, Subplot, shape_of, span_of
from dashboard.figures.parts.markup import caption, flux_key, join_markup, table, tag
from dashboard.plots import balance_charts, style
from dashboard.plots.labels import number, with_unit
from sebs_core.variables import VARIABLES

_DECIMALS_BY_UNIT = {"W/m²": 0, "K": 1}
"""Ratios, which have no unit, get two."""
_SIGNS = "Rn = H + LE + G0. Rn and G0 are positive downward, H and LE upward."
_SIGNS_WITH_STORAGE = "Rn = H + LE + G0 + S. Rn, G0 and S are positive into the surface, H and LE out of it."


def cell_day_figure(day: CellDay) -> Figure:
    """Return the marked cell's fluxes through the day, and as bars at the map's time. A scene has only the bars."""
    request = day.request
    subject = request.loaded, request.place, request.when.period
    terms = tuple(day.balance.index)
    bars = Subplot(
        "bars",
        partial(balance_charts.bars, day.balance, style.full_width(178), title="Its balance at the map's time"),
        frame=terms,
        limits={"ylim": span_of([0, *day.balance], below=0.03, above=0.3)},
        subject=subject,
        refill=Refill(balance_charts.bars_columns(day.balance), other_content=None),
        is_light=True,
    )
    place = tag("div", day.place, class_="small-title")
    signs = caption(tag("div", flux_key(terms, "●")), _SIGNS_WITH_STORAGE if STORAGE in terms else _SIGNS)
    if request.loaded.is_scene:
        return Figure(place, [bars], signs)

    cycle = day.cycle
    explanation = f"SEBS {day.cycle_title}"
    if day.pinned_cycle is not None:
        cycle = cycle.join(day.pinned_cycle.add_prefix("pinned_"))
        explanation += "; dashes are pinned"
    lines = Subplot(
        "lines",
        partial(balance_charts.lines, cycle, style.full_width(205), xlabel=day.axis_label),
        frame=(cycle.index.name, terms),
        limits={"ylim": span_of(cycle.to_numpy().ravel(), below=0.05, above=0.05)},
        subject=subject,
        refill=Refill(balance_charts.lines_columns(cycle), other_content=(day.axis_label, shape_of(cycle))),
        is_light=True,
    )
    return Figure(join_markup(place, tag("div", explanation, class_="muted")), [lines, bars], signs)


def quartile_figure(quartiles: Quartiles) -> Figure:
    """Return the table of a scene's quartiles."""
    rows = []
    for name, values in quartiles.table.iterrows():
        variable = VARIABLES[str(name)]
        label = with_unit(variable.symbol or variable.title, variable.shown_in)
        decimals = _DECIMALS_BY_UNIT.get(variable.shown_in, 2)
        rows.append([label, *(number(value, decimals) for value in values)])
    return Figure(table([("", [""]), ("Quartiles of the scene", ["25%", "50%", "75%"])], rows))
