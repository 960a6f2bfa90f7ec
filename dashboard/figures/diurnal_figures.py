"""The cycles of one place: Figure 5 of the paper, the hour-by-day heat map, and the seasonal course."""

from collections.abc import Collection
from functools import partial

from dashboard.compute.choices import Choices
from dashboard.compute.places.diurnal import CHARTS, Diurnal
from dashboard.compute.places.records import CLEAR, ROLE_PREFIXES
from dashboard.figures.parts.course_subplot import course_subplot
from dashboard.figures.parts.figure import Figure, Refill, Subplot, shape_of, span_of
from dashboard.figures.parts.markup import Markup, caption, flux_key, hint, key, one_line_heading, tag
from dashboard.plots import maps, style, time_charts
from sebs_core.analysis import nearest_preset
from sebs_core.schemes import resolve
from sebs_core.variables import BALANCE, VARIABLES

_HEAT_MAP_TITLES = {"sebs": "SEBS", "observed": "Observed", "pinned": "SEBS, pinned"}
_ROW_HEIGHT = 121
_ROOM_FOR_THE_AXIS = 48


def diurnal_figure(result: Diurnal, choices: Choices) -> Figure:
    """Return whichever of the three charts the result is for."""
    request = result.request
    if request.chart == "heatmap":
        return _heat_maps(result)
    if request.chart == "course":
        return _courses(result)
    return _monthly_cycles(result, choices.chosen_months)


def _heading(what: str, result: Diurnal) -> Markup:
    request = result.request
    inputs = request.inputs if isinstance(request.place, str) else "grid"
    return one_line_heading(
        f"{what} at {result.place}", f"SEBS, {request.scenario.title()}", f"inputs from the {inputs}"
    )


def _marks(result: Diurnal) -> str:
    if result.has_observations:
        return "Lines are SEBS and circles the tower, averaged over the same steps"
    return "Lines are SEBS"


def _monthly_cycles(result: Diurnal, shaded: Collection[int]) -> Figure:
    """Return a row of each month's mean day for each flux. Only the last row has an x axis."""
    request = result.request
    months = time_charts.months_spanned(result.table)
    if set(months) <= set(shaded):
        shaded = ()
    about_the_hours = "Hour" if len(months) == 1 else "Each month runs from 00:00 to 24:00"
    rows = []
    for flux in BALANCE:
        is_last = flux == BALANCE[-1]
        xlabel = f"{about_the_hours}, {result.clock.name}" if is_last else None
        size = style.full_width(_ROW_HEIGHT + _ROOM_FOR_THE_AXIS if is_last else _ROW_HEIGHT)
        values = result.table.filter(like=flux).to_numpy().ravel()
        other_content = result.clock.name, tuple(shaded), shape_of(result.table)
        refill = (
            None if request.bands else Refill(time_charts.monthly_cycles_columns(result.table, flux), other_content)
        )
        rows.append(
            Subplot(
                ("cycles", flux),
                partial(time_charts.monthly_cycles, result.table, flux, size, xlabel=xlabel, shaded=shaded),
                frame=(months, result.clock.name),
                limits={"ylim": span_of([0, *values], below=0.06, above=0.06)},
                subject=(request.loaded, request.place, request.inputs, request.clear_only, request.bands),
                refill=refill,
            )
        )
    sentences = [f"{_marks(result)}, as in Figure 5 of the paper."]
    if shaded:
        sentences.append("The chosen months are shaded.")
    sentences += _cycle_notes(result)
    legend = flux_key(BALANCE)
    if result.band_holds_observation is not None:
        legend = tag("div", legend, _band_key())
        sentences += _band_notes(result)
    return Figure(_heading(_cycles_title(result), result), rows, caption(legend, " ".join(sentences)))


def _cycles_title(result: Diurnal) -> str:
    """Name the chart or, if the data hold only one day, that day."""
    days = (result.request.loaded.times[[0, -1]] + result.clock.offset).normalize()
    if days[0] == days[-1]:
        return f"{days[0].day} {days[0]:%B %Y}"
    return CHARTS["cycles"]


def _cycle_notes(result: Diurnal) -> list[str]:
    """Return the sentences that explain any missing observations and dashes."""
    request = result.request
    notes = []
    unobserved = [VARIABLES[flux].symbol for flux in BALANCE if f"observed_{flux}" not in result.table]
    if result.has_observations and unobserved:
        notes.append(f"The tower has no {' or '.join(unobserved)}.")
    if resolve(request.scenario.scheme).canopy_storage:
        notes.append("The heat that the canopy stores, S, is not drawn: it is Rn − H − LE − G0.")
    if request.clear_only:
        notes.append(f"Only hours with over {CLEAR:.0%} of a cloudless sky's sunlight are kept. Dashes show all hours.")
    elif request.pinned:
        notes.append(f"Dashes show the pinned scenario: {request.pinned.title()}.")
    return notes


def _band_key() -> Markup:
    """Return the legend of the two bands, in grey. The inner one lies over the outer, and so is darker than either."""
    outer = time_charts.WHOLE_BAND_OPACITY
    inner = 1 - (1 - outer) * (1 - time_charts.INPUT_BAND_OPACITY)
    opacities = {"Inner band: the inputs' errors": inner, "Outer band: with the scheme's own error": outer}
    return key({words: f"{style.NEUTRAL}{round(255 * opacity):02x}" for words, opacity in opacities.items()}, "██")


def _band_notes(result: Diurnal) -> list[str]:
    """Return the sentences that say where the bands come from, and how often they hold the observation."""
    scheme = result.request.scenario.scheme
    preset = nearest_preset(scheme)
    whose = "The scheme's error" if scheme == preset else f"The scheme's error is taken as that of {preset}, which"
    towers = "ten real towers"
    if result.band_was_fitted_here:
        towers += ", this one among them, so it is not tested independently here"
    notes = ["Both are 90% bands.", f"{whose} was estimated at {towers}."]
    if result.band_holds_observation:
        shares = (f"{VARIABLES[flux].symbol} {held:.0%}" for flux, held in result.band_holds_observation.items())
        notes.append(f"A daytime step's whole band holds the observation this often: {', '.join(shares)}.")
    return notes


def _heat_maps(result: Diurnal) -> Figure:
    """Return a heat map of SEBS, and one each of the tower and the pinned scenario if there are any."""
    request = result.request
    variable = VARIABLES[request.flux]
    scale = maps.ColourScale.of(variable, result.colour_limits)
    subplots = []
    for role, title in _HEAT_MAP_TITLES.items():
        values = result.table.get(ROLE_PREFIXES[role] + request.flux)
        if values is not None:
            labels = {"title": title, "ylabel": f"Hour, {result.clock.name}"}
            draw = partial(time_charts.hours_by_day, values, scale, style.full_width(265), **labels)
            subplots.append(Subplot(("heatmap", role), draw))
    words = "Each column is one day and each row one hour. Grey means no data. "
    below = caption(words, hint("Click an hour to look inside it."))
    return Figure(_heading(f"{variable.label}, hour by day", result), subplots, below)


def _courses(result: Diurnal) -> Figure:
    """Return a plot of each flux through the months of the year."""
    request = result.request
    subplots = []
    for flux in BALANCE:
        roles = {prefix + flux: role for role, prefix in ROLE_PREFIXES.items() if prefix + flux in result.table}
        months = result.table.reindex(columns=list({flux, *roles})).rename(columns=roles | {flux: "sebs"})
        subject = request.loaded, request.place, request.inputs
        subplots.append(course_subplot(flux, months, subject, columns=2, height=265))
    marks = _marks(result)
    if not result.table.filter(like="reference_").empty:
        marks += f", and dashes are {request.loaded.reference}"
    if request.pinned:
        marks += f". Dots show the pinned scenario ({request.pinned.title()})"
    words = f"{marks}. Each month is the mean of its mean day, over all years of the record."
    return Figure(_heading(CHARTS["course"], result), subplots, caption(words))
