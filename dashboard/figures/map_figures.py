"""The map of a flux or an input, with its title, its progress and its caption."""

from collections.abc import Sequence
from dataclasses import dataclass

import holoviews as hv
import numpy as np

from dashboard.compute.choices import Choices
from dashboard.compute.grids.flux_maps import FluxMap, MapRequest
from dashboard.compute.grids.window import Window
from dashboard.compute.inputs import quantities
from dashboard.compute.inputs.loaded_data import Point
from dashboard.figures.parts.figure import FILL_THE_BOX, Figure, Refill, Subplot, map_styles, marked_title
from dashboard.figures.parts.markup import Markup, caption, heading, hint, join_markup, key, progress_bar, tag
from dashboard.plots import hooks, maps, style
from dashboard.plots.labels import amount
from data_catalog.grids import Box
from sebs_core.variables import VARIABLES

_MAP_HINT = "Try it: drag a slider, press play, click a cell, or take one of the Lessons."
_RING_HINT = "Rings mark the cells of the charts and the table. Click the map to add one, or a ring to drop it."
_NO_DETAIL = np.full((2, 2), np.nan)


@dataclass(frozen=True)
class _Overlays:
    """What a map shows on top of its values, and which part of it is in sight."""

    mask_lowlands: bool
    rings: Sequence[Point]
    box: Box | None = None
    zoom: Box | None = None
    can_take_a_box: bool = False


def main_map(result: FluxMap, choices: Choices, window: Window | None = None) -> Figure:
    """Return the Map view's map, or its panel of hours. On a large scene the `window` lies over the overview."""
    if result.request.by_hour:
        return _hour_panel(result, choices.mask_lowlands)
    place = result.request.loaded.position(choices.place)
    overlays = _Overlays(choices.mask_lowlands, [place], choices.box, choices.zoom, can_take_a_box=True)
    stations = key({name: _station_colours(result)[name] for name in _stations_on(result)}, "★")
    words = caption(tag("div", stations), _outline_note(result), hint(_MAP_HINT))
    return Figure(
        _heading(result), [_map(result, overlays, window)], join_markup(_status(result, overlays, window), words)
    )


def change_map(result: FluxMap, choices: Choices) -> Figure:
    """Return the Sensitivity view's map of the change, with a ring at each cell that its charts are made from."""
    overlays = _Overlays(choices.mask_lowlands, choices.points)
    words = caption(_outline_note(result), hint(_RING_HINT))
    return Figure(_heading(result), [_map(result, overlays)], join_markup(_status(result, overlays), words))


def colour_scale(result: FluxMap) -> maps.ColourScale:
    """Return what a map's colours stand for."""
    return maps.ColourScale.of(result.variable, result.limits, result.is_difference)


def _map(result: FluxMap, overlays: _Overlays, window: Window | None = None) -> Subplot:
    """Return the subplot of one map, with the numbers by which it follows a slider."""
    loaded = result.request.loaded
    basemap = result.basemap
    scale = colour_scale(result)
    pixels = basemap.pixels(result.values[0], overlays.mask_lowlands)
    detail_pixels = _NO_DETAIL if window is None else window.pixels
    detail_box = basemap.box if window is None else window.box
    has_detail = loaded.stride > 1

    def draw() -> hv.Overlay:
        marks = [maps.rings(overlays.rings)]
        tools = ["pan", "wheel_zoom", "reset", "save"]
        positions = _stations_on(result)
        if positions:
            marks.insert(0, maps.stations(positions, _station_colours(result)))
        if overlays.can_take_a_box:
            marks += [maps.box_outline(overlays.box), maps.first_view(overlays.zoom or basemap.box)]
            tools.insert(2, "box_select")
        detail = maps.image(detail_pixels, detail_box, scale, maps.DETAIL) if has_detail else None
        plot = maps.map_plot(pixels, basemap, scale, FILL_THE_BOX, detail=detail, marks=marks, tools=tools)
        fitted = maps.MAP if overlays.zoom is None else maps.FIRST_VIEW
        return style.add_hooks(plot, hooks.true_aspect(basemap.squeeze, fitted))

    data = {maps.MAP: maps.image_columns(pixels)}
    if has_detail:
        data[maps.DETAIL] = maps.image_columns(detail_pixels, detail_box)
    refill = Refill(data, other_content=(scale, overlays.rings, overlays.box))
    styles = map_styles(basemap.aspect)
    return Subplot("map", draw, styles, frame=loaded, refill=refill, zoom=overlays.zoom, follows_zoom=True)


def _hour_panel(result: FluxMap, mask_lowlands: bool) -> Figure:
    """Return Figure 6 of the paper, which has a small map for each hour of the day."""
    tiles = [result.basemap.pixels(values, mask_lowlands) for values in result.values]
    tiling = maps.Tiling.of(len(tiles), result.basemap.aspect)

    def draw() -> hv.Overlay:
        plot = maps.hour_panel(tiles, result.hours, tiling, colour_scale(result), FILL_THE_BOX)
        return style.add_hooks(plot, hooks.true_aspect(tiling.tile_aspect, maps.MAP))

    panel = Subplot("hours", draw, map_styles(tiling.aspect), frame=tiling)
    words = caption("Each map is the mean at one hour of the day, as in Figure 6 of the paper.")
    return Figure(_heading(result), [panel], join_markup(_status(result, _Overlays(mask_lowlands, [])), words))


def _stations_on(result: FluxMap) -> dict[str, Point]:
    loaded = result.request.loaded
    positions = {name: loaded.position(name) for name in loaded.towers}
    return {name: position for name, position in positions.items() if result.basemap.box.holds(*position)}


def _station_colours(result: FluxMap) -> dict[str, str]:
    return style.station_colours(list(result.request.loaded.towers))


def _outline_note(result: FluxMap) -> str:
    return "" if result.basemap.outline is None else "The white line is the Plateau's 2,500 m contour. "


def map_title(request: MapRequest) -> str:
    """Say what a map shows."""
    label = VARIABLES[request.variable].label
    if request.layer == "change":
        label = f"Change in {label[0].lower()}{label[1:]}"
    return marked_title(label, request.loaded)


def map_source(request: MapRequest) -> str:
    """Say where a map's values come from. An input that is not perturbed needs no such words."""
    scenario = request.scenario.title()
    if request.layer == "reference":
        return request.loaded.reference
    if request.layer == "difference":
        return f"SEBS ({scenario}) minus {request.loaded.reference}"
    if request.layer == "change":
        return f"{scenario}, less the pinned {request.pinned.title()}" if request.pinned else scenario
    if any(term in quantities.SOLVED for term in quantities.formula_of(request.variable).terms):
        return f"SEBS, {scenario}"
    _scheme, _, perturbation = scenario.partition(", ")
    return perturbation


def _heading(result: FluxMap) -> Markup:
    period = result.period[0].upper() + result.period[1:]
    return heading(map_title(result.request), period, map_source(result.request))


def _status(result: FluxMap, overlays: _Overlays, window: Window | None = None) -> Markup:
    """Write the lines under a map: how far a long mean has got, the mean of the area, and why cells are blank."""
    mean = result.mean
    sentences: list[str] = []
    if not mean.exact:
        share_done = mean.done / mean.steps
        sentences.append(progress_bar(share_done))
        sentences.append(tag("b", f"Estimate from a sample of days ({mean.sampled:,} of {mean.steps:,} steps). "))
        if mean.borrowed:
            sentences.append(f"It is corrected by {mean.borrowed:,} steps that were solved at other slider positions. ")
        sentences.append(f"Refining: {share_done:.0%}. ")
    sentences += [_area_mean(result, overlays), _resolution(result, window)]
    if mean.exact and 0 < mean.coverage < 0.995:
        sentences.append(f"Cells have values for {mean.coverage:.0%} of the steps. ")
    if result.request.variable in quantities.RATIOS:
        sentences.append(
            f"Cells are blank where the ratio's denominator is under {quantities.MIN_DENOMINATOR:g} W/m². "
        )
    if mean.unsolved:
        causes = "; ".join(f"{cause} ({count:,})" for cause, count in mean.unsolved.items())
        sentences.append(tag("span", f"Cells are blank where {causes}.", class_="caption"))
    return tag("div", *sentences, class_="status")


def _area_mean(result: FluxMap, overlays: _Overlays) -> str:
    if result.request.by_hour or result.request.variable in quantities.WITHOUT_A_MEAN:
        return ""
    value, cells = result.box_mean(overlays.box, overlays.mask_lowlands)
    words = f"mean: {amount(value, result.variable)}, weighted by area over {cells:,} cells. "
    if overlays.box is not None:
        return tag("b", f"Box {words}" if cells else "The box holds no cell with a value. ")
    return f"Map {words}" if cells else ""


def _resolution(result: FluxMap, window: Window | None) -> str:
    stride = result.request.loaded.stride if window is None else window.stride
    if stride > 1:
        return f"One row and column in {stride} is shown. Zoom in for more. "
    return "" if window is None else "Every pixel in sight is shown. "
