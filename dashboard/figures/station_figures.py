"""SEBS against the towers: Figure 3 and Table 4 of the paper, and the scorecard of every scheme."""

from collections.abc import Mapping
from functools import partial

from dashboard.compute.choices import Choices
from dashboard.compute.places import scorecard
from dashboard.compute.places.point_clouds import Scatter
from dashboard.compute.places.station_scores import StationScores
from dashboard.figures.parts.course_subplot import course_subplot
from dashboard.figures.parts.figure import Figure, Refill, Subplot, flex_share, marked_title, one_column_of
from dashboard.figures.parts.markup import Markup, caption, hint, join_markup, key, one_line_heading, table, tag
from dashboard.plots import scatter, style
from dashboard.plots.labels import number
from sebs_core.analysis import STATION_SCORES
from sebs_core.variables import VARIABLES

_TABLE_CAPTION = (
    "RMSE, bias (model minus tower), MAE and intercept are in W/m². The published scores are Table 4 of "
    "Zhong et al. (2019), from six real stations in 2008 and real GLDAS, and do not follow the controls."
)
_TAYLOR_CAPTION = (
    "This Taylor diagram has a dot for each scheme at each tower. The angle gives R, and the star is a perfect match."
)
_WIDEST_SCATTERPLOT = 1.3
"""The most that a scatterplot's width may be, as a multiple of its height."""


def scatter_figure(result: Scatter) -> Figure:
    """Return a scatterplot for each plotted flux and each model, with a row for each model."""
    scored = result.scored
    request = scored.request
    comparison = scored.comparison
    colours = style.station_colours(list(request.loaded.towers))
    if len(result.clouds) <= 2:
        columns = len(result.clouds)
        height = 440
    else:
        columns = len(scored.by_month)
        height = 240 if len(comparison.models) > 1 else 270
    styles = one_column_of(columns)
    if len(result.clouds) == columns:
        styles["max-width"] = f"{_WIDEST_SCATTERPLOT * height:.0f}px"

    subplots = []
    for (flux, model), cloud in result.clouds.items():
        words = {"title": VARIABLES[flux].label, "model": comparison.models[model].removesuffix(" model")}
        scores = scored.scores[flux, model]
        draw = partial(scatter.station_scatter, cloud, scores, colours, style.full_width(height), **words)
        refill = None
        if cloud.counts is not None:
            other_content = cloud.limits, cloud.viewport, scatter.top_of_the_scale(cloud)
            refill = Refill(scatter.density_columns(cloud, scores), other_content)
        subplots.append(Subplot((flux, model), draw, styles, frame=(height, words["model"]), refill=refill))

    models = " and ".join(comparison.models.values()).replace("Simulated", "the simulated")
    title = marked_title(f"{models} against the towers", request.loaded)
    sample_note = request.loaded.sample_note
    above = join_markup(
        one_line_heading(title, request.scenario.title(), f"inputs from the {request.inputs}"),
        tag("div", " ".join(note for note in comparison.notes if note != sample_note), class_="notes"),
    )
    words_below = f"All the matched {comparison.samples} are shown, with the 1:1 line. "
    if sample_note in comparison.notes:
        words_below += f"{sample_note} "
    advice = hint("Drag a box to zoom in, and click a sample to look inside it.")
    return Figure(above, subplots, caption(_scatter_key(result, colours), words_below, advice))


def _scatter_key(result: Scatter, colours: Mapping[str, str]) -> Markup:
    """Explain the colours that are in sight: those of density, those of the stations, or both."""
    is_dense = [cloud.counts is not None for cloud in result.clouds.values()]
    keys = []
    if any(is_dense):
        few = scatter.DENSITY_PALETTE[0]
        many = scatter.DENSITY_PALETTE[-1]
        middle = scatter.DENSITY_PALETTE[len(scatter.DENSITY_PALETTE) // 2]
        keys.append(key({"One sample": few, "More": middle, "The most, on a logarithmic scale": many}, "■"))
    if not all(is_dense):
        keys.append(key(colours))
    return tag("div", *keys)


def score_figure(scored: StationScores) -> Figure:
    """Return the table of scores, and the same samples by month."""
    request = scored.request
    columns = len(scored.by_month)
    subject = request.loaded, request.inputs, request.filters
    subplots = [course_subplot(flux, months, subject, columns, height=220) for flux, months in scored.by_month.items()]
    marks = "Circles are the towers, and lines are SEBS."
    if scored.comparison.reference:
        marks += f" Dashes are {scored.comparison.reference}."
    above = join_markup(_score_table(scored), caption(_TABLE_CAPTION))
    return Figure(above, subplots, caption(f"These are the same samples, averaged by month. {marks}"))


def _score_table(scored: StationScores) -> Markup:
    """Write the scores of each flux and model, beside the published ones."""
    rows = []
    for (flux, model), scores in scored.scores.items():
        in_the_paper = "GLDAS" if model == "reference" else "SEBS"
        published = STATION_SCORES[in_the_paper][flux]
        rows.append(
            [
                VARIABLES[flux].label if model == "sebs" else "",
                scored.comparison.models.get(model, "SEBS, pinned").replace(" reference model", " ref."),
                *(number(value) for value in (scores.rmse, scores.bias, scores.mae)),
                number(scores.r, 2),
                "<0.001" if scores.p_value < 0.001 else number(scores.p_value, 3),
                number(scores.slope, 2),
                number(scores.intercept),
                f"{scores.n:,}",
                in_the_paper,
                *(number(published[score]) for score in ("rmse", "bias", "mae")),
                number(published["r"], 2),
                f"{published['n']:,}",
            ]
        )
    computed = marked_title("Computed here", scored.request.loaded)
    groups = [
        ("", [""]),
        (computed, ["Model", "RMSE", "Bias", "MAE", "R", "p", "Slope", "Intercept", "N"]),
        ("Published", ["Model", "RMSE", "Bias", "MAE", "R", "N"]),
    ]
    return table(groups, rows)


def scorecard_figure(card: scorecard.Scorecard, choices: Choices) -> Figure:
    """Return the table of every scheme at every tower, and their Taylor diagram, for the plotted flux."""
    fluxes = list(card.table.index.unique("flux"))
    flux = choices.scatter if choices.scatter in fluxes else fluxes[0]
    names, rows = scorecard.text_table(card.table, flux)
    scores = table([(marked_title(VARIABLES[flux].label, card.request.loaded), names)], rows)
    of_the_flux = card.table.xs(flux)
    colours = dict(zip(of_the_flux.index.unique("model"), style.DISTINCT_COLOURS, strict=False))
    draw = partial(scatter.taylor_diagram, of_the_flux, colours, style.full_width(400))
    diagram = Subplot("taylor", draw, flex_share("0 1 422px"))
    below = caption(tag("div", key(colours)), _TAYLOR_CAPTION)
    return Figure(join_markup(scores, caption(scorecard.CAPTION)), [diagram], below)
