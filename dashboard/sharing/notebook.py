"""The app's plots for a notebook. Each is a HoloViews object, which composes with `*` and `+`."""

import functools
from collections.abc import Sequence
from typing import Any

import holoviews as hv
import pandas as pd
import xarray as xr

from dashboard.compute import own_datasets
from dashboard.compute.grids.basemap import basemap_for
from dashboard.compute.inputs.loaded_data import Place
from dashboard.compute.inputs.screen import Span, Viewport
from dashboard.compute.inputs.selection import Scenario
from dashboard.compute.own_datasets import LocalRecord
from dashboard.compute.places.point_clouds import BINS_OF_A_LARGE_PLOT, limits_around, point_cloud
from dashboard.plots import balance_charts, maps, response, scatter, style, time_charts
from dashboard.plots.labels import marked_if_simulated
from sebs_core.analysis import mean_day, monthly_cycles, score
from sebs_core.errors import InputError
from sebs_core.schemes import DEFAULT_PRESET
from sebs_core.variables import BALANCE, VARIABLES

_MAP_WIDTH = 620
_MAP_HEIGHT = 420
"""A map's frame is as large as fits within this width and height, in pixels."""
_MAP_AXES: dict[str, Any] = {"xlabel": "Longitude", "ylabel": "Latitude"}
_CHART = {"frame_width": 360, "frame_height": 300}
_SQUARE = {"frame_width": 300, "frame_height": 300}
_ROW_OF_MONTHS = {"frame_width": 820, "frame_height": 105}


def flux_map(fluxes: xr.Dataset, variable: str = "sensible_heat") -> hv.Overlay | hv.DynamicMap:
    """Map one variable of a grid, with a slider if it has several times.

    The colour limits are taken from a sample of all the maps, so they hold still while the slider moves.

    Parameters
    ----------
    fluxes : xarray.Dataset
        A grid from `sebs_core.solve`, `data_catalog.open_dataset` or `view_numbers`. If it is lazy, only that sample
        and the maps that are shown are computed.
    variable : str, default "sensible_heat"
        One of the grid's variables, or one that follows from them, such as `bowen_ratio`.

    Returns
    -------
    holoviews.Overlay or holoviews.DynamicMap
        An Overlay if there is one map, and otherwise a DynamicMap with a slider. Values are drawn in the unit that the
        app shows, which the colour bar names.

    Raises
    ------
    InputError
        If the Dataset is not a grid, or lacks the variable.
    """
    load_extension()
    field = own_datasets.field_of(fluxes, variable)
    basemap = basemap_for(field.values.to_dataset(name=variable))
    scale = maps.ColourScale.of(field.variable, field.limits, field.is_difference)
    title = _marked_title(field.variable.label, fluxes)
    width = min(_MAP_WIDTH, round(_MAP_HEIGHT * basemap.aspect))
    size = {"frame_width": width, "frame_height": round(width / basemap.aspect)}
    sliding = [dim for dim in field.other_dims if field.values.sizes[dim] > 1]
    fixed = [dim for dim in field.other_dims if dim not in sliding]

    def draw(*labels: Any) -> hv.Overlay:
        one_map = field.values.sel(dict(zip(sliding, labels, strict=True))).squeeze(fixed)
        words = "\n".join(filter(None, [title, _moment(one_map, fluxes)]))
        return maps.map_plot(basemap.pixels(one_map.values), basemap, scale, size, title=words, **_MAP_AXES)

    if not sliding:
        return draw()
    sliders = [hv.Dimension((dim, _slider_label(dim)), values=list(field.values[dim].values)) for dim in sliding]
    return hv.DynamicMap(draw, kdims=sliders, cache_size=1)


def _slider_label(dim: str) -> str:
    return "Time (UTC)" if dim == "time" else dim.capitalize()


def _moment(one_map: xr.DataArray, data: xr.Dataset) -> str:
    """Say which time a map shows, if that is known."""
    if "period" in data.attrs:
        period = str(data.attrs["period"])
        return period[:1].upper() + period[1:]
    if "time" in one_map.coords:
        time = pd.Timestamp(one_map["time"].values)
        return f"{time.day} {time:%B %Y, %H:%M} UTC"
    return ""


def diurnal_cycle(
    fluxes: xr.Dataset, *, by_month: bool = False, clock: str = "standard"
) -> hv.Overlay | hv.HoloMap | hv.Layout:
    """Draw the mean day of net radiation and of sensible, latent and ground heat.

    Several towers get a menu, and a grid is averaged over its area.

    Parameters
    ----------
    fluxes : xarray.Dataset
        A result of `sebs_core.solve`, with steps shorter than a day. Any `observed_` fluxes in it are drawn as circles.
    by_month : bool, default False
        Whether to draw each month's mean day, in a row for each flux, as in Figure 5 of the paper.
    clock : {"standard", "solar", "utc"}, default "standard"
        The time of day on the x axis: that of the local time zone, mean solar time, or UTC.

    Returns
    -------
    holoviews.Overlay, holoviews.HoloMap or holoviews.Layout
        An Overlay for one place, and a HoloMap for several towers. With `by_month`, it is a Layout of four of these.

    Raises
    ------
    InputError
        If the Dataset lacks the fluxes or a longitude, if its steps are a day or longer, or if the clock is unknown.
    """
    load_extension()
    records = own_datasets.local_records(fluxes, clock)

    def for_each_place(draw: Any) -> hv.Overlay | hv.HoloMap:
        plots = {record.place: draw(record, _marked_title(f"Mean day: {record.place}", fluxes)) for record in records}
        return hv.HoloMap(plots, kdims="Station", sort=False) if len(plots) > 1 else plots[records[0].place]

    if not by_month:
        return for_each_place(_mean_day)
    rows = [for_each_place(functools.partial(_row_of_months, flux)) for flux in BALANCE]
    return hv.Layout(rows).cols(1).opts(backend="bokeh", shared_axes=False, toolbar=None, title="")


def _mean_day(record: LocalRecord, title: str) -> hv.Overlay:
    cycle = mean_day(record.rows, record.step)
    return balance_charts.lines(cycle, _CHART, xlabel=f"Hour, {record.clock.name}", title=title, legend=True)


def _row_of_months(flux: str, record: LocalRecord, title: str) -> hv.Overlay:
    xlabel = f"Each month runs from 00:00 to 24:00, {record.clock.name}" if flux == BALANCE[-1] else None
    table = monthly_cycles(record.rows, record.step)
    return time_charts.monthly_cycles(
        table, flux, _ROW_OF_MONTHS, xlabel=xlabel, title=title if flux == BALANCE[0] else ""
    )


def station_scatter(
    inputs: xr.Dataset, fluxes: xr.Dataset, variable: str = "sensible_heat", *, quality: str = "measured"
) -> hv.DynamicMap:
    """Plot every result against the towers' observation, with the 1:1 line and the scores.

    Many samples are drawn as density, and as single dots once you zoom in on a few.

    Parameters
    ----------
    inputs : xarray.Dataset
        A Dataset from `data_catalog.open_dataset` with towers in it.
    fluxes : xarray.Dataset
        The result of solving `inputs`. On a grid, each tower is compared with the cell that it is in.
    variable : str, default "sensible_heat"
        A flux that the towers observed.
    quality : {"measured", "best", "all"}, default "measured"
        `measured` leaves out gap-filled observations, `best` keeps only the best grade, and `all` keeps every one.

    Returns
    -------
    holoviews.DynamicMap
        The scatterplot in W/m², with the towers along x. Its scores are of all the samples, at any zoom.

    Raises
    ------
    InputError
        If the towers did not observe the variable, or no step has both an observation and a result.
    """
    load_extension()
    samples = own_datasets.matched_samples(inputs, fluxes, variable, quality)
    scores = score(samples["model"], samples["observed"])
    limits = limits_around(samples[["observed", "model"]].to_numpy())
    colours = style.station_colours(list(samples["station"].unique()))
    title = _marked_title(VARIABLES[variable].label, inputs)
    if quality != "all" and f"quality_{variable}" in inputs:
        title += "\nGap-filled values are left out"

    def draw(x_range: Span | None, y_range: Span | None) -> hv.Overlay:
        viewport = Viewport(x_range or limits, y_range or limits, BINS_OF_A_LARGE_PLOT, BINS_OF_A_LARGE_PLOT)
        cloud = point_cloud(samples, limits, viewport)
        return scatter.station_scatter(cloud, scores, colours, _SQUARE, title=title, model="SEBS")

    return hv.DynamicMap(draw, streams=[hv.streams.RangeXY()])


def sensitivity_plot(
    inputs: xr.Dataset, variable: str = "sensible_heat", *, scheme: str = DEFAULT_PRESET, places: Sequence[Place] = ()
) -> hv.Overlay:
    """Rank the inputs by how far one RMSE of each moves the daytime mean of a flux, as in Table 5 of the paper.

    Parameters
    ----------
    inputs : xarray.Dataset
        A Dataset from `data_catalog.open_dataset`. It may also be the `Changes` that `view_numbers` gives for the
        Sensitivity view, which are then drawn as they are.
    variable : {"sensible_heat", "latent_heat", "net_radiation", "ground_heat"}, default "sensible_heat"
        The flux whose change is drawn.
    scheme : str, default "zhong2019"
        A preset's name, with any variants after it, such as `zhong2019+shade`.
    places : sequence of str or of (float, float), optional
        Names of stations, or pairs of latitude and longitude. By default they are those that the app starts with.

    Returns
    -------
    holoviews.Overlay
        Two bars for each input, in W/m², for one RMSE up and one down. The input that matters most is at the top.

    Raises
    ------
    InputError
        If the variable is not one of the four fluxes, a station is unknown, or no daytime step can be solved.
    """
    load_extension()
    if variable not in BALANCE:
        raise InputError(f"{variable} is not a flux of the balance. Choose one of {', '.join(BALANCE)}.")
    if f"{variable}_change" in inputs:
        changes = inputs[f"{variable}_change"].to_series()
    else:
        changes = own_datasets.sensitivities_of(inputs, scheme, places).changes[variable]
    title = _marked_title(f"What moves {VARIABLES[variable].title.lower()} most", inputs)
    return response.tornado(changes, variable, Scenario(scheme), _CHART, title=title, legend=True)


def _marked_title(words: str, data: xr.Dataset) -> str:
    return marked_if_simulated(words, data.attrs.get("simulated") == "true")


@functools.cache
def load_extension() -> None:
    """Make Bokeh the backend of HoloViews, unless the user has chosen one. A notebook gets it without the network."""
    if not hv.extension._loaded:
        hv.extension("bokeh", inline=True, logo=False)
