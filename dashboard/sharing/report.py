"""The paper's figures and tables for any data set, as one HTML page that needs no server and no network."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import holoviews as hv
from bokeh.embed import json_item
from bokeh.resources import Resources

from dashboard.compute.constrain import choices_for
from dashboard.compute.grids import monthly_trends
from dashboard.compute.inputs import quantities
from dashboard.compute.inputs.loaded_data import LoadedData, clock_of
from dashboard.compute.inputs.registry import Registry
from dashboard.compute.inputs.selection import Scenario
from dashboard.figures import contents
from dashboard.figures.contents import Content
from dashboard.figures.parts import markup
from dashboard.figures.parts.figure import Figure, Styles, marked_title
from dashboard.figures.parts.markup import Markup, explain_symbols, message, tag
from dashboard.sharing.labelling import provenance
from sebs_core.errors import InputError
from sebs_core.timestep import DAY
from sebs_core.variables import VARIABLES

MAX_TOWERS = 12
"""At most this many towers get a Figure 5 of their own."""
_STYLE = """
body { font: 14px/1.4 system-ui, sans-serif; color: #1a1a1a; background: #fff; max-width: 1100px; margin: 24px auto; }
h2 { margin: 36px 0 8px; border-bottom: 2px solid #17384d; }
table { font-size: 12.5px; }
figure { margin: 12px 0; }
.hint { display: none; }
.plots { display: flex; flex-wrap: wrap; container-type: inline-size; }
.plot { width: 100%; height: 100%; }
"""
_PAPER = "Figures and tables are numbered as in Zhong et al. (2019), Atmos. Chem. Phys. 19, 5529–5541."


@dataclass(frozen=True)
class Chapter:
    """One heading of the report, the figures under it, and the choices that they are drawn with."""

    title: str
    choices: Mapping[str, Any]
    contents: Sequence[Content]


def report(registry: Registry, progress: Callable[[str], None]) -> str:
    """Write the report on a registry's first data set. `progress` is told the title of each chapter as it starts."""
    loaded = registry.open(registry.first)
    body: list[Markup] = []
    plots: list[Any] = []
    for chapter in _chapters(loaded):
        progress(chapter.title)
        body.append(tag("h2", chapter.title))
        body += [_as_html(figure, plots) for figure in _figures(chapter, registry)]

    title = marked_title(f"SEBS report: {loaded.title}", loaded)
    about = [tag("p", line) for line in (*provenance(loaded, Scenario(registry.scheme)), _PAPER)]
    items = json.dumps(plots).replace("<", "\\u003c")  # A name in the data could otherwise end the script.
    scripts = [*Resources(mode="inline", components=["bokeh"]).js_raw]
    scripts.append(f"for (const item of {items}) Bokeh.embed.embed_item(item)")
    head = Markup('<meta charset="utf-8"><link rel="icon" href="data:,">')
    head = tag("head", head, tag("title", title), tag("style", Markup(markup.STYLE + _STYLE)))
    main = tag("main", tag("h1", title), *about, *body)
    script_tags = [tag("script", Markup(code)) for code in scripts]
    return "<!DOCTYPE html>" + tag("html", head, tag("body", main, *script_tags), lang="en")


def _whole_record(loaded: LoadedData) -> dict[str, Any]:
    """Return the choices of the shortest period that holds the record, and of an hour near noon or at the overpass."""
    clock = clock_of(loaded.main, "standard")
    local = clock.local_times(loaded.times, loaded.step)
    middle = local[len(local) // 2]
    lengths = {"hour": loaded.step, "day": DAY, "month": 31 * DAY}
    period = next((name for name, length in lengths.items() if local[-1] - local[0] < length), "year")
    noon = round(12 + loaded.hours_ahead_of_the_sun("standard")) % 24
    return {"period": period, "date": middle.date(), "hour": middle.hour if loaded.is_scene else noon}


def _chapters(loaded: LoadedData) -> Iterator[Chapter]:
    """Yield the chapters that suit the data, in the order of the paper."""
    when = _whole_record(loaded)
    one_hour = when | {"period": "hour"}
    mappable = [] if loaded.grid is None else quantities.mappable_in(loaded.grid)
    if "elevation" in mappable:
        yield Chapter("Figure 1. The ground and the stations", one_hour | {"variable": "elevation"}, [contents.MAP])
    yield Chapter("The data, and Table 3: errors in the forcing", {}, [contents.READING, contents.FORCING_ERRORS])
    yield Chapter("Figure 3 and Table 4. SEBS against the towers", {}, [contents.SCATTER, contents.STATION_SCORES])
    sensitivity = [contents.CHANGE_MAP, contents.HOURLY_CHANGE, contents.TORNADO, contents.RESPONSES]
    yield Chapter("Figure 4 and Table 5. Sensitivity", one_hour, sensitivity)

    figure_5 = "Figure 5. Through the day and the year"
    for tower in list(loaded.towers)[:MAX_TOWERS]:
        yield Chapter(f"{figure_5} at {tower}", when | {"place": tower}, [contents.DIURNAL])
    if not loaded.towers:
        yield Chapter(figure_5, when | {"chart": "course" if loaded.step >= DAY else "cycles"}, [contents.DIURNAL])

    by_hour = loaded.step < DAY and len(loaded.times) > 1
    for letter, name in (("a", "sensible_heat"), ("b", "latent_heat")):
        if name in mappable or letter == "a":  # Without a map, the first of the two says why.
            title = f"Figure 6{letter}. {VARIABLES[name].title} in space"
            yield Chapter(title, when | {"variable": name, "by_hour": by_hour}, [contents.MAP])
    if monthly_trends.is_long(loaded.times):
        yield Chapter("Trends", {}, [contents.TREND_MAP, contents.TREND_SERIES])


def _figures(chapter: Chapter, registry: Registry) -> Iterator[Figure]:
    """Yield each figure of a chapter, or the reason that the data cannot fill it. A reason is given once."""
    choices, _ = choices_for(registry, chapter.choices)
    reasons = set()
    for content in chapter.contents:
        try:
            result = content.analysis.result(choices)
        except InputError as problem:
            if str(problem) not in reasons:
                reasons.add(str(problem))
                yield Figure(message(str(problem)))
        else:
            if result is not None:
                yield content.figure(result, choices)


def _as_html(figure: Figure, plots: list[Any]) -> Markup:
    """Return a figure's words around a box for each plot, and add what Bokeh draws in those boxes to `plots`."""
    boxes = []
    for subplot in figure.subplots:
        target = f"plot-{len(plots)}"
        plots.append(json_item(hv.render(subplot.draw(**subplot.limits), backend="bokeh"), target))
        boxes.append(tag("div", tag("div", id=target, class_="plot"), style=_css(subplot.styles)))
    return explain_symbols(tag("figure", figure.above, tag("div", *boxes, figure.beside, class_="plots"), figure.below))


def _css(styles: Styles) -> str:
    return ";".join(f"{name}:{value}" for name, value in styles.items())
